"""Solve with A = K + σ²I. With fixed effects, P (A⁻¹ with them projected out) stands for A⁻¹.

`whiten(M)` is WM, where WᵀW = A⁻¹. `solve(M)` is A⁻¹M, and `diagonal()` is that of A⁻¹.
`row_sums()` is A1.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular

from goals.ground._types import Array

MANY_COLUMNS = 64


class Inverse(Protocol):
    def whiten(self, M: Array) -> Array: ...

    def solve(self, M: Array) -> Array: ...


def factorise(K: Array, noise: float | Array) -> Array:
    """The lower Cholesky factor of A, in K's place."""
    K[np.diag_indices_from(K)] += noise
    return cholesky(K.T, lower=True, overwrite_a=True, check_finite=False)


class EigenSolver:
    """`fixed` holds independent fixed-effect columns, rotated into the eigenbasis."""

    def __init__(self, values: Array, vectors: Array, noise: float, fixed: Array) -> None:
        self.values, self.vectors, self.noise = values, vectors, noise
        self.root = 1 / np.sqrt(values + noise)[:, None]
        self.fixed = np.linalg.qr(self.root * fixed)[0]

    def whiten(self, M: Array) -> Array:
        white = self.root * (self.vectors.T @ M)
        if self.fixed.size:
            white -= self.fixed @ (self.fixed.T @ white)
        return white

    def solve(self, M: Array) -> Array:
        return self.vectors @ (self.root * self.whiten(M))

    def diagonal(self) -> Array:
        removed = self.vectors @ (self.root * self.fixed)
        full = np.einsum("ik,ik,k->i", self.vectors, self.vectors, self.root[:, 0] ** 2)
        return full - (removed**2).sum(axis=1)

    def row_sums(self) -> Array:
        return self.vectors @ ((self.values + self.noise) * self.vectors.sum(axis=0))


class CholeskySolver:
    """`fixed` holds independent fixed-effect columns, if there are any."""

    def __init__(self, lower: Array, fixed: Array | None = None) -> None:
        self.lower, self.single = lower, False
        self.fixed, diagonal = None, np.diag(lower)
        if fixed is not None and fixed.size:
            self.fixed, triangle = np.linalg.qr(self._forward(fixed))
            diagonal = np.append(diagonal, np.diag(triangle))
        self.log_determinant = 2 * float(np.log(np.abs(diagonal)).sum())  # of A, and of FᵀA⁻¹F

    def whiten(self, M: Array) -> Array:
        white = self._forward(M)
        if self.fixed is not None:
            white -= self.fixed @ (self.fixed.T @ white)
        return white

    def solve(self, M: Array) -> Array:
        return solve_triangular(
            self.lower, self.whiten(M), lower=True, trans="T", check_finite=False
        )

    def diagonal(self) -> Array:
        inverse = lapack.dtrtri(self.lower, lower=1)[0]
        full = np.einsum("ki,ki->i", inverse, inverse)
        return full if self.fixed is None else full - ((self.fixed.T @ inverse) ** 2).sum(axis=0)

    def row_sums(self) -> Array:
        return self.lower @ self.lower.sum(axis=0)

    @cached_property
    def _single_lower(self) -> Array:
        return self.lower.astype(np.float32)

    def _forward(self, M: Array) -> Array:
        if self.single and M.shape[1] > MANY_COLUMNS:
            given = M.astype(np.float32, order="F")
            white = solve_triangular(
                self._single_lower, given, lower=True, overwrite_b=True, check_finite=False
            )
            return white.astype(float)
        return solve_triangular(self.lower, M, lower=True, check_finite=False)


@dataclass
class LowRankInverse:
    """With rows weighted by `root` and `fixed` projected out, P is `rest`·I − UCUᵀ."""

    root: Array
    fixed: Array
    vectors: Array
    corrections: Array
    rest: float

    def whiten(self, M: Array) -> Array:
        """In two products, since `fixed` and U are orthogonal."""
        white, (span, change) = self.root[:, None] * M, self._root
        inside = change @ (span.T @ white)
        white *= self.rest**0.5
        white += (inside.T @ span.T).T if white.flags.f_contiguous else span @ inside
        return white

    def forms(self, M: Array) -> Array:
        """The diagonal of MᵀPM, in one product."""
        weighted = self.root[:, None] * M
        inside, spanned = self.vectors.T @ weighted, self.fixed.T @ weighted
        sizes = np.einsum("ij,ij->j", weighted, weighted) - (spanned**2).sum(axis=0)
        return np.maximum(self.rest * sizes - (inside * (self.corrections @ inside)).sum(axis=0), 0)

    def solve(self, M: Array) -> Array:
        white, (span, change) = self.whiten(M), self._root
        return self.root[:, None] * (self.rest**0.5 * white + span @ (change @ (span.T @ white)))

    @cached_property
    def _root(self) -> tuple[Array, Array]:
        """S and D, such that the square root of P is √rest·I + SDSᵀ."""
        values, turn = np.linalg.eigh(self.corrections)
        inside = (turn * np.sqrt(np.maximum(self.rest - values, 0))) @ turn.T
        change = np.pad(inside, (self.fixed.shape[1], 0))
        return np.hstack([self.fixed, self.vectors]), change - self.rest**0.5 * np.eye(len(change))
