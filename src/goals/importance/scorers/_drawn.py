"""Intervals from draws of the local scores, whether of a posterior or of a bootstrap."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator

import numpy as np

from goals.importance._plan import Plan
from goals.importance.scorers._scorer import Scorer, Scores
from goals.mixed_model._precision import squared_lengths
from goals.utils._types import Array


class DrawnScorer(Scorer):
    allows_for_dependence = True

    @abstractmethod
    def _local(self, plan: Plan, unit: int, draws: bool) -> Iterable[tuple[slice, Array]]:
        """Blocks of rows × the local scores and, if asked, their draws."""

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        weights = np.ones(len(self.samples)) if self.row_weights is None else self.row_weights
        for unit in range(len(plan)):
            local = np.empty((len(self.samples), 1))
            totals = np.zeros(1)
            for rows, values in self._local(plan, unit, draws=uncertainty):
                local[rows] = values[:, :1]
                totals = totals + weights[rows] @ values
            sd = np.linalg.norm(_deviations(totals[None]), axis=1) / weights.sum()
            yield Scores(np.array([unit]), local, sd if uncertainty else None)

    def local_variances(self, plan: Plan, unit: int) -> Array:
        blocks = self._local(plan, unit, draws=True)
        return np.concatenate([squared_lengths(_deviations(values).T) for _, values in blocks])

    def local_root(self, plan: Plan, unit: int) -> Array:
        return np.vstack([_deviations(values) for _, values in self._local(plan, unit, draws=True)])

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        blocks = self._local(plan, unit, draws=True)
        sums = np.sum([weights[:, rows] @ values for rows, values in blocks], axis=0)
        return squared_lengths(_deviations(sums).T)

    def covariance(self, plan: Plan) -> Array:
        root = np.array([self.average(self.local_root(plan, unit)) for unit in range(len(plan))])
        return root @ root.T


def _deviations(values: Array) -> Array:
    """From rows × the estimate and the draws: R, where RRᵀ is the rows' covariance about it."""
    return (values[:, 1:] - values[:, :1]) / np.sqrt(max(values.shape[1] - 1, 1))
