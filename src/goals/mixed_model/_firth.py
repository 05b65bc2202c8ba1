"""Firth's (1993) estimate of a variant's log-odds, where one Newton step would overshoot.

As in REGENIE (Mbatchou et al. 2021), the null model is an offset, and only an intercept and the
slope are fitted. This does not use `irls`, because it fits a whole block of variants at once.
"""

import numpy as np
from scipy.special import expit

from goals.mixed_model._precision import project_out
from goals.mixed_model._score_test import Association
from goals.utils._types import Array

SAFE_STEP = 0.5  # over this change in log-odds the likelihood is still near its quadratic
LONGEST_STEP = 2.0  # in any sample's log-odds; longer steps can overshoot
MOST_STEPS = 60  # twice what the longest steps need to cross the whole range of log-odds
TOLERANCE = 1e-4  # in the log-odds, below the digits that are written


def firth_estimates(
    one_step: Association,
    x: Array,
    cases: Array,
    offset: Array,
    covariates: Array,
    information: Array | None,
) -> Association:
    """With Firth's slope and standard error in place of those that are unsafe.

    An offset with a polygenic effect has absorbed part of each variant's. `information`, which is
    that of the slopes under the null model, says how much.
    """
    unsafe = np.flatnonzero(np.abs(one_step.slope) * np.ptp(x, axis=0) > SAFE_STEP)
    if not len(unsafe):
        return one_step
    root = np.sqrt(expit(offset) * expit(-offset))[:, None]
    fixed = np.linalg.qr(root * np.column_stack([np.ones(len(root)), covariates]))[0]
    x = project_out(fixed, root * x[:, unsafe]) / root
    unabsorbed = np.ones(len(unsafe))
    if information is not None:
        unabsorbed = np.minimum(information[unsafe] / ((root * x) ** 2).sum(axis=0), 1)

    slope = one_step.slope.copy()
    error = one_step.error.copy()
    slope[unsafe], error[unsafe] = _penalised_fits(x, cases, offset)
    slope[unsafe] /= unabsorbed
    error[unsafe] /= np.sqrt(unabsorbed)
    return Association(one_step.z, slope, error)


def _penalised_fits(x: Array, cases: Array, offset: Array) -> tuple[Array, Array]:
    """Each column's slope and standard error. A column leaves the loop once it has converged."""
    active = np.arange(x.shape[1])
    latent = np.repeat(offset[:, None], len(active), axis=1)
    slope = np.zeros(len(active))
    error = np.empty(len(active))
    for _ in range(MOST_STEPS):
        prob = expit(latent)
        weights = np.maximum(prob * (1 - prob), 1e-12)
        total = weights.sum(axis=0)
        x -= np.einsum("ij,ij->j", weights, x) / total
        information = np.einsum("ij,ij,ij->j", weights, x, x)
        leverage = weights * (1 / total + x**2 / information)
        residuals = cases[:, None] - prob + leverage * (0.5 - prob)

        # The penalty counts as further observations, without which a lone carrier's step cycles.
        curvature = np.einsum("ij,ij,ij->j", weights * (1 + leverage), x, x)
        step = np.einsum("ij,ij->j", residuals, x) / curvature
        change = residuals.sum(axis=0) / total + step * x
        size = np.abs(change).max(axis=0)
        damping = np.maximum(size / LONGEST_STEP, 1)
        latent += change / damping
        slope[active] += step / damping
        error[active] = information**-0.5

        moving = size > TOLERANCE
        if not moving.any():
            break
        active = active[moving]
        x = x[:, moving]
        latent = latent[:, moving]
    return slope, error
