"""Null distributions, and ways to combine tests.

Every p is carried as its natural logarithm, since a strong locus has a p below the smallest float.
"""

import numpy as np
from scipy.special import gammaincc, log_ndtr, ndtri_exp, stdtr

from goals.utils._types import Array, Arrays

MOST_NEWTON_STEPS = 100  # far more than the five or so that a saddlepoint takes
# Nearer to the mean than this, the saddlepoint formula is 0/0, and its limit takes over.
CENTRAL_ROOT = 1e-3


def normal_log_p(z: Array) -> Array:
    """Two-sided."""
    return np.minimum(np.log(2) + log_ndtr(-np.abs(z)), 0)


def as_z(log_p: Array) -> Array:
    """The |z| that has this two-sided p."""
    return np.maximum(-ndtri_exp(log_p - np.log(2)), 0)


def chi2_mixture_logsf(Q: Array, weights: Array) -> Array:
    """ln P(Σ weight × χ²₁ ≥ Q), by the saddlepoint approximation of Kuonen (1999).

    `weights` has one more axis than Q, the last.
    """
    # Scale the largest weight to 1. Entries without a usable one get harmless stand-ins.
    largest = weights.max(axis=-1, initial=0)
    usable = (largest > 0) & (1e-9 * largest < Q)
    largest = np.where(usable, largest, 1)
    q = np.where(usable, Q / largest, 2)
    w = np.maximum(weights, 0) / largest[..., None]
    w = np.where(usable[..., None], w, np.arange(w.shape[-1]) == 0)

    # Solve K′(t) = q. In s = 1 − 2t the slope falls, so Newton's steps rise to the root.
    s = np.minimum(1 / q, 1)
    for _ in range(MOST_NEWTON_STEPS):
        shares = w / (1 - w + w * s[..., None])
        slope = shares.sum(axis=-1)
        curvature = 2 * (shares**2).sum(axis=-1)
        if np.all(np.abs(slope / q - 1) < 1e-10):
            break
        s = s + 2 * slope * (slope / q - 1) / curvature

    # Barndorff-Nielsen's formula turns the saddlepoint into a normal quantile.
    t = (1 - s) / 2
    exponent = t * q + np.log(1 - w + w * s[..., None]).sum(axis=-1) / 2
    root = np.sign(t) * np.sqrt(2 * np.maximum(exponent, 0))
    skew = 8 * (w**3).sum(axis=-1) / (2 * (w**2).sum(axis=-1)) ** 1.5
    with np.errstate(divide="ignore", invalid="ignore"):
        z = root + np.log(t * np.sqrt(curvature) / root) / root
    z = np.where(np.abs(root) < CENTRAL_ROOT, skew / 6, z)

    one_term = w.sum(axis=-1) < 1 + 1e-9
    log_p = np.where(one_term, normal_log_p(np.sqrt(q)), log_ndtr(-z))
    return np.where(usable, log_p, 0)


def t_log_p(t: Array, dof: Array | float) -> Array:
    """Two-sided. Beyond the smallest float, the tail's leading term takes over."""
    with np.errstate(divide="ignore"):
        exact = np.log(2 * stdtr(dof, -np.abs(t)))
    leading = -dof / 2 * np.log1p(t**2 / dof) - np.log(np.maximum(np.abs(t), 1))
    return np.where(exact > -700, np.minimum(exact, 0), np.minimum(leading, -700))


def f_mixture_logsf(Q: Array, weights: Array, dof: Array) -> Array:
    """`chi2_mixture_logsf`, where the scale of Q was estimated with `dof` degrees of freedom.

    One weight gives Student's t. More get Bartlett's (1937) correction, which maps F onto χ².
    """
    total = np.maximum(weights.sum(axis=-1), 1e-300)
    scale = np.maximum((weights**2).sum(axis=-1) / total, 1e-300)
    terms = total / scale
    as_chi2 = scale * np.maximum(dof + terms / 2 - 1, dof / 2) * np.log1p(Q / scale / dof)
    one_term = (terms < 1 + 1e-9) & (total > 1e-200)
    return np.where(
        one_term, t_log_p(np.sqrt(Q / total), dof), chi2_mixture_logsf(as_chi2, weights)
    )


def satterthwaite_logsf(Q: Array, mean: Array, variance: Array) -> Array:
    """Of a scaled χ² with these moments (Satterthwaite 1946). Quick, but rough in the tail."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shape = mean**2 / variance
        x = Q * mean / variance
        beyond_underflow = -x - shape - 5  # lower than the true value, and in the same order
        return np.nan_to_num(np.maximum(np.log(gammaincc(shape, x)), beyond_underflow))


def sidak(log_p: Array, count: Array | float) -> Array:
    """The chance that the best of so many tests does as well (Šidák 1967)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = np.log(-np.expm1(count * np.log1p(-np.exp(log_p))))
        bonferroni = log_p + np.log(count)  # the same for a tiny p, where `exact` underflows
    return np.where(np.greater(count, 0), np.where(log_p < -30, bonferroni, exact), 0)


def weighted_min_p(parts: list[Array], shares: list[float]) -> Array:
    """One p from several tests, each of which may spend its share of the level."""
    adjusted = [sidak(part, sum(shares) / share) for part, share in zip(parts, shares, strict=True)]
    return np.min(adjusted, axis=0)


def benjamini_hochberg(log_p: Array, searched: Array | float | None = None) -> Array:
    """ln q (Benjamini and Hochberg 1995). These may be only the best of the tests `searched`."""
    weakest_first = np.argsort(-log_p, axis=-1, kind="stable")
    ranks = np.arange(log_p.shape[-1], 0, -1)
    count = len(ranks) if searched is None else searched
    ratios = np.take_along_axis(log_p, weakest_first, -1) + np.log(count / ranks)
    log_q = np.empty_like(ratios)
    monotone = np.minimum(np.minimum.accumulate(ratios, axis=-1), 0)
    np.put_along_axis(log_q, weakest_first, monotone, -1)
    return log_q


def p_and_q(log_p: Array, suffix: str = "") -> Arrays:
    """The logarithms of a table's two columns, by their names."""
    return {f"p{suffix}": log_p, f"q{suffix}": benjamini_hochberg(log_p)}
