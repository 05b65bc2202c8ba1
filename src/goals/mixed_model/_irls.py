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

from goals.mixed_model._likelihood import CERTAIN_LOG_ODDS, Likelihood
from goals.utils._errors import InputError
from goals.utils._types import Array

LOG_TAU_LIMITS = np.log([1e-4, 1e4])  # from no signal to perfect separation
MOST_STEPS = 100  # under separation the log-odds creep to their limit, which takes dozens
# The most that a step may move any log-odds. Long steps are quick but can cycle, so they shorten.
LONG_STEP = 4
SHORT_STEP = 1
LONG_STEPS = 20
SEPARATED_TAU = 100  # an sd of 10 in the log-odds, which no overlapping classes need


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
    outcome: Likelihood
    converged: bool


# Given the outcome at the current linear predictor, and τ.
Regression = Callable[[Likelihood, float], Step]


def irls(
    outcome: Likelihood,
    regress: Callable[[Likelihood], Step],
    has_converged: Callable[[Likelihood, Step], bool],
    most_steps: int,
    damped: bool = False,
) -> Mode:
    """Regress, and reweight at the result, until that changes little."""
    for count in range(most_steps):
        step = regress(outcome)
        converged = has_converged(outcome, step)
        if converged or count + 1 == most_steps:
            break
        change = step.latent - outcome.latent
        if damped:
            limit = LONG_STEP if count < LONG_STEPS else SHORT_STEP
            change *= min(1, limit / _largest_move(outcome, step))
        outcome = outcome.at(outcome.latent + change)
    return Mode(step, outcome, converged)


def find_mode(
    outcome: Likelihood, regress: Regression, tau: float, tolerance: float = 1e-8
) -> Step:
    """The posterior mode at a given τ."""

    def has_converged(before: Likelihood, step: Step) -> bool:
        return _largest_move(before, step) ** 2 < tolerance  # about the error after a Newton step

    mode = irls(outcome, lambda now: regress(now, tau), has_converged, MOST_STEPS, damped=True)
    if not mode.converged:
        warnings.warn("The fit of the binary outcome did not converge.", stacklevel=2)
    return mode.step


def _largest_move(before: Likelihood, step: Step) -> float:
    return float(np.abs(before.at(step.latent).latent - before.latent).max())


def fit_fixed_effects(outcome: Likelihood, fixed: Array) -> Likelihood:
    """A logistic regression on the covariates."""

    def regress(now: Likelihood, tau: float) -> Step:
        root = np.sqrt(now.weights)
        slopes = np.linalg.lstsq(root[:, None] * fixed, root * now.working_response)[0]
        return Step(fixed @ slopes)

    latent = find_mode(outcome.at(np.zeros(len(fixed))), regress, 0).latent
    separated = np.abs(latent) > CERTAIN_LOG_ODDS - 4
    if separated.all():
        raise InputError(
            "The covariates separate the cases from the controls perfectly, which leaves nothing "
            "to explain. Is the outcome itself among them?"
        )
    if separated.any():
        warnings.warn(
            f"The covariates separate {separated.sum():,} samples perfectly, as a level with only "
            f"cases or only controls does. Those samples inform no score.",
            stacklevel=2,
        )
    return outcome.at(latent)


def laplace(
    outcome: Likelihood, fixed: Array, regress: Regression, tau: float | None
) -> tuple[Step, float]:
    """The mode and τ. Unless τ is given, it maximises the approximate marginal likelihood."""
    start: Any = fit_fixed_effects(outcome, fixed)

    def deviance(log_tau: float) -> float:
        nonlocal start
        step = find_mode(start, regress, np.exp(log_tau), tolerance=1e-3)
        start = start.at(step.latent)  # the next τ has a mode nearby
        return step.penalty + step.logdet - 2 * start.log_likelihood(step.latent)

    if tau is None:
        best = minimize_scalar(deviance, bounds=LOG_TAU_LIMITS, options={"xatol": 0.1})
        tau = float(np.exp(best.x))
    step = find_mode(start, regress, tau)
    if tau > SEPARATED_TAU and ((step.latent > 0) == start.observed).all():
        warnings.warn(
            "The features separate the cases from the controls perfectly. The log-odds scores then "
            "have no natural size, and p is unreliable. Is the outcome among the features?",
            stacklevel=2,
        )
    return step, tau
