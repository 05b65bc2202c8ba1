"""GOALS for a probability, a rate or a risk, from the scores on the scale of its link."""

from collections.abc import Iterator

import numpy as np

from goals.importance._plan import Plan
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scores
from goals.utils._types import Array

NEGLIGIBLE = 1e-6


class ResponseScorer(KernelScorer):
    """Uncertainty is that of the link's scores, times the slope that carries them over."""

    in_response = True

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        for block in super().scores(plan, uncertainty):
            slopes = self._slopes(plan, block)
            block.local = slopes * block.local
            for i, feature in enumerate(plan.members[plan.bounds[block.units]].tolist()):
                if feature in self.encoding.levels:
                    block.local[:, i] = self._switched(feature)
            if block.sd is not None:
                block.sd = block.sd * self.average(slopes)
            yield block

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        slopes = self._unit_slopes(plan, unit)
        return super().local_covariance(plan, unit) * slopes * slopes.T

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        return super().sum_variances(plan, unit, weights * self._unit_slopes(plan, unit).T)

    def covariance(self, plan: Plan) -> Array:
        slopes = np.empty(len(plan))
        for block in super().scores(plan, False):
            slopes[block.units] = self.average(self._slopes(plan, block))
        return super().covariance(plan) * np.outer(slopes, slopes)

    def at_levels(self, feature: int, alpha: Array | None = None) -> Array:
        latent = super().at_levels(feature, alpha)
        at_own_level = latent[np.arange(len(latent)), self._codes(feature), None]
        return self.posterior.family.response(self.latent[:, None] + latent - at_own_level)

    def _unit_slopes(self, plan: Plan, unit: int) -> Array:
        unit_plan = plan.only(np.array([unit]))
        return self._slopes(unit_plan, next(super().scores(unit_plan, False)))

    def _slopes(self, plan: Plan, block: Scores) -> Array:
        """The change in the response for each unit of the block's changes in the link."""
        changes = block.local.copy()
        if plan.limits is not None:
            changes *= self.ways(plan.only(block.units))
        for i, feature in enumerate(plan.members[plan.bounds[block.units]].tolist()):
            if feature in self.encoding.levels:  # a row at another level switches back
                changes[:, i] = np.where(self._codes(feature), -1, 1) * block.local[:, i]
        changes[np.abs(changes) < NEGLIGIBLE] = NEGLIGIBLE
        response = self.posterior.family.response
        latent = self.latent[:, None]
        return (response(latent + changes) - response(latent)) / changes
