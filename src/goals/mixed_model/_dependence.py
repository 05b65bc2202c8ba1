"""Noise that rows share: a random intercept for each cluster, and an AR(1) process in time.

The noise has covariance V = W⁻¹ + (cluster variance)·ZZᵀ + (serial variance)·φ^|s − t|, as in
Diggle (1988). With both, each cluster has a process of its own. Multiplying by a root of V⁻¹ makes
the rows independent, which gives generalised least squares (GLS) at O(N) a column.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky_banded, lapack
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit

from goals.mixed_model._reml import restricted_deviance
from goals.utils._types import Array

BLOCK_ROWS = 2000  # of a long matrix; so few stay near the processor's cache
LOG_LIMIT = (
    9  # of a variance over the rows' own, and of φ's log-odds: from none to all of the noise
)
STARTS = {"cluster": (-3, 0), "serial": (-1, 3), "memory": (0, 3)}  # tried before the search
MOST_TRIALS = 40  # for each parameter; the simplex has by then shrunk to a few per cent


@dataclass(frozen=True)
class Dependence:
    """`clusters` are numbered from 0. Variances are relative to that of a row of weight 1.

    `memory` is φ, the serial correlation over the typical step between rows. With the rows'
    `sampling` weights, each cluster counts by their mean (Pfeffermann et al. 1998).
    """

    clusters: Array | None = None
    time: Array | None = None
    cluster: float = 0.0
    serial: float = 0.0
    memory: float = 0.0
    sampling: Array | None = None

    def __bool__(self) -> bool:
        return self.clusters is not None or self.time is not None

    @property
    def cluster_variances(self) -> Array | float:
        if self.sampling is None or self.clusters is None:
            return self.cluster
        return self.cluster / (cluster_means(self.clusters) @ self.sampling)

    def on_rows(self, rows: Array) -> "Dependence":
        clusters, time, sampling = (
            None if values is None else values[rows]
            for values in (self.clusters, self.time, self.sampling)
        )
        if clusters is not None:
            clusters = np.unique(clusters, return_inverse=True)[1]
        return replace(self, clusters=clusters, time=time, sampling=sampling)

    def fitted(
        self, y: Array, design: Array, penalty: Array, weights: Array, known_scale: bool
    ) -> "Dependence":
        """With the parameters of REML, in a ridge regression of y on the design."""
        names = ["cluster"] * (self.clusters is not None) + ["serial", "memory"] * (
            self.time is not None
        )
        both = np.column_stack([design, y])
        dof = len(y) - int(np.count_nonzero(penalty < 1e-3))

        def at(logs: Array) -> Dependence:
            values = dict(zip(names, np.exp(logs).tolist(), strict=True))
            if "memory" in values:
                values["memory"] = float(expit(logs[-1]))
            return replace(self, **values)

        def deviance(logs: Array) -> float:
            whitener = Whitener(at(logs), weights)
            white = whitener.apply(both)
            gram = white.T @ white
            factor = cho_factor(gram[:-1, :-1] + np.diag(penalty), check_finite=False)
            quadratic = gram[-1, -1] - gram[-1, :-1] @ cho_solve(factor, gram[-1, :-1])
            logdet = whitener.logdet + 2 * np.log(np.diag(factor[0])).sum()
            return float(
                logdet + quadratic if known_scale else restricted_deviance(logdet, quadratic, dof)
            )

        start = min(map(np.array, product(*(STARTS[name] for name in names))), key=deviance)
        options = {
            "initial_simplex": np.vstack([start, start + 1.5 * np.eye(len(names))]),
            "maxfev": MOST_TRIALS * len(names),
            "xatol": 0.1,
            "fatol": 0.02,
        }
        bounds = [(-LOG_LIMIT, LOG_LIMIT)] * len(names)
        return at(minimize(deviance, start, method="Nelder-Mead", bounds=bounds, options=options).x)


def row_blocks(count: int, size: int = BLOCK_ROWS) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


class Whitener:
    """T, with TᵀT = V⁻¹ at these weights. It acts on matrices with a row for each sample."""

    def __init__(self, dependence: Dependence, weights: Array) -> None:
        self.dependence = dependence
        self.weights = weights
        self.is_identity = not dependence and bool((weights == 1).all())
        self.logdet = float(-np.log(weights).sum())  # of V
        self.between: csr_array | None = None  # a unit row for each cluster's whitened intercept
        self.cluster_dof = 0.0  # the effective number of those intercepts
        if dependence.time is not None:
            self._factorise_series(dependence.time)
        if dependence.clusters is not None:
            self._factorise_clusters(dependence.clusters)

    def apply(self, M: Array) -> Array:
        if self.is_identity:
            return M
        return self._shrink_cluster_means(self._whiten_series(M))

    def in_blocks(self, rows_of: Callable[[slice], Array]) -> Iterator[tuple[slice, Array]]:
        """T times a long matrix, without a copy of it. Rows that share noise come as one block."""
        if self.dependence:
            yield slice(None), self.apply(rows_of(slice(None)))
            return
        for rows in row_blocks(len(self.weights)):
            block = rows_of(rows)
            yield rows, block if self.is_identity else block * np.sqrt(self.weights[rows, None])

    def apply_transposed(self, M: Array) -> Array:
        M = self._shrink_cluster_means(M)
        if self.dependence.time is None:
            return np.sqrt(self.weights)[:, None] * M
        solved = _solve_banded(self._band, M[self._order], "T")
        solved[:-1] -= self._carried[1:, None] * solved[1:]
        return solved[self._back]

    def solve(self, M: Array) -> Array:
        return self.apply_transposed(self.apply(M))

    def covariance_forms(self, M: Array) -> Array:
        """The diagonal of MᵀVM."""
        dependence = self.dependence
        forms = (M**2 / self.weights[:, None]).sum(axis=0)
        if dependence.time is not None:
            ordered = M[self._order]
            differencing = np.array([np.ones(len(M)), -np.roll(self._carried, -1)])
            later = _solve_banded(differencing, ordered, "T")
            forms += dependence.serial * (1 - self._carried**2) @ later**2
        if dependence.clusters is not None:
            sums = cluster_sums(dependence.clusters) @ M
            forms += (dependence.cluster_variances * sums.T**2).sum(axis=1)
        return forms

    def _factorise_series(self, time: Array) -> None:
        """Subtracting φ times the row before leaves a covariance of three diagonals."""
        dependence = self.dependence
        clusters = np.zeros(len(time)) if dependence.clusters is None else dependence.clusters
        self._order = np.lexsort((time, clusters))
        self._back = np.argsort(self._order)
        same_cluster = np.diff(clusters[self._order]) == 0
        steps = np.abs(np.diff(time[self._order]))
        positive = steps[same_cluster & (steps > 0)]
        typical = np.median(positive) if len(positive) else 1
        self._carried = np.append(0, same_cluster * dependence.memory ** (steps / typical))

        nugget = 1 / self.weights[self._order]
        diagonal = dependence.serial * (1 - self._carried**2) + nugget
        diagonal[1:] += self._carried[1:] ** 2 * nugget[:-1]
        below = np.append(-self._carried[1:] * nugget[:-1], 0)
        self._band = cholesky_banded(np.array([diagonal, below]), lower=True)
        self.logdet = float(2 * np.log(self._band[0]).sum())

    def _whiten_series(self, M: Array) -> Array:
        if self.dependence.time is None:
            return np.sqrt(self.weights)[:, None] * M
        ordered = M[self._order]
        ordered[1:] -= self._carried[1:, None] * ordered[:-1]
        return _solve_banded(self._band, ordered, "N")[self._back]

    def _factorise_clusters(self, clusters: Array) -> None:
        ones = self._whiten_series(np.ones((len(clusters), 1)))[:, 0]
        sizes = np.bincount(clusters, ones**2)
        self.between = cluster_sums(clusters, ones / np.sqrt(sizes)[clusters])
        inflation = 1 + self.dependence.cluster_variances * sizes
        self.cluster_dof = float(np.sum(1 - 1 / inflation))
        self._shrinkage = 1 - inflation**-0.5
        self.logdet += float(np.log(inflation).sum())

    def _shrink_cluster_means(self, M: Array) -> Array:
        if self.between is None:
            return M
        return M - self.between.T @ (self._shrinkage[:, None] * (self.between @ M))


def _solve_banded(lower: Array, M: Array, transposed: str) -> Array:
    if not M.size:  # on which SciPy's wrapper corrupts the memory
        return M
    return lapack.dtbtrs(lower, M, uplo="L", trans=transposed)[0]


def cluster_sums(clusters: Array, weights: Array | None = None) -> csr_array:
    """Clusters × samples: it adds up each cluster's rows."""
    values = np.ones(len(clusters)) if weights is None else weights
    return csr_array((values, (clusters, np.arange(len(clusters)))))


def cluster_means(clusters: Array) -> csr_array:
    return cluster_sums(clusters, 1 / np.bincount(clusters)[clusters])
