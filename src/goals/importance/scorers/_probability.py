"""GOALS for a binary outcome on the scale of probability, from the scores of its log-odds."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import expit

from goals.importance._plan import Plan
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scores
from goals.importance.scorers._switches import level_switches
from goals.models._fitting import function_at
from goals.utils._types import Array

NEGLIGIBLE = 1e-6


class ProbabilityScorer(KernelScorer):
    """Uncertainty is that of the log-odds scores, times the slope that carries them over."""

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        for block in super().scores(plan, uncertainty):
            slopes = self._slopes(plan, block)
            block.local = slopes * block.local
            for i, feature in enumerate(
                plan.members[plan.bounds[block.units]].tolist() if self.encoding.levels else []
            ):
                if feature in self.encoding.levels:
                    block.local[:, i] = self._switched(feature)
            if block.sd is not None:
                block.sd = block.sd * slopes.mean(axis=0)
            yield block

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        unit_plan = plan.only(np.array([unit]))
        slopes = self._slopes(unit_plan, next(super().scores(unit_plan, False)))
        return super().local_covariance(plan, unit) * slopes * slopes.T

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        unit_plan = plan.only(np.array([unit]))
        slopes = self._slopes(unit_plan, next(super().scores(unit_plan, False)))
        return super().sum_variances(plan, unit, weights * slopes.T)

    def covariance(self, plan: Plan) -> Array:
        slopes = np.empty(len(plan))
        for block in super().scores(plan, False):
            slopes[block.units] = self._slopes(plan, block).mean(axis=0)
        return super().covariance(plan) * np.outer(slopes, slopes)

    def at_levels(self, feature: int, alpha: Array | None = None) -> Array:
        latent = super().at_levels(feature, alpha)
        at_own_level = latent[np.arange(len(latent)), self._codes(feature), None]
        return expit(self._latent + latent - at_own_level)

    def with_values(self, feature: int, values: Array) -> KernelScorer:
        other = super().with_values(feature, values)
        vars(other).update(_fixed=self._fixed)
        vars(other).pop("_latent", None)
        return other

    @cached_property
    def _fixed(self) -> Array:
        """The training rows keep their own covariates. Other rows get the averages."""
        fixed = self.posterior.fixed
        assert fixed is not None
        at_training_rows = self.rows.Z is self.posterior.training
        return fixed if at_training_rows else np.full(self.rows.count, fixed.mean())

    @cached_property
    def _latent(self) -> Array:
        return (self._fixed + function_at(self.posterior, self.rows.Z))[:, None]

    def _slopes(self, plan: Plan, block: Scores) -> Array:
        """The change in probability for each unit of the block's changes in the log-odds."""
        changes = block.local
        if plan.limits is not None:
            changes = changes * self.ways(plan.only(block.units))
        before = expit(self._latent)
        tiny = np.abs(changes) < NEGLIGIBLE
        chord = (expit(self._latent + changes) - before) / np.where(tiny, 1, changes)
        return np.where(tiny, before * (1 - before), chord)

    def _switched(self, feature: int) -> Array:
        """A level's score averages several switches, which must each be carried over first."""
        chances = self.at_levels(feature)
        origins, targets, weights = level_switches(self._codes(feature), chances.shape[1])
        return weights @ (chances[origins, targets] - expit(self._latent[origins, 0]))
