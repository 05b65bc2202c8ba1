"""Solve with A = K + σ²I. With fixed effects, P (A⁻¹ with them projected out) stands for A⁻¹."""

from typing import Protocol

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import brentq

from goals._types import Array

# The search for σ², relative to the mean of K's diagonal.
NOISE_GRID = np.geomspace(1e-6, 1e4, 81)


class Solver(Protocol):
    def whiten(self, M: Array) -> Array:
        """W M, where WᵀW = A⁻¹."""

    def solve(self, M: Array) -> Array:
        """A⁻¹ M."""


class EigenSolver:
    """`fixed` holds independent fixed-effect columns, rotated into the eigenbasis."""

    def __init__(self, values: Array, vectors: Array, noise: float, fixed: Array) -> None:
        self.values, self.vectors, self.noise = values, vectors, noise
        self.root = 1 / np.sqrt(values + noise)[:, None]
        self.fixed, self._triangle = np.linalg.qr(self.root * fixed)

    def whiten(self, M: Array) -> Array:
        return self._whiten_rotated(self.vectors.T @ M)

    def solve(self, M: Array) -> Array:
        return self.vectors @ (self.root * self.whiten(M))

    def diagonal(self) -> Array:
        removed = self.vectors @ (self.root * self.fixed)
        full = np.einsum("ik,ik,k->i", self.vectors, self.vectors, self.root[:, 0] ** 2)
        return full - (removed**2).sum(axis=1)

    def deviance(self, rotated: Array) -> tuple[float, float]:
        """−2 log marginal likelihood up to a constant, with τ profiled out; and its slope in σ²."""
        white = self._whiten_rotated(rotated)
        fit, freedom = (white**2).sum(), len(rotated) - self.fixed.shape[1]
        log_determinant = 2 * (
            np.log(np.abs(np.diag(self._triangle))).sum() - np.log(self.root).sum()
        )
        trace = (self.root**2).sum() - ((self.root * self.fixed) ** 2).sum()
        slope = trace - freedom * ((self.root * white) ** 2).sum() / fit
        return freedom * np.log(fit) + log_determinant, slope

    def _whiten_rotated(self, rotated: Array) -> Array:
        white = self.root * rotated
        if self.fixed.size:
            white -= self.fixed @ (self.fixed.T @ white)
        return white


class CholeskySolver:
    def __init__(self, lower: Array) -> None:
        self.lower = lower

    def whiten(self, M: Array) -> Array:
        return solve_triangular(self.lower, M, lower=True)

    def solve(self, M: Array) -> Array:
        return solve_triangular(self.lower, self.whiten(M), lower=True, trans="T")


def estimate_noise(values: Array, vectors: Array, fixed: Array, y: Array) -> float:
    """The σ² of largest marginal likelihood: found on a grid, refined by a root finder."""
    if not y.any():
        return 1.0
    rotated = vectors.T @ y[:, None]

    def deviance(noise: float) -> tuple[float, float]:
        return EigenSolver(values, vectors, noise, fixed).deviance(rotated)

    grid = NOISE_GRID * (values.mean() or 1)
    best = int(np.argmin([deviance(noise)[0] for noise in grid]))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    if deviance(low)[1] < 0 < deviance(high)[1]:
        return float(brentq(lambda noise: deviance(noise)[1], low, high, xtol=1e-13 * low))
    return float(grid[best])
