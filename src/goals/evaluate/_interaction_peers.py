"""Two published ways to test interactions, as a p for each feature. X is standardised."""

import numpy as np
from scipy.special import ndtr, stdtr

from goals.association._laws import best_of
from goals.association._null import NullModel
from goals.ground._types import Array

WIDTH = 512


def pair_regressions(X: Array, y: Array, rows: slice) -> Array:
    """t of the product in y ~ a + b + ab, as in PLINK's --epistasis, for some features by all."""
    samples, a, y = len(y), X[:, rows], (y - y.mean()) / y.std()
    r, slopes, squares = a.T @ X / samples, y @ X / samples, X * X
    mine, theirs = slopes[rows, None], slopes
    with_a, with_b = (a * a).T @ X / samples, a.T @ squares / samples
    with np.errstate(divide="ignore", invalid="ignore"):

        def explained(u: Array, v: Array, s: Array, t: Array) -> Array:
            """Of two variables' fits to a and b, from their covariances with those."""
            return (u * s + v * t - r * (u * t + v * s)) / (1 - r**2)

        size = (a * a).T @ squares / samples - r**2 - explained(with_a, with_b, with_a, with_b)
        cross = (a * y[:, None]).T @ X / samples - explained(with_a, with_b, mine, theirs)
        left = 1 - explained(mine, theirs, mine, theirs) - cross**2 / size
        t = cross / np.sqrt(size * left / (samples - 4))
    return np.where((size > 1e-8) & (r**2 < 1 - 1e-8), t, 0)


def best_pair(X: Array, y: Array, sets: Array) -> Array:
    """Of a feature's pairs with other chromosomes, allowing for their number."""
    found = []
    for start in range(0, X.shape[1], WIDTH):
        apart = sets[start : start + WIDTH, None] != sets
        t = np.abs(pair_regressions(X, y, slice(start, start + WIDTH)) * apart).max(axis=1)
        found.append(
            best_of(np.log(np.maximum(2 * stdtr(len(y) - 4, -t), 1e-300)), apart.sum(axis=1))
        )
    return np.exp(np.concatenate(found))


def equal_partners(X: Array, null: NullModel, sets: Array) -> Array:
    """MAPIT's question: a feature times the kernel of all those on other chromosomes.

    Unlinked features share one kernel, in which each is too small a part to matter.
    """
    P = null.tau * null.inverse.solve(np.eye(len(X)))
    whole, p = X @ X.T, np.empty(X.shape[1])
    groups = sets if len(set(sets)) < len(sets) else 0 * sets
    for own in (groups == number for number in np.unique(groups)):
        x = X[:, own]
        K, u = whole - (0 if own.all() else x @ x.T), x * null.residuals[:, None]
        np.fill_diagonal(K, 0)
        excess = (u * (K @ u)).sum(axis=0) - (x * ((K * P) @ x)).sum(axis=0)
        p[own] = ndtr(-excess / np.sqrt(2 * (u**2 * (K**2 @ u**2)).sum(axis=0)))
    return p
