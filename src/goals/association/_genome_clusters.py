"""Clusters in a genome's tests: replicates are averaged, and other clusters widen each variance."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from goals.association._table_data import is_constant_within
from goals.mixed_model._dependence import cluster_means, cluster_sums
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import column_span, project_out, squared_lengths
from goals.models._fitting import solve
from goals.models._posterior import Posterior
from goals.models._sampling import some_columns
from goals.models._task import Task
from goals.utils._columns import Columns, Selection
from goals.utils._parallel import in_parallel
from goals.utils._types import Array

REPLICATED = 0.95  # the share of the features' variance between clusters, allowing for bad calls
PROBES = 64  # random signs for the clusters; with a hundred clusters they give a trace within 2%


class _Averaged(Columns):
    def __init__(self, source: Columns, means: csr_array) -> None:
        self.source = source
        self.means = means
        self.shape = means.shape[0], source.shape[1]

    def take(self, columns: Selection) -> Array:
        return self.means @ self.source.take(columns)

    def spans(self) -> Iterator[slice]:
        return self.source.spans()  # whose every row is read


def averaged_posterior(posterior: Posterior) -> Posterior | None:
    """A fit with a row for each cluster, if the rows of a cluster repeat its features or its y."""
    clusters = posterior.sampling.dependence.clusters
    y = posterior.sampling.y
    if clusters is None or y is None:
        return None
    outcome = posterior.family
    replicated = outcome.is_linear and _between_share(posterior.training, clusters) > REPLICATED
    if not replicated and not is_constant_within(y, clusters):
        return None
    means = cluster_means(clusters)
    covariates = means @ posterior.covariates
    covariates = column_span(covariates - covariates.mean(axis=0), 1e-8)
    residual = means @ posterior.residual
    task = Task(
        source=_Averaged(posterior.training.source, means),
        encoding=posterior.geometry.encoding,
        kernel="linear",
        theta="median",
        standardize=True,
        weights=None,
        noise=None,
        covariates=covariates,
        residual=project_out(covariates, residual - residual.mean()),
        family=outcome.on_rows(np.unique(clusters, return_index=True)[1]),
    )
    return solve(task, exact=posterior.approximation is None).posterior


def _excess_covariance(null: NullModel, clusters: Array) -> float:
    """How much more two residuals of one cluster agree than the null model expects."""
    sums = cluster_sums(clusters)
    signs = np.random.default_rng(0).choice([-1.0, 1], (sums.shape[0], PROBES))
    expected = null.tau * null.precision.quadratic_forms(signs[clusters]).mean()
    sizes = np.bincount(clusters)
    excess = (np.sum((sums @ null.residuals) ** 2) - expected) / (sizes @ (sizes - 1))
    return float(np.clip(excess, 0, np.mean(null.residuals**2)))


def moulton_factors(null: NullModel, X: Columns, clusters: Array) -> Array:
    """The factor by which clusters raise the variance of each column's score (Moulton 1986)."""
    sums = cluster_sums(clusters)
    excess = _excess_covariance(null, clusters)

    def of_block(span: slice) -> Array:
        x = X.take(span)
        alike = np.maximum(squared_lengths(sums @ x) - squared_lengths(x), 0)
        modelled = null.tau * null.precision.quadratic_forms(x)
        return 1 + excess * alike / np.maximum(modelled, 1e-300)

    return np.concatenate(list(in_parallel(of_block, X.spans())))


def product_inflation(null: NullModel, X: Columns, clusters: Array) -> float:
    """The same for a product of two unlinked features, which a cluster shares to the square."""
    sizes = np.bincount(clusters)
    others = sizes @ (sizes - 1) / len(clusters)
    by_chance = len(sizes) / len(clusters)
    shared = max(_between_share(X, clusters) - by_chance, 0) / (1 - by_chance)
    correlation = _excess_covariance(null, clusters) / np.mean(null.residuals**2)
    return float(1 + correlation * others * shared**2)


def _between_share(X: Columns, clusters: Array) -> float:
    means = cluster_means(clusters)
    sums = [(np.sum((means @ x)[clusters] ** 2), np.sum(x**2)) for x in some_columns(X)]
    between, whole = np.sum(sums, axis=0)
    return float(between / whole)
