"""GOALS for one of several classes. Each is fitted against the rest, and their chances are then
scaled to add up to 1. Intervals and tests are those of the class's own fit."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from goals.importance._plan import Plan
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scores
from goals.utils._types import Array


class ClassScorer(KernelScorer):
    in_response = True

    def __init__(self, each: list[KernelScorer], place: int) -> None:
        self.each = each
        self.place = place
        self.own = own = each[place]
        super().__init__(own.model, own.posterior, own.rows, own.encoding, own.samples)
        self.allows_for_dependence = own.allows_for_dependence

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        changes = np.empty((len(self.each), len(self.samples), len(plan)))
        sd = np.empty(len(plan))
        for scorer, local in zip(self.each, changes, strict=True):
            for block in scorer.scores(plan, uncertainty and scorer is self.own):
                local[:, block.units] = block.local
                if block.sd is not None:
                    sd[block.units] = block.sd
        ways = self.ways(plan)
        before = self._chances[..., None]
        local = ways * (self._share(before + ways * changes) - self._share(before))
        for unit, feature in enumerate(plan.members[plan.bounds[:-1]].tolist()):
            if feature in self.encoding.levels:
                local[:, unit] = self._switched(feature)
        for unit in range(len(plan)):
            yield Scores(np.array([unit]), local[:, [unit]], sd[[unit]] if uncertainty else None)

    def predictions(self) -> Array:
        return self._share(self._chances)

    def at_levels(self, feature: int, alpha: Array | None = None) -> Array:
        return self._share(np.array([scorer.at_levels(feature) for scorer in self.each]))

    def with_values(self, feature: int, values: Array) -> KernelScorer:
        other = ClassScorer([each.with_values(feature, values) for each in self.each], self.place)
        other.row_weights = self.row_weights
        return other

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        return self.own.local_covariance(plan, unit)

    def local_variances(self, plan: Plan, unit: int) -> Array:
        return self.own.local_variances(plan, unit)

    def local_root(self, plan: Plan, unit: int) -> Array:
        return self.own.local_root(plan, unit)

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        return self.own.sum_variances(plan, unit, weights)

    def covariance(self, plan: Plan) -> Array:
        return self.own.covariance(plan)

    @property
    def has_cheap_intervals(self) -> bool:
        return self.own.has_cheap_intervals

    @cached_property
    def _chances(self) -> Array:
        return np.array([each.posterior.family.response(each.latent) for each in self.each])

    def _share(self, chances: Array) -> Array:
        return chances[self.place] / chances.sum(axis=0)
