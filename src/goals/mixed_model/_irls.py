"""Iteratively reweighted least squares (IRLS), and Laplace's approximation on top of it.

A solver supplies one weighted regression. Repeating it is Newton's method for the posterior mode
(Rasmussen and Williams 2006, §3.4).
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from goals.mixed_model.families._family import Family
from goals.utils._types import Array

LOG_TAU_LIMITS = np.log([1e-4, 1e4])  # from no signal to perfect separation
MOST_STEPS = 100  # under separation the predictor creeps to its limit, which takes dozens
# The most that a step may move any predictor. Long steps are quick but can cycle, so they shorten.
LONG_STEP = 4
SHORT_STEP = 1
LONG_STEPS = 20
FREE_STEPS = 4  # in which Newton's method converges, or nearly
OVERSHOOT = 0.5  # the share of a step that the next would undo
MOST_SPREAD_ROUNDS = 6  # a dispersion usually settles in two
NEARBY = 2  # in ln τ, from one such round to the next


@dataclass(frozen=True)
class Step:
    """One weighted regression.

    latent : the fitted linear predictor
    solution : whatever the solver wants back
    penalty, logdet : the prior's quadratic form and the log determinant, in Laplace's formula
    """

    latent: Array
    solution: Any = None
    penalty: float = 0.0
    logdet: float = 0.0


@dataclass(frozen=True)
class Mode:
    """The last regression, and the outcome whose weights it used."""

    step: Step
    outcome: Family
    converged: bool


# Given the outcome at the current linear predictor, and τ.
Regression = Callable[[Family, float], Step]


def irls(
    outcome: Family,
    regress: Callable[[Family], Step],
    has_converged: Callable[[Family, Step], bool],
    most_steps: int,
    damped: bool = False,
) -> Mode:
    """Regress, and reweight at the result, until that changes little."""
    length = 1.0
    before = np.zeros(len(outcome.latent))
    for count in range(most_steps):
        step = regress(outcome)
        converged = has_converged(outcome, step)
        if converged or count + 1 == most_steps:
            break
        change = step.latent - outcome.latent
        if damped:
            limit = LONG_STEP if count < LONG_STEPS else SHORT_STEP
            # Fisher scoring can overshoot for ever. The secant rule then gives the right length.
            turned = -(change @ before) / (before @ before) if count >= FREE_STEPS else 0
            length = length / (1 + turned) if turned > OVERSHOOT else 1
            length = min(length, limit / _largest_move(outcome, step))
        outcome = outcome.at(outcome.latent + length * change)
        before = change
    return Mode(step, outcome, converged)


def find_mode(outcome: Family, regress: Regression, tau: float, tolerance: float = 1e-8) -> Step:
    """The posterior mode at a given τ."""

    def has_converged(before: Family, step: Step) -> bool:
        if not before.step_size(step.latent - before.latent):
            return True
        return _largest_move(before, step) ** 2 < tolerance  # about the error after a Newton step

    mode = irls(outcome, lambda now: regress(now, tau), has_converged, MOST_STEPS, damped=True)
    if not mode.converged:
        warnings.warn("The fit did not converge.", stacklevel=2)
    return mode.step


def _largest_move(before: Family, step: Step) -> float:
    return float(np.abs(before.at(step.latent).latent - before.latent).max())


def fit_fixed_effects(outcome: Family, fixed: Array) -> Family:
    """A generalised linear model of the covariates."""

    def regress(now: Family, tau: float) -> Step:
        root = np.sqrt(now.weights)
        slopes = np.linalg.lstsq(root[:, None] * fixed, root * now.working_response)[0]
        return Step(fixed @ slopes)

    start = outcome.starting_at_zero(np.zeros(len(fixed)))
    fitted = start.at(find_mode(start, regress, 0).latent)
    fitted.check_covariates()
    return fitted.with_spread(fixed.shape[1])


def laplace(
    outcome: Family, fixed: Array, regress: Regression, noise: float | None
) -> tuple[Step, float, Family]:
    """The mode, τ, and the outcome there. Unless `noise` fixes τ, it maximises the approximate
    marginal likelihood. An outcome with a spread of its own takes turns with it."""
    now = fit_fixed_effects(outcome, fixed)
    penalty = 0.0

    def deviance(log_tau: float) -> float:
        nonlocal now, penalty
        step = find_mode(now.for_newton(), regress, np.exp(log_tau), tolerance=1e-3)
        now = now.at(step.latent)  # the next τ has a mode nearby
        penalty = step.penalty
        return step.penalty + step.logdet - 2 * now.log_likelihood(step.latent)

    limits = LOG_TAU_LIMITS
    for turn in range(MOST_SPREAD_ROUNDS):
        if noise:
            tau = now.noise_unit / noise
            deviance(np.log(tau))
        else:
            best = minimize_scalar(deviance, bounds=limits, options={"xatol": 0.5 if turn else 0.1})
            tau = float(np.exp(best.x))
            limits = np.clip([best.x - NEARBY, best.x + NEARBY], *LOG_TAU_LIMITS)
        # At the best τ, the penalty equals the effective degrees of freedom (MacKay 1992).
        other = now.with_spread(fixed.shape[1] + penalty)
        if other is now or turn + 1 == MOST_SPREAD_ROUNDS:
            break
        now = other
    step = find_mode(now, regress, tau)
    fitted = now.at(step.latent)
    fitted.check_features(tau)
    return step, tau, fitted
