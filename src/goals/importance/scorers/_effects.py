"""How shifts change a kernel matrix. With Δ = k(Z + shift, X) − k(Z, X), local scores are Δα."""

from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations_with_replacement, pairwise, product, starmap
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from goals.importance._plan import Plan
from goals.models.kernels._basis import Geometry
from goals.models.kernels._scaled import Scaled
from goals.utils._columns import Selection
from goals.utils._types import Array

LARGEST_EXPONENT = 60.0  # beyond it, the factors of an RBF kernel could overflow
PART_COPIES = 400  # shifted rows at a time, so that their kernel stays a few megabytes


class Rows:
    """The rows Z that are explained, and their kernel matrices, each computed on first use."""

    def __init__(self, geometry: Geometry, Z: Scaled) -> None:
        self.geometry = geometry
        self.Z = Z
        self.X = geometry.features
        self.kernel = geometry.kernel
        self.training = Z is geometry.features
        self.count = Z.shape[0]
        self.single = False  # whether products with K may be in single precision
        self.whole = Z  # of which these rows may be one block

    @cached_property
    def base(self) -> Array:
        return self.geometry.base if self.training else self.kernel.base(self.Z, self.X)

    @cached_property
    def K(self) -> Array:
        return self.geometry.K if self.training else self.kernel(self.base)

    @cached_property
    def own_base(self) -> Array:
        return self.base if self.training else self.kernel.base(self.Z, self.Z)

    @cached_property
    def own_K(self) -> Array:
        return self.K if self.training else self.kernel(self.own_base)

    def at_levels(self, columns: Array, alpha: Array) -> Array:
        """Rows × levels: f with these one-hot columns at each level, up to a constant a row."""
        z = self.Z.take(columns)
        x = self.X.take(columns)
        kernel = self.kernel
        levels = (np.eye(len(columns)) - self.X.centre[columns]) / self.X.scale[columns]
        if kernel.name == "linear":
            return np.tile(kernel.theta * levels @ (alpha @ x), (self.count, 1))
        apart = kernel.theta * cdist(levels, levels, "sqeuclidean")
        if kernel.name == "rbf" and apart.max() <= LARGEST_EXPONENT:
            by_level = self.K @ (alpha[:, None] * self.X.source.take(columns))
            codes = self.Z.source.take(columns).argmax(axis=1)
            return (by_level * np.exp(apart[codes])) @ np.exp(-apart)
        moved = (kernel.moved(self.base, z, x, level - z) for level in levels)
        return np.column_stack([kernel(base) @ alpha for base in moved])


class BlockRows(Rows):
    """Some of more rows than a kernel matrix could hold at once."""

    def __init__(self, rows: Rows, chosen: Array) -> None:
        super().__init__(rows.geometry, rows.Z.of_rows(chosen))
        self.whole = rows.Z

    @cached_property
    def K(self) -> Array:
        return self.kernel.between(self.Z, self.X)


class Effect(Protocol):
    """Δ for each of a few units, which are the last axis of every result."""

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        """Δα, which may be written to `out`."""

    @property
    def mean_weights(self) -> Array:
        """m = Δᵀ1/n, so that the global mean is mᵀα."""

    def prior_variance(self) -> Array:
        """The prior variance of the global mean, over τ."""


@dataclass
class Move:
    """One unit's changed copies of rows. It suits any kernel, at O(N²) a unit.

    `weights` (samples × copies) sums the changes into local scores.
    """

    rows: Rows
    columns: Array
    origins: Array
    shifts: Array
    weights: csr_array

    @cached_property
    def parts(self) -> list[tuple[slice, "Move"]]:
        """Runs of samples with few copies. All the copies at once could take many times N²."""
        count = self.rows.count
        weights = self.weights
        firsts = np.searchsorted(weights.indptr, np.arange(0, weights.nnz, PART_COPIES))
        parts = []
        for samples in starmap(slice, pairwise(np.union1d(firsts, [0, count]))):
            copies = np.unique(weights[samples].indices)
            given = self.origins[copies], self.shifts[copies], weights[samples][:, copies]
            parts.append((samples, Move(self.rows, self.columns, *given)))
        return parts

    @cached_property
    def change(self) -> Array:
        """Δ."""
        rows = self.rows
        kernel = self.rows.kernel
        change = np.empty_like(rows.K)
        x = rows.X.take(self.columns)
        for samples, part in self.parts:
            moved = kernel.moved(rows.base[part.origins], part.start, x, part.shifts)
            change[samples] = part.fold(kernel(moved) - rows.K[part.origins])
        return change

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        return self.change @ alpha[:, None]

    @property
    def mean_weights(self) -> Array:
        return self.change.mean(axis=0)[:, None]

    def prior_variance(self) -> Array:
        return self.prior_sum_variances(np.full((1, self.rows.count), 1 / self.rows.count))

    def prior_sum_variances(self, weights: Array) -> Array:
        """Of weighted sums of the local scores, over τ. `weights` has a row for each sum."""
        parts = [(weights[:, rows], part) for rows, part in self.parts if weights[:, rows].any()]
        total = np.zeros(len(weights))
        for (left, a), (right, b) in combinations_with_replacement(parts, 2):
            total += (1 if a is b else 2) * np.einsum("gi,gi->g", left @ a.block_with(b), right)
        return total

    def prior_covariance(self, other: "Move") -> Array:
        """Between this unit's local scores (rows) and another's (columns), over τ."""
        covariance = np.empty((self.rows.count,) * 2)
        for (mine, a), (theirs, b) in product(self.parts, other.parts):
            covariance[mine, theirs] = a.block_with(b)
        return covariance

    def block_with(self, other: "Move") -> Array:
        kernel = self.rows.kernel
        Z = self.rows.Z
        neither = self.rows.own_base[np.ix_(self.origins, other.origins)]
        mine = kernel.moved(neither, self.start, Z.take(self.columns)[other.origins], self.shifts)
        before = Z.take(other.columns)[self.origins]
        after = before + self.shifts @ (self.columns[:, None] == other.columns)
        theirs = kernel.moved(neither.T, other.start, before, other.shifts).T
        both = kernel.moved(mine.T, other.start, after, other.shifts).T
        second_difference = kernel(both) - kernel(mine) - kernel(theirs) + kernel(neither)
        return other.fold(self.fold(second_difference).T).T

    @cached_property
    def start(self) -> Array:
        return self.rows.Z.take(self.columns)[self.origins]

    def fold(self, per_copy: Array) -> Array:
        return self.weights @ per_copy


class LinearMove(Move):
    """With the linear kernel, the means need no matrix of all rows with all centres."""

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        slopes = self.rows.kernel.theta * alpha @ self.rows.X.take(self.columns)
        return self.fold(self.shifts) @ slopes[:, None]

    @property
    def mean_weights(self) -> Array:
        step = self.rows.kernel.theta * self.fold(self.shifts).mean(axis=0)
        return self.rows.X.take(self.columns) @ step[:, None]

    def prior_variance(self) -> Array:
        return np.array([self.rows.kernel.theta * np.sum(self.fold(self.shifts).mean(axis=0) ** 2)])


class LinearEffect:
    """For the linear kernel, a local score is the shift times the regression coefficient."""

    def __init__(self, rows: Rows, plan: Plan, columns: Selection) -> None:
        self.plan = plan
        self.theta = rows.kernel.theta
        self.x = cache(partial(rows.X.take, columns))  # read by the thread that needs it
        self.shifts = plan.xi[:, plan.members]
        self.mean_shift = np.bincount(plan.subset) @ self.shifts / rows.count

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        return self.plan.total(self.shifts * (self.theta * alpha @ self.x()))[self.plan.subset]

    @property
    def mean_weights(self) -> Array:
        return self.plan.total(self.x() * (self.theta * self.mean_shift))

    def prior_variance(self) -> Array:
        return self.theta * self.plan.total(self.mean_shift**2)
