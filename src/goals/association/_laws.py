"""Null laws, and ways to join tests. Every p is carried as its natural logarithm."""

import numpy as np
from scipy.special import gammaincc, log_ndtr, ndtri_exp

from goals.ground._types import Array, Arrays


def normal_tail(z: Array) -> Array:
    return np.minimum(np.log(2) + log_ndtr(-np.abs(z)), 0)


def as_z(log_p: Array) -> Array:
    """The |z| that has this p."""
    return np.maximum(-ndtri_exp(log_p - np.log(2)), 0)


def mixture_tail(Q: Array, weights: Array) -> Array:
    """Of Σ weight × χ²₁, by the saddlepoint. `weights` has a last axis more than Q."""
    top = weights.max(axis=-1, initial=0)
    usable = (top > 0) & (1e-9 * top < Q)
    top = np.where(usable, top, 1)
    q, w = np.where(usable, Q / top, 2), np.maximum(weights, 0) / top[..., None]
    w = np.where(usable[..., None], w, np.arange(w.shape[-1]) == 0)
    # With t = (1 − s)/2, the cumulant's slope falls in s, and Newton's steps rise to its root.
    s = np.minimum(1 / q, 1)
    for _ in range(100):
        shares = w / (1 - w + w * s[..., None])
        slope, curvature = shares.sum(axis=-1), 2 * (shares**2).sum(axis=-1)
        if np.all(np.abs(slope / q - 1) < 1e-10):
            break
        s = s + 2 * slope * (slope / q - 1) / curvature
    t = (1 - s) / 2
    exponent = t * q + np.log(1 - w + w * s[..., None]).sum(axis=-1) / 2
    root = np.sign(t) * np.sqrt(2 * np.maximum(exponent, 0))
    central = np.abs(root) < 1e-3
    skew = 8 * (w**3).sum(axis=-1) / (2 * (w**2).sum(axis=-1)) ** 1.5
    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.where(central, skew / 6, root + np.log(t * np.sqrt(curvature) / root) / root)
    single = w.sum(axis=-1) < 1 + 1e-9
    return np.where(usable, np.where(single, normal_tail(np.sqrt(q)), log_ndtr(-z)), 0)


def rough_tail(Q: Array, mean: Array, variance: Array) -> Array:
    """Of a scaled χ² with these moments. It serves to choose what to test exactly."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shape, x = mean**2 / variance, Q * mean / variance
        return np.nan_to_num(np.maximum(np.log(gammaincc(shape, x)), -x - shape - 5))


def best_of(log_p: Array, count: Array | float) -> Array:
    """The chance that the best of so many tests does as well. Dependence only lowers it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = np.log(-np.expm1(count * np.log1p(-np.exp(log_p))))
        return np.where(
            np.greater(count, 0), np.where(log_p < -30, log_p + np.log(count), exact), 0
        )


def joined(parts: list[Array], shares: list[float]) -> Array:
    """One p from several, each of which may spend its share of the level."""
    each = [best_of(part, sum(shares) / share) for part, share in zip(parts, shares, strict=True)]
    return np.min(each, axis=0)


def false_discovery(log_p: Array, searched: float | None = None) -> Array:
    """Benjamini and Hochberg's ln q, where these may be only some of the tests `searched`."""
    order = np.argsort(-log_p, axis=-1, kind="stable")
    ranks = np.arange(log_p.shape[-1], 0, -1)
    ratios = np.take_along_axis(log_p, order, -1) + np.log((searched or len(ranks)) / ranks)
    log_q = np.empty_like(ratios)
    np.put_along_axis(log_q, order, np.minimum(np.minimum.accumulate(ratios, axis=-1), 0), -1)
    return log_q


def p_and_q(log_p: Array, suffix: str = "") -> Arrays:
    """The logarithms of a table's two columns, by their names."""
    return {f"p{suffix}": log_p, f"q{suffix}": false_discovery(log_p)}
