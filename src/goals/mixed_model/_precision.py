"""P: the inverse of A = K + σ²I, with the fixed effects projected out.

Each way to hold A gives only a square root W of its inverse, with WᵀW = A⁻¹. `Precision` does the
rest. Where K is too large to hold, `_krylov.py` solves with A, and yields a `LowRankPrecision`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from scipy.linalg import cholesky, eigh, lapack, solve_triangular

from goals.utils._memory import MOST_FOR_EVD
from goals.utils._types import Array

# For fewer columns than this, casting a factor to single precision costs more than it saves.
MANY_COLUMNS = 64


def project_out(span: Array, M: Array) -> Array:
    """M less its least-squares fit to the orthonormal columns of `span`."""
    return M - span @ (span.mT @ M)


def column_span(M: Array, tolerance: float) -> Array:
    """Orthonormal columns for the directions in which M is longer than `tolerance`."""
    left, lengths, _ = np.linalg.svd(M, full_matrices=False)
    return left[:, lengths > tolerance]


def squared_lengths(M: Array) -> Array:
    return np.einsum("...ij,...ij->...j", M, M)


def factorise(K: Array, noise: float | Array) -> Array:
    """The lower Cholesky factor of A, which overwrites K."""
    K[np.diag_indices_from(K)] += noise
    return cholesky(K.T, lower=True, overwrite_a=True, check_finite=False)


def eigendecompose(K: Array) -> tuple[Array, Array]:
    """Eigenvalues, none below 0, and eigenvectors. K is overwritten."""
    driver = "evd" if len(K) <= MOST_FOR_EVD else "evr"
    values, vectors = eigh(K.T, overwrite_a=True, driver=driver, check_finite=False)
    return np.maximum(values, 0), vectors


@dataclass(frozen=True)
class Band:
    """Of MᵀPM: its diagonal, and the entries beside that. `whiten` gives chosen columns of WM."""

    diagonal: Array
    beside: Array
    whiten: Callable[[Array], Array]


def neighbour_products(left: Array, right: Array) -> Array:
    return np.einsum("ij,ij->j", left[:, 1:], right[:, :-1])


class Precision(ABC):
    # The fixed effects F, as orthonormal columns that span WF; and ln|FᵀA⁻¹F|.
    span: Array | None = None
    fixed_logdet: float | Array = 0.0

    @abstractmethod
    def _root_times(self, M: Array) -> Array:
        """WM, as a new array."""

    @abstractmethod
    def _root_transposed_times(self, white: Array) -> Array:
        """Wᵀ times a result of `whiten`."""

    def whiten(self, M: Array) -> Array:
        """Columns whose inner products are MᵀPM."""
        white = self._root_times(M)
        return white if self.span is None else project_out(self.span, white)

    def solve(self, M: Array) -> Array:
        """PM."""
        return self._root_transposed_times(self.whiten(M))

    def quadratic_forms(self, M: Array) -> Array:
        """The diagonal of MᵀPM."""
        return squared_lengths(self.whiten(M))

    def band(self, M: Array) -> Band:
        white = self.whiten(M)
        return Band(squared_lengths(white), neighbour_products(white, white), lambda j: white[:, j])

    def with_whitened_fixed(self, span: Array) -> Self:
        """With further fixed effects, given as orthonormal results of `whiten`."""
        other = copy(self)
        other.span = span if self.span is None else np.hstack([self.span, span])
        return other

    def _absorb(self, fixed: Array | None) -> None:
        """Project out these independent columns."""
        if fixed is None or not fixed.size:
            return
        white = self._root_times(fixed)
        if white.ndim == 2:
            self.span, triangle = np.linalg.qr(white)
        else:  # for a stack of traits, Cholesky's factor gives the same many times faster
            triangle = np.linalg.cholesky(white.mT @ white)
            self.span = (np.linalg.inv(triangle) @ white.mT).mT
        pivots = np.diagonal(triangle, axis1=-2, axis2=-1)
        self.fixed_logdet = 2 * np.log(np.abs(pivots)).sum(axis=-1)


class CholeskyPrecision(Precision):
    """For one σ². With `single`, wide blocks are solved in single precision, at twice the speed."""

    def __init__(self, lower: Array, fixed: Array | None = None) -> None:
        self.lower = lower
        self.single = False
        self._absorb(fixed)

    @property
    def logdet(self) -> float:
        """ln|A| + ln|FᵀA⁻¹F|, as in the restricted likelihood."""
        return float(2 * np.log(np.diag(self.lower)).sum() + self.fixed_logdet)

    def diagonal(self) -> Array:
        """Of P."""
        root = lapack.dtrtri(self.lower, lower=1)[0]
        whole = squared_lengths(root)
        return whole if self.span is None else whole - squared_lengths(self.span.T @ root)

    def row_sums(self) -> Array:
        """Of A."""
        return self.lower @ self.lower.sum(axis=0)

    def _root_times(self, M: Array) -> Array:
        if not (self.single and M.shape[1] > MANY_COLUMNS):
            return solve_triangular(self.lower, M, lower=True, check_finite=False)
        given = M.astype(np.float32, order="F")
        white = solve_triangular(
            self._single_lower, given, lower=True, overwrite_b=True, check_finite=False
        )
        return white.astype(float)

    def _root_transposed_times(self, white: Array) -> Array:
        return solve_triangular(self.lower, white, lower=True, trans="T", check_finite=False)

    @cached_property
    def _single_lower(self) -> Array:
        return self.lower.astype(np.float32)


class DiagonalPrecision(Precision):
    """In the eigenbasis of K, where A is diagonal, as in FaST-LMM (Lippert et al. 2011).

    Every column must be given in that basis. `noise` may hold a σ² for each of many traits, and
    every result then has a first axis of traits.
    """

    def __init__(self, values: Array, noise: float | Array, fixed: Array) -> None:
        self.values = values
        self.noise = noise
        self.root = (values + np.asarray(noise)[..., None])[..., None] ** -0.5
        self._absorb(fixed)

    @property
    def logdet(self) -> Array:
        """ln|A| + ln|FᵀA⁻¹F|, as in the restricted likelihood."""
        return self.fixed_logdet - 2 * np.log(self.root).sum(axis=(-2, -1))

    def quadratic_forms(self, M: Array) -> Array:
        """In two products for all the traits. It is 0 where the fixed effects span a column."""
        whole = self.root[..., 0] ** 2 @ M**2
        if self.span is None:
            return whole
        rows = (self.span * self.root).mT
        spanned = (rows.reshape(-1, len(M)) @ M).reshape(*rows.shape[:-1], M.shape[1])
        left = whole - squared_lengths(spanned)
        return np.where(left > 1e-9 * whole, left, 0)

    def of_trait(self, trait: int) -> "DiagonalPrecision":
        other = copy(self)
        other.root = self.root[trait]
        other.span = None if self.span is None else self.span[trait]
        return other

    def _root_times(self, M: Array) -> Array:
        return (M.mT * self.root.mT).mT  # in this layout, products over the samples are fastest

    def _root_transposed_times(self, white: Array) -> Array:
        return self.root * white


class SpectralPrecision(Precision):
    """The same for one trait, with columns in the samples' own basis."""

    def __init__(self, values: Array, vectors: Array, noise: float, fixed: Array) -> None:
        self.values = values
        self.vectors = vectors
        self.noise = noise
        self.root = 1 / np.sqrt(values + noise)[:, None]
        self._absorb(fixed)

    def diagonal(self) -> Array:
        """Of P."""
        whole = np.einsum("ik,ik,k->i", self.vectors, self.vectors, self.root[:, 0] ** 2)
        if self.span is None:
            return whole
        return whole - squared_lengths(self._root_transposed_times(self.span).T)

    def row_sums(self) -> Array:
        """Of A."""
        return self.vectors @ ((self.values + self.noise) * self.vectors.sum(axis=0))

    def _root_times(self, M: Array) -> Array:
        return self.root * (self.vectors.T @ M)

    def _root_transposed_times(self, white: Array) -> Array:
        return self.vectors @ (self.root * white)


class LowRankPrecision(Precision):
    """With rows weighted by `root` and `fixed` projected out, P is `rest`·I − UCUᵀ.

    U holds the `vectors`, which are orthogonal to `fixed`, and C the `corrections`. This is small
    enough to store, and is what a study's `fit.npz` holds.
    """

    def __init__(
        self, root: Array, fixed: Array, vectors: Array, corrections: Array, rest: float
    ) -> None:
        self.root = root
        self.fixed = fixed
        self.vectors = vectors
        self.corrections = corrections
        self.rest = rest

    @classmethod
    def of_regression(cls, weights: Array, fixed: Array) -> "LowRankPrecision":
        """Without any random effect."""
        root = np.sqrt(weights)
        span = np.linalg.qr(root[:, None] * fixed)[0]
        return cls(root, span, span[:, :0], np.empty((0, 0)), 1)

    def quadratic_forms(self, M: Array) -> Array:
        return self.band(M).diagonal

    def band(self, M: Array) -> Band:
        """In one product and no copy of M, where whitening takes two and several."""
        if self.span is not None:
            return super().band(M)
        weighted = M if (self.root == 1).all() else self.root[:, None] * M
        loadings = np.hstack([self.fixed, self.vectors]).T @ weighted
        along_fixed, along_vectors = np.split(loadings, [self.fixed.shape[1]])
        removed = np.vstack([self.rest * along_fixed, self.corrections @ along_vectors])
        diagonal = self.rest * squared_lengths(weighted) - (loadings * removed).sum(axis=0)
        beside = self.rest * neighbour_products(weighted, weighted)
        beside -= neighbour_products(loadings, removed)
        return Band(np.maximum(diagonal, 0), beside, lambda j: self.whiten(M[:, j]))

    def forms_from_loadings(self, lengths: Array, loadings: Array) -> Array:
        """xᵀPx, from x's squared length beside the fixed effects, and from Uᵀx."""
        inside = (loadings * (self.corrections @ loadings)).sum(axis=0)
        return np.maximum(self.rest * lengths - inside, 0)

    def _root_times(self, M: Array) -> Array:
        return self._symmetric_root_times(self.root[:, None] * M)

    def _root_transposed_times(self, white: Array) -> Array:
        return self.root[:, None] * self._symmetric_root_times(white.copy())

    def _symmetric_root_times(self, M: Array) -> Array:
        """In M's place. The square root of P is √rest·I + SDSᵀ, with S = [fixed, U]."""
        basis = np.hstack([self.fixed, self.vectors])
        inside = self._root_change @ (basis.T @ M)
        M *= self.rest**0.5
        M += (inside.T @ basis.T).T if M.flags.f_contiguous else basis @ inside
        return M

    @cached_property
    def _root_change(self) -> Array:
        values, rotation = np.linalg.eigh(self.corrections)
        root_inside = (rotation * np.sqrt(np.maximum(self.rest - values, 0))) @ rotation.T
        with_fixed = np.pad(root_inside, (self.fixed.shape[1], 0))
        return with_fixed - self.rest**0.5 * np.eye(len(with_fixed))


class NoiseRoot(Protocol):
    """T, where TᵀT is the inverse of the noise's covariance."""

    def apply(self, M: Array) -> Array: ...

    def apply_transposed(self, M: Array) -> Array: ...


class RidgePrecision(Precision):
    """Of a ridge regression on a `design` B with noise of covariance V, by Woodbury's identity.

    `covariance` is the inverse of BᵀV⁻¹B + diag(`penalty`), and 0 for columns that are left out.
    """

    def __init__(self, design: Array, noise: NoiseRoot, penalty: Array, covariance: Array) -> None:
        self.design = design
        self.noise = noise
        self.penalty = penalty
        self.covariance = covariance

    def _root_times(self, M: Array) -> Array:
        """A row for each sample, and then one for each coefficient's prior."""
        weighted = self.noise.apply_transposed(self.noise.apply(M))
        coefficients = self.covariance @ (self.design.T @ weighted)
        residuals = self.noise.apply(M - self.design @ coefficients)
        return np.vstack([residuals, np.sqrt(self.penalty)[:, None] * coefficients])

    def _root_transposed_times(self, white: Array) -> Array:
        return self.noise.apply_transposed(white[: len(self.design)])
