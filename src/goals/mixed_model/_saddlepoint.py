"""The saddlepoint tails of a binary outcome's score test, as in SAIGE (Dey et al. 2017).

With few cases, or few carriers, the score is far from normal.
"""

import numpy as np
from scipy.special import expit, log_ndtr, logit

from goals.mixed_model._pvalues import as_z
from goals.utils._types import Array

NORMAL_UP_TO = 2.0  # Dey et al.'s cut-off: within it the normal tail is good, and much cheaper
MOST_STEPS = 40  # enough even if every step has to bisect


def saddlepoint_z(z: Array, columns: Array, prob: Array, covariates: Array) -> Array:
    """The z whose normal p is that of the saddlepoint approximation.

    Each z is read as so many sds of Σxᵢ(yᵢ − pᵢ), where x is its column less the covariates.
    """
    in_tail = np.flatnonzero(np.abs(z) > NORMAL_UP_TO)
    if not len(in_tail):
        return z
    z = z.copy()
    prob = np.clip(prob, 1e-9, 1 - 1e-9)
    weights = prob * (1 - prob)
    fixed = np.column_stack([np.ones(len(prob)), covariates])
    regression = np.linalg.pinv(fixed.T @ (weights[:, None] * fixed)) @ (weights * fixed.T)
    for j in in_tail:
        x = columns[:, j] - fixed @ (regression @ columns[:, j])
        sd = np.sqrt(weights @ x**2)
        if sd == 0:
            continue
        upper, lower = (_log_tail(side * x / sd, abs(z[j]), prob) for side in (1, -1))
        log_p = np.logaddexp(upper, lower)
        if np.isfinite(log_p):
            z[j] = np.sign(z[j]) * as_z(np.minimum(log_p, 0))
    return z


def _log_tail(x: Array, score: float, prob: Array) -> float:
    """ln P(Σxᵢ(yᵢ − pᵢ) ≥ score), by Barndorff-Nielsen's formula."""
    log_odds = logit(prob)
    mean = x @ prob
    if score >= x[x > 0].sum() - mean:
        return -np.inf

    # Solve K′(t) = score by Newton's method, with bisection where that leaves the bracket.
    low = 0.0
    high = np.inf
    t = min(score, 1 / np.abs(x).max())
    for _ in range(MOST_STEPS):
        tilted = expit(log_odds + t * x)
        gap = x @ tilted - mean - score
        curvature = x**2 @ (tilted * (1 - tilted))
        if abs(gap) < 1e-8 * score:
            break
        if gap < 0:
            low = t
        else:
            high = t
        newton = t - gap / max(curvature, 1e-300)
        ceiling = min(high, 4 * t)
        t = newton if low < newton < ceiling else (low + ceiling) / 2

    cumulant = (np.logaddexp(0, log_odds + t * x) + np.log1p(-prob)).sum() - t * mean
    w = np.sqrt(2 * max(t * score - cumulant, 1e-12))
    approximation = float(log_ndtr(-w - np.log(t * np.sqrt(curvature) / w) / w))
    # Where a few carriers make the sum lumpy, the formula can exceed Chernoff's bound.
    return min(approximation, -(w**2) / 2)
