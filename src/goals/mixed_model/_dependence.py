"""Noise that rows share: a random intercept for each cluster, and a process in time or space.

The noise has covariance V = W⁻¹ + (cluster variance)·ZZᵀ + (serial variance)·exp(−d/reach), as in
Diggle (1988). W⁻¹ is the nugget, and d the distance between two rows. With both, each cluster has a
process of its own. Multiplying by a root of V⁻¹ makes the rows independent, which gives generalised
least squares (GLS).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky_banded, lapack
from scipy.optimize import minimize
from scipy.sparse import csr_array, diags_array

from goals.mixed_model._neighbours import Neighbours
from goals.mixed_model._reml import restricted_deviance
from goals.utils._types import Array

BLOCK_ROWS = 2000  # of a long matrix; so few stay near the processor's cache
LOG_LIMIT = 9  # of a variance over the rows' own: from none to all of the noise
# The logarithms that are tried before the search. Reaches go from one step to a tenth of the span.
STARTS = {"cluster": (-3, 0), "serial": (-1, 3)}
FIRST_REACHES = 3
MOST_TRIALS = 40  # for each parameter; the simplex has by then shrunk to a few per cent


@dataclass(frozen=True)
class Dependence:
    """`clusters` are numbered from 0. Variances are relative to that of a row of weight 1.

    `places` has a column of times, or two of coordinates, and `reach` is in their units.
    With the rows' `sampling` weights, each cluster counts by their mean
    (Pfeffermann et al. 1998).
    """

    clusters: Array | None = None
    places: Array | None = None
    cluster: float = 0.0
    serial: float = 0.0
    reach: float = 1.0
    sampling: Array | None = None
    neighbours: Neighbours | None = field(default=None, repr=False)  # found once, for all copies

    def __post_init__(self) -> None:
        if self.places is not None and self.neighbours is None:
            object.__setattr__(self, "neighbours", Neighbours(self.places, self.clusters))

    def __bool__(self) -> bool:
        return self.clusters is not None or self.places is not None

    @property
    def cluster_variances(self) -> Array | float:
        if self.sampling is None or self.clusters is None:
            return self.cluster
        return self.cluster / (cluster_means(self.clusters) @ self.sampling)

    def on_rows(self, rows: Array) -> "Dependence":
        clusters, places, sampling = (
            None if values is None else values[rows]
            for values in (self.clusters, self.places, self.sampling)
        )
        if clusters is not None:
            clusters = np.unique(clusters, return_inverse=True)[1]
        return replace(self, clusters=clusters, places=places, sampling=sampling, neighbours=None)

    def fitted(
        self, y: Array, design: Array, penalty: Array, weights: Array, known_scale: bool
    ) -> "Dependence":
        """With the parameters of REML, in a ridge regression of y on the design."""
        starts: dict[str, Any] = {"cluster": STARTS["cluster"]} if self.clusters is not None else {}
        limits = dict.fromkeys(STARTS, (-LOG_LIMIT, LOG_LIMIT * 1.0))
        if self.neighbours:
            step, span = np.log([self.neighbours.step, self.neighbours.span])
            reaches = np.linspace(step, max(span - np.log(10), step + 1), FIRST_REACHES)
            starts |= {"serial": STARTS["serial"], "reach": reaches}
            limits["reach"] = step - 2, span + 3
        names = list(starts)
        both = np.column_stack([design, y])
        dof = len(y) - int(np.count_nonzero(penalty < 1e-3))

        def at(logs: Array) -> Dependence:
            return replace(self, **dict(zip(names, np.exp(logs).tolist(), strict=True)))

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

        start = min(map(np.array, product(*starts.values())), key=deviance)
        options = {
            "initial_simplex": np.vstack([start, start + 1.5 * np.eye(len(names))]),
            "maxfev": MOST_TRIALS * len(names),
            "xatol": 0.1,
            "fatol": 0.02,
        }
        bounds = [limits[name] for name in names]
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
        if dependence.neighbours:
            self._factorise_process(dependence.neighbours)
        if dependence.clusters is not None:
            self._factorise_clusters(dependence.clusters)

    def apply(self, M: Array) -> Array:
        if self.is_identity:
            return M
        return self._shrink_cluster_means(self._whiten_process(M))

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
        if not (neighbours := self.dependence.neighbours):
            return np.sqrt(self.weights)[:, None] * M
        solved = _solve_banded(self._band, M[neighbours.order], "T")
        return (self._differencing.T @ solved)[neighbours.back]

    def solve(self, M: Array) -> Array:
        return self.apply_transposed(self.apply(M))

    def covariance_forms(self, M: Array) -> Array:
        """The diagonal of MᵀVM."""
        dependence = self.dependence
        forms = (M**2 / self.weights[:, None]).sum(axis=0)
        if neighbours := dependence.neighbours:
            later = _solve_banded(_lower_band(self._differencing), M[neighbours.order], "T")
            forms += dependence.serial * self._innovations @ later**2
        if dependence.clusters is not None:
            sums = cluster_sums(dependence.clusters) @ M
            forms += (dependence.cluster_variances * sums.T**2).sum(axis=1)
        return forms

    def _factorise_process(self, neighbours: Neighbours) -> None:
        """Subtracting what each row's neighbours predict leaves a banded covariance."""
        B, self._innovations = neighbours.innovations(self.dependence.reach)
        self._differencing = B
        band = _lower_band(B @ diags_array(1 / self.weights[neighbours.order]) @ B.T)
        band[0] += self.dependence.serial * self._innovations
        self._band = cholesky_banded(band, lower=True, check_finite=False)
        self.logdet = float(2 * np.log(self._band[0]).sum())

    def _whiten_process(self, M: Array) -> Array:
        if not (neighbours := self.dependence.neighbours):
            return np.sqrt(self.weights)[:, None] * M
        differences = self._differencing @ M[neighbours.order]
        return _solve_banded(self._band, differences, "N")[neighbours.back]

    def _factorise_clusters(self, clusters: Array) -> None:
        ones = self._whiten_process(np.ones((len(clusters), 1)))[:, 0]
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


def _lower_band(M: csr_array) -> Array:
    """In LAPACK's layout."""
    entries = M.tocoo()
    lags = entries.row - entries.col
    below = lags >= 0
    band = np.zeros((lags.max() + 1, M.shape[0]), order="F")
    band[lags[below], entries.col[below]] = entries.data[below]
    return band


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
