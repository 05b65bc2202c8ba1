"""The tails of a score test for a binary outcome, which with few cases are far from normal."""

import numpy as np
from scipy.special import expit, log_ndtr, logit, ndtri_exp

from goals.ground._types import Array

NORMAL_UP_TO = 2.0
STEPS = 40


def corrected(z: Array, directions: Array, chances: Array, covariates: Array) -> Array:
    """The z whose normal p is that of the saddlepoint approximation.

    Each z is read as so many sds of Σxᵢ(yᵢ − pᵢ), where x is its direction less the covariates.
    """
    if not (np.abs(z) > NORMAL_UP_TO).any():
        return z
    z, chances = z.copy(), np.clip(chances, 1e-9, 1 - 1e-9)
    weights, fixed = chances * (1 - chances), np.column_stack([np.ones(len(chances)), covariates])
    projector = np.linalg.pinv(fixed.T @ (weights[:, None] * fixed)) @ (weights * fixed.T)
    for j in np.flatnonzero(np.abs(z) > NORMAL_UP_TO):
        x = directions[:, j] - fixed @ (projector @ directions[:, j])
        if (spread := np.sqrt(weights @ x**2)) > 0:
            tails = [_log_tail(side * x / spread, abs(z[j]), chances) for side in (1, -1)]
            if np.isfinite(log_p := np.logaddexp(tails[0], tails[1])):
                z[j] = np.sign(z[j]) * max(-ndtri_exp(min(log_p, 0) - np.log(2)), 0)
    return z


def _log_tail(x: Array, score: float, chances: Array) -> float:
    """ln P(Σxᵢ(yᵢ − pᵢ) ≥ score), by Barndorff-Nielsen's formula."""
    odds = logit(chances)
    mean = x @ chances
    low = 0.0
    high = np.inf
    t = min(score, 1 / np.abs(x).max())
    if score >= x[x > 0].sum() - mean:
        return -np.inf
    for _ in range(STEPS):
        tilted = expit(odds + t * x)
        gap, curvature = x @ tilted - mean - score, x**2 @ (tilted * (1 - tilted))
        if abs(gap) < 1e-8 * score:
            break
        low, high = (t, high) if gap < 0 else (low, t)
        newton = t - gap / max(curvature, 1e-300)
        t = newton if low < newton < min(high, 4 * t) else (low + min(high, 4 * t)) / 2
    cumulant = (np.logaddexp(0, odds + t * x) + np.log1p(-chances)).sum() - t * mean
    w = np.sqrt(2 * max(t * score - cumulant, 1e-12))
    # Where a few carriers make the sum lumpy, the formula can exceed Chernoff's bound.
    return min(float(log_ndtr(-w - np.log(t * np.sqrt(curvature) / w) / w)), -(w**2) / 2)
