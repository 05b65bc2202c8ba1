"""Two published ways to test interactions, as a p for each feature. X is standardised."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, stdtr
from scipy.stats import zscore

from goals.mixed_model._null_model import NullModel
from goals.mixed_model._pvalues import sidak
from goals.utils._types import Array

WIDTH = 512  # columns at a time; a dozen arrays of this width by J exist at once


def pair_regressions(a: Array, b: Array, traits: Array) -> Iterator[Array]:
    """For each trait, t of the product in y ~ a + b + ab, as in PLINK's --epistasis, for the
    columns of `a` by those of `b`."""
    samples = len(a)
    squares = b * b
    r = a.T @ b / samples
    with_a = (a * a).T @ b / samples
    with_b = a.T @ squares / samples
    rest = np.maximum(1 - r**2, 1e-8)

    def explained(u: Array, v: Array, s: Array, t: Array) -> Array:
        """Of two variables' fits to a and b, from their covariances with those."""
        return (u * s + v * t - r * (u * t + v * s)) / rest

    size = (a * a).T @ squares / samples - r**2 - explained(with_a, with_b, with_a, with_b)
    for y in zscore(traits, axis=1):
        mine = (y @ a / samples)[:, None]
        theirs = y @ b / samples
        cross = (a * y[:, None]).T @ b / samples - explained(with_a, with_b, mine, theirs)
        with np.errstate(divide="ignore", invalid="ignore"):
            left = 1 - explained(mine, theirs, mine, theirs) - cross**2 / size
            t = cross / np.sqrt(size * left / (samples - 4))
        yield np.where((size > 1e-8) & (rest > 1e-8), t, 0)


def best_pair(X: Array, traits: Array, sets: Array) -> Array:
    """Traits × features: of a feature's pairs with other chromosomes, allowing for their number."""
    best = np.zeros((len(traits), X.shape[1]))
    for start in range(0, X.shape[1], WIDTH):
        block = slice(start, start + WIDTH)
        later = slice(start, None)
        apart = sets[block, None] != sets[later]
        for row, t in zip(best, pair_regressions(X[:, block], X[:, later], traits), strict=True):
            t = np.abs(t * apart)
            row[block] = np.maximum(row[block], t.max(axis=1))
            row[later] = np.maximum(row[later], t.max(axis=0))
    log_p = np.log(np.maximum(2 * stdtr(len(X) - 4, -best), 1e-300))
    return np.exp([sidak(row, len(sets) - np.bincount(sets)[sets]) for row in log_p])


def equal_partners(X: Array, null: NullModel, sets: Array) -> Array:
    """MAPIT's question: a feature times the kernel of all those on other chromosomes.

    Unlinked features share one kernel, in which each is too small a part to matter.
    """
    P = (null.tau * null.precision.solve(np.eye(len(X)))).astype(np.float32)
    X = X.astype(np.float32)
    residuals = null.residuals.astype(np.float32)
    whole = X @ X.T
    p = np.empty(X.shape[1])
    groups = sets if len(set(sets)) < len(sets) else 0 * sets
    for in_set in (groups == number for number in np.unique(groups)):
        x = X[:, in_set]
        K = whole - (0 if in_set.all() else x @ x.T)
        u = x * residuals[:, None]
        np.fill_diagonal(K, 0)
        excess = (u * (K @ u)).sum(axis=0) - (x * ((K * P) @ x)).sum(axis=0)
        p[in_set] = ndtr(-excess / np.sqrt(2 * (u**2 * (K**2 @ u**2)).sum(axis=0)))
    return p
