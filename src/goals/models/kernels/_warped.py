"""A Matérn kernel on features whose skew is tamed, as columns on inducing points (Nyström)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import ndtri
from scipy.stats import rankdata

from goals.mixed_model._dependence import row_blocks
from goals.utils._types import Array

KNOTS = 21  # quantiles between which a warp is straight
JITTER = 1e-6
CACHED_ROWS = 128  # of a kernel; so few stay in the processor's cache, which halves the time


@dataclass(frozen=True, eq=False)
class Warp:
    """The mean of a number's standardised value and its normal score. It keeps the order of the
    values and some of their spacing, and goes on rising beyond their range."""

    centre: float
    spread: float
    knots: Array
    scores: Array

    @classmethod
    def of(cls, x: Array) -> "Warp":
        scores = ndtri((rankdata(x) - 0.5) / len(x))
        scores = (scores - scores.mean()) / (scores.std() or 1)
        order = np.argsort(x, kind="stable")
        knots = np.unique(np.quantile(x, np.linspace(0, 1, KNOTS)))
        return cls(x.mean(), x.std() or 1, knots, np.interp(knots, x[order], scores[order]))

    def __call__(self, x: Array) -> Array:
        return ((x - self.centre) / self.spread + np.interp(x, self.knots, self.scores)) / 2


def distance_blocks(rows: Array, centres: Array, dtype: type = float) -> Iterator[Array]:
    """Two more columns let one product give their squares, which saves passes over them."""
    left = np.column_stack([-2 * rows, (rows**2).sum(axis=1), np.ones(len(rows))])
    right = np.vstack([centres.T, np.ones(len(centres)), (centres**2).sum(axis=1)])
    for block in row_blocks(len(rows), CACHED_ROWS):
        squares = (left[block] @ right).astype(dtype, copy=False)
        yield np.sqrt(np.abs(squares, out=squares), out=squares)


def matern_blocks(rows: Array, centres: Array, dtype: type = float) -> Iterator[Array]:
    """Of smoothness 3/2: (1 + d) exp(−d) at a distance d."""
    for kernel in distance_blocks(rows, centres, dtype):
        decay = np.negative(kernel)
        kernel += 1
        kernel *= np.exp(decay, out=decay)
        yield kernel


def matern(rows: Array, centres: Array) -> Array:
    return np.vstack(list(matern_blocks(rows, centres)))


def whitening(kernel: Array) -> Array:
    """From the kernel among some centres: what turns the kernel with them into columns whose
    coefficients are independent."""
    lower = cholesky(kernel + JITTER * np.eye(len(kernel)), lower=True, check_finite=False)
    return solve_triangular(lower, np.eye(len(kernel)), lower=True, check_finite=False).T
