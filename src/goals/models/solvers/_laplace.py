"""Laplace's approximation for a binary outcome: Newton's method, by weighted regressions."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_expit

from goals.ground._errors import InputError
from goals.ground._types import Array
from goals.models._likelihood import SURE, Bernoulli

LOG_AMPLITUDES = np.log([1e-4, 1e4])
MOST_STEPS = 100


@dataclass(frozen=True)
class Step:
    """`penalty` is the prior's quadratic form at f, and `volume` the log determinant of Laplace's
    formula. `solution` is whatever the solver wants back."""

    latent: Array
    penalty: float
    volume: float
    solution: Any


# From the working response, its weights and τ.
Regression = Callable[[Array, Array, float], Step]


def without_features(outcome: Bernoulli, fixed: Array) -> Bernoulli:
    """A logistic regression on the covariates."""

    def regress(working: Array, weights: Array, tau: float) -> Step:
        root = np.sqrt(weights)
        return Step(fixed @ np.linalg.lstsq(root[:, None] * fixed, root * working)[0], 0, 0, None)

    latent = find_mode(outcome.at(np.zeros(len(fixed))), regress, 0).latent
    if (sure := np.abs(latent) > SURE - 4).all():
        raise InputError(
            "The covariates separate the cases from the controls perfectly, which leaves nothing "
            "to explain. Is the outcome itself among them?"
        )
    if sure.any():
        warnings.warn(
            f"The covariates separate {sure.sum():,} samples perfectly, as a level with only cases "
            f"or only controls does. Those samples inform no score.",
            stacklevel=2,
        )
    return outcome.at(latent)


def find_mode(outcome: Bernoulli, regress: Regression, tau: float, tolerance: float = 1e-8) -> Step:
    for count in range(MOST_STEPS):
        step = regress(outcome.working, outcome.weights, tau)
        # Newton's error is about the square of its last step.
        if (size := np.abs(outcome.at(step.latent).latent - outcome.latent).max()) ** 2 < tolerance:
            return step
        length = min(1, (4 if count < 20 else 1) / size)
        outcome = outcome.at(outcome.latent + (step.latent - outcome.latent) * length)
    warnings.warn("The fit of the binary outcome did not converge.", stacklevel=2)
    return step


def laplace(start: Bernoulli, regress: Regression, tau: float | None) -> tuple[Step, float]:
    """The mode, and τ: as given, or else of the largest marginal likelihood."""
    if tau is None:

        def deviance(log_tau: float) -> float:
            nonlocal start
            step = find_mode(start, regress, np.exp(log_tau), 1e-3)
            start, fit = start.at(step.latent), log_expit((2 * start.cases - 1) * step.latent).sum()
            return step.penalty + step.volume - 2 * fit

        best = minimize_scalar(deviance, bounds=LOG_AMPLITUDES, options={"xatol": 0.1})
        tau = float(np.exp(best.x))
    step = find_mode(start, regress, tau)
    if tau > 100 and ((step.latent > 0) == start.cases).all():
        warnings.warn(
            "The features separate the cases from the controls perfectly. The log-odds scores then "
            "have no natural size, and p is unreliable. Is the outcome among the features?",
            stacklevel=2,
        )
    return step, tau
