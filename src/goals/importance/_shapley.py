"""Shapley values of an RBF model against one baseline row, by Gauss–Legendre quadrature.

With kᵢₗ the kernel factor of feature l between x and training row i, and bᵢₗ that of the baseline,

    φⱼ(x) = Σᵢ αᵢ ∫₀¹ (kᵢⱼ − bᵢⱼ) / uᵢⱼ · Πₗ uᵢₗ dt,    uᵢₗ = bᵢₗ + t (kᵢₗ − bᵢₗ).

One pass over the features sums log u, and a second hands out each feature's share.
Among thousands of features each u hardly moves with t, so both passes visit only a few values of t,
and the quadrature's nodes are interpolated between them.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import roots_legendre

from goals.importance._plan import locate, make_plan
from goals.importance._result import Explanation
from goals.importance._scored import Origin, Scored
from goals.importance.scorers._forms import as_slice
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._model_columns import in_model_order
from goals.importance.scorers._outputs import best_of
from goals.importance.scorers._scorer import root_mean_square
from goals.models._posterior import posterior_of
from goals.models._process import Process
from goals.models._settings import ADAPTIVE
from goals.utils._columns import ArrayColumns
from goals.utils._errors import InputError
from goals.utils._frames import as_pandas
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_ROWS = 5000  # for an approximate solver
FIRST_NODES = 6  # exact for 12 features, and for more usually within the tolerance
# From so many features each u is nearly linear in t, and a parabola through three values fits it.
MANY_FEATURES = 1000
FEW_VISITS = 3
TOLERANCE = 1e-9  # of the sum of a row's values, relative to the spread of y
FEW_LEVELS = 4  # features with so few values, such as genotypes, are summed by a matrix product
PRODUCT_CELLS = 40_000_000  # 320 MB for that product
CACHE_CELLS = 60_000  # for other features, so that the arrays stay in the processor's cache


def shapley(
    model: Any,
    X: Any = None,
    *,
    baseline: Any = None,
    features: Any = None,
    progress: bool | None = None,
) -> Explanation:
    """Shapley values, which for each row sum to f̂(x) − f̂(baseline).

    Parameters
    ----------
    model : a fitted RBF `GaussianProcess`, or scikit-learn's `GaussianProcessRegressor`
    X : the rows to explain; by default the training rows
    baseline : one row, whose values stand in for absent features; by default the training means
    features : keep the local values of these features only, to save memory
    progress : show a progress bar; by default only for long work on a terminal

    Returns
    -------
    Explanation
        With the Shapley values in place of local scores.

    References
    ----------
    Shapley (1953); Owen (1972), Management Science 18:64, for the integral.

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> values = goals.shapley(model).local
    >>> gains = model.predict(X) - model.predict(X.mean(axis=0, keepdims=True))
    >>> np.allclose(values.sum(axis=1), gains)
    True
    """
    model = best_of(model)
    if isinstance(model, Process) and model.kernel == ADAPTIVE:
        raise InputError(
            'Exact Shapley values need kernel="rbf". With the adaptive one, use the local scores '
            "of goals.explain, or give its predict to the shap package."
        )
    if isinstance(model, Process) and not (family := posterior_of(model).family).serves_genomes:
        raise family.refusal("A Shapley value")
    scorer = KernelScorer.of(model, in_model_order(as_pandas(X)[0], model)[0])
    if scorer is None or scorer.rows.kernel.name != "rbf":
        raise InputError(
            "Shapley values need a fitted Gaussian process with an RBF kernel. "
            "goals.explain takes any model."
        )
    if scorer.rows.count > MOST_ROWS:
        scorer.check_exact(f"A Shapley value for each of more than {MOST_ROWS:,} rows")
    names = scorer.encoding.names
    kept = (
        np.arange(len(names))
        if features is None
        else np.unique(locate(names, features, "features"))
    )
    game = _Game(scorer, _baseline_row(scorer, baseline))
    exact = (len(names) + 1) // 2
    nodes = min(FIRST_NODES, exact)
    smooth = len(names) >= MANY_FEATURES and not scorer.weighting and scorer.rows.K.min() > 0
    visits = FEW_VISITS if smooth and game.at_baseline.min() > 0 else nodes
    while True:
        local, table, error = game.solve(nodes, visits, kept, progress)
        if visits == exact or error <= TOLERANCE * scorer.posterior.residual.std():
            break
        nodes = visits = min(2 * visits, exact)
    plan = make_plan(scorer.encoding, scorer.samples, 1.0, np.ones(len(names)), None)
    frame = pd.DataFrame(local, scorer.samples, names[kept], copy=False)
    return Explanation(Scored(frame, table.rename_axis("feature"), Origin(scorer, plan, None)))


def _baseline_row(scorer: KernelScorer, baseline: Any) -> Array:
    train = scorer.rows.X
    encoding = scorer.encoding
    if baseline is None:
        return np.zeros(train.shape[1])
    baseline = as_pandas(baseline)[0]
    if isinstance(baseline, pd.Series | dict):
        baseline = pd.DataFrame([baseline])
    named = isinstance(baseline, pd.DataFrame) and not isinstance(baseline.columns, pd.RangeIndex)
    row = baseline if named else pd.DataFrame(np.atleast_2d(baseline))
    if row.shape != (1, len(encoding.names)):
        raise InputError(f"baseline must be one row of {len(encoding.names)} features.")
    if named:
        row = row.iloc[:, locate(row.columns, encoding.names, "baseline")]
    return train.like(ArrayColumns(encoding.encode(row))).take(slice(None))[0]


def _quadrature(count: int) -> tuple[Array, Array]:
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def _interpolation(known: Array, wanted: Array) -> Array:
    """The matrix that takes a polynomial's values at some points to its values at others."""
    return np.linalg.solve(np.vander(known).T, np.vander(wanted, len(known)).T).T


class _Pair:
    """k and b from their logarithms, each divided by the larger so that neither underflows."""

    def __init__(self, log_k: Array, log_b: Array) -> None:
        self.log_scale = np.maximum(log_k, log_b)
        self.b = np.exp(log_b - self.log_scale)
        self.gap = np.exp(log_k - self.log_scale) - self.b

    def u(self, t: float) -> Array:
        mixed = self.gap * t
        mixed += self.b
        return mixed


class _LevelBlock:
    """Features with few values in the explained rows, whose sums are one-hot matrix products."""

    def __init__(self, z: Array, x: Array, baseline: Array, theta: float) -> None:
        log_b = -theta * (x - baseline) ** 2
        self.shape = z.shape
        self.levels = []
        level = z.min(axis=0)
        while np.isfinite(level).any():
            log_k = -theta * (x - np.where(np.isfinite(level), level, 0)) ** 2
            self.levels.append(((z == level).astype(float), _Pair(log_k, log_b)))
            level = np.where(z > level, z, np.inf).min(axis=0)

    def add_logs(self, nodes: Array, logs: Array) -> None:
        for t, total in zip(nodes, logs, strict=True):
            first, *others = [np.log(pair.u(t)) + pair.log_scale for _, pair in self.levels]
            total += first.sum(axis=1)
            for (one_hot, _), other in zip(self.levels[1:], others, strict=True):
                total += one_hot @ (other - first).T

    def shares(self, nodes: Array, products: Array) -> Array:
        values = np.zeros(self.shape)
        for t, product in zip(nodes, products, strict=True):
            for one_hot, pair in self.levels:
                values += one_hot * (product @ (pair.gap / pair.u(t)))
        return values


class _DenseBlock:
    """Any features, a few rows at a time. `starts` gathers one-hot columns into one player."""

    def __init__(self, z: Array, x: Array, baseline: Array, theta: float, starts: Array) -> None:
        self.z = z
        self.x = np.ascontiguousarray(x.T)
        self.theta = theta
        self.starts = starts
        self.log_b = self._log_factors(baseline[None])

    def add_logs(self, nodes: Array, logs: Array) -> None:
        for rows, pair in self._pairs():
            scale = pair.log_scale.sum(axis=1)
            for t, total in zip(nodes, logs, strict=True):
                total[rows] += np.log(pair.u(t).prod(axis=1)) + scale

    def shares(self, nodes: Array, products: Array) -> Array:
        values = np.zeros((len(self.z), len(self.starts)))
        for rows, pair in self._pairs():
            for t, product in zip(nodes, products, strict=True):
                values[rows] += ((pair.gap / pair.u(t)) @ product[rows, :, None])[..., 0]
        return values

    def _pairs(self) -> Iterator[tuple[slice, _Pair]]:
        step = max(1, CACHE_CELLS // self.x.size)
        for start in range(0, len(self.z), step):
            rows = slice(start, start + step)
            yield rows, _Pair(self._log_factors(self.z[rows]), self.log_b)

    def _log_factors(self, z: Array) -> Array:
        logs = -self.theta * (z[:, :, None] - self.x) ** 2
        return (
            logs if len(self.starts) == len(self.x) else np.add.reduceat(logs, self.starts, axis=1)
        )


class _Game:
    # A product of this many u, each above the first node, cannot underflow.
    DENSE_WIDTH = 25
    LEVEL_WIDTH = 512

    def __init__(self, scorer: KernelScorer, baseline: Array) -> None:
        self.rows = scorer.rows
        self.encoding = scorer.encoding
        self.baseline = baseline
        self.alpha = scorer.posterior.alpha
        kernel = scorer.rows.kernel
        self.at_baseline = kernel(kernel.base(ArrayColumns(baseline[None]), self.rows.X))
        self.target = (self.rows.K - self.at_baseline) @ self.alpha
        few = [
            np.count_nonzero(np.diff(np.sort(self.rows.Z.take(span), axis=0), axis=0), axis=0)
            < FEW_LEVELS
            for span in self.rows.Z.spans()
        ]
        self.few_levels = np.concatenate(few)[self.encoding.starts[:-1]]
        self.few_levels[list(self.encoding.levels)] = False

    def solve(
        self, count: int, visits: int, kept: Array, progress: bool | None
    ) -> tuple[Array, pd.DataFrame, float]:
        """The kept local values, the table, and the largest error in a row's sum."""
        nodes, weights = _quadrature(count)
        visited = _quadrature(visits)[0]
        samples = self.rows.count
        names = self.encoding.names
        local = np.empty((samples, len(kept)))
        missing = self.target.copy()
        sums = np.zeros(len(names))
        squares = np.zeros(len(names))
        step = max(1, PRODUCT_CELLS // (count * len(self.alpha)))
        starts = range(0, samples, step)
        with progress_bar(2 * len(names) * len(starts), "Shapley values", progress) as bar:
            for start in starts:
                rows = slice(start, min(start + step, samples))
                products = np.zeros((visits, rows.stop - start, len(self.alpha)))
                for features, block in self._blocks(rows):
                    block.add_logs(visited, products)
                    bar.update(len(features))
                if visits < count:  # at t = 0 and 1 the products are kernels, which are known
                    ends = np.log(np.broadcast_arrays(self.at_baseline, self.rows.K[rows]))
                    spread = _interpolation(np.r_[0, 1, visited], nodes)
                    products = np.tensordot(spread, np.concatenate([ends, products]), 1)
                np.exp(products, out=products)
                products *= weights[:, None, None] * self.alpha
                if visits < count:
                    products = np.tensordot(_interpolation(visited, nodes).T, products, 1)
                for features, block in self._blocks(rows):
                    values = block.shares(visited, products)
                    missing[rows] -= values.sum(axis=1)
                    sums[features] += values.sum(axis=0)
                    squares[features] += len(values) * root_mean_square(values) ** 2
                    wanted = np.isin(features, kept)
                    local[rows, np.searchsorted(kept, features[wanted])] = values[:, wanted]
                    bar.update(len(features))
        table = pd.DataFrame({"mean": sums / samples, "rms": np.sqrt(squares / samples)}, names)
        return local, table, float(np.abs(missing).max())

    def _blocks(self, rows: slice) -> Iterator[tuple[Array, _LevelBlock | _DenseBlock]]:
        for few, width in ((True, self.LEVEL_WIDTH), (False, self.DENSE_WIDTH)):
            chosen = np.flatnonzero(self.few_levels == few)
            for start in range(0, len(chosen), width):
                features = chosen[start : start + width]
                parts = [self.encoding.columns_of(feature) for feature in features]
                columns = as_slice(np.concatenate(parts))
                z = self.rows.Z.take(columns)[rows]
                x = self.rows.X.take(columns)
                given = z, x, self.baseline[columns], self.rows.kernel.theta
                starts = np.cumsum([0, *map(len, parts[:-1])])
                yield features, _LevelBlock(*given) if few else _DenseBlock(*given, starts)
