"""REML for y ~ N(0, σ²V) with many variance parameters, by average information (Gilmour, Thompson
and Cullis 1995).

It needs P itself, for the traces, and in single precision. So it does not use a `Precision`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs, solve_triangular

from goals.mixed_model._precision import project_out
from goals.mixed_model._reml import restricted_deviance
from goals.models.learning._features import Features
from goals.utils._types import Array

LONGEST_STEP = 2.0  # in a log variance; over more, the quadratic model is no guide
LARGEST_LOG = np.log(1e6)  # or a function without noise would have no top
# Single precision is twice as fast. It serves from this many samples on, and up to this signal.
SINGLE_SAMPLES = 1200
SINGLE_SIGNAL = 300


@dataclass
class Problem:
    """`distances` are squared, and times `theta` for a median of 1. `noise` is σ², if set."""

    features: Features
    distances: Array
    theta: float
    fixed: Array
    y: Array
    noise: float | None

    def matrices(self, signal: float) -> tuple[Array, Array]:
        """The distances and the kernel with equal weights, as precise as this signal needs."""
        single = len(self.y) >= SINGLE_SAMPLES and signal <= SINGLE_SIGNAL
        return self._single if single else self._double

    @cached_property
    def _double(self) -> tuple[Array, Array]:
        return self.distances, decay(-self.distances)

    @cached_property
    def _single(self) -> tuple[Array, Array]:
        distances = self.distances.astype(np.float32)
        return distances, decay(-distances)


@dataclass(frozen=True)
class Prior:
    """A normal prior on the parameters, which are all logarithms."""

    mean: Array
    precision: Array


class RestrictedLikelihood:
    """V is I + `signal`, which is overwritten. P is V⁻¹ with the fixed effects projected out."""

    def __init__(self, problem: Problem, signal: Array, logs: Array, prior: Prior) -> None:
        self.logs = logs
        self.prior = prior
        self.dtype = signal.dtype
        signal[np.diag_indices_from(signal)] += 1
        self._lower, failed = self._lapack("potrf")(signal.T, lower=1, overwrite_a=1)
        self.value = -np.inf
        if failed:
            return
        self._span, triangle = np.linalg.qr(self._solve(problem.fixed))
        self._white = self._project(self._solve(problem.y[:, None]))
        self.dof = len(problem.y) - problem.fixed.shape[1]
        self.variance = float(np.sum(self._white**2)) / self.dof
        logdet = 2 * np.log(np.abs(np.append(np.diag(self._lower), np.diag(triangle)))).sum()
        penalty = (logs - prior.mean) @ prior.precision @ (logs - prior.mean)
        self.value = -(restricted_deviance(logdet, self.variance, self.dof) + penalty) / 2

    def sketch(self, probes: Array) -> Array:
        """A thin S, such that SSᵀ is P on average. Call it before `invert`."""
        return self._solve(self._project(probes), "T") / np.sqrt(probes.shape[1])

    def invert(self) -> None:
        """The rest of the work, which only an accepted state needs. P keeps its lower half."""
        self.alpha = self._solve(self._white, "T")[:, 0]
        removed = self._solve(self._span, "T").astype(self.dtype)
        inverse = self._lapack("potri")(self._lower, lower=1, overwrite_c=1)[0]
        self.P = self._blas("syrk")(-1, removed, 1, inverse, lower=1, overwrite_c=1)
        self.diagonal = np.diag(self.P).copy()

    def times(self, half: Array, M: Array) -> Array:
        """A symmetric matrix, of which `half` is the lower, times M."""
        return self._blas("symm")(1, half, M, lower=1) if M.size else M

    def trace(self, half: Array, other: Array) -> float:
        """Of the product of two symmetric matrices."""
        lower = np.einsum("ki,ik->i", half, other).sum(dtype=float)
        return float(2 * lower - np.diag(half) @ np.diag(other))

    def newton(self, changes: Array, traces: Array, held: int = 0) -> tuple[Array, float]:
        """A step by the average information, and the gain that it promises.

        With V′ the derivative in a parameter, `changes` holds each V′α and `traces` each tr PV′.
        The first `held` parameters stay.
        """
        fits = self.alpha @ changes / self.variance
        gradient = (fits - traces) / 2 - self.prior.precision @ (self.logs - self.prior.mean)
        information = changes.T @ self.times(self.P, changes) / self.variance
        information = (information - np.outer(fits, fits) / self.dof) / 2 + self.prior.precision
        step = np.zeros(len(gradient))
        free = (np.arange(len(step)) >= held) & ((self.logs < LARGEST_LOG) | (gradient < 0))
        step[free] = np.linalg.solve(information[np.ix_(free, free)], gradient[free])
        promise = float(gradient @ step / 2)
        step /= max(1, np.abs(step).max() / LONGEST_STEP)
        return np.minimum(step, np.maximum(LARGEST_LOG - self.logs, 0)), promise

    def _solve(self, M: Array, trans: str = "N") -> Array:
        given = M.astype(self.dtype)
        solved = solve_triangular(self._lower, given, trans, lower=True, check_finite=False)
        return solved.astype(float)

    def _project(self, M: Array) -> Array:
        return project_out(self._span, M)

    def _blas(self, name: str) -> Any:
        return get_blas_funcs(name, dtype=self.dtype)

    def _lapack(self, name: str) -> Any:
        return get_lapack_funcs(name, dtype=self.dtype)


def decay(exponent: Array) -> Array:
    """exp, in place. Smaller values would be subnormal once multiplied, which is far slower."""
    return np.exp(np.clip(exponent, -25, 0, out=exponent), out=exponent)
