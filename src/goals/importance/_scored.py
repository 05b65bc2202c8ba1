"""Scores as the package passes them around. `Explanation` is their public face."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from goals.association._loci import find_loci
from goals.association._scan import Scan
from goals.importance._plan import Plan
from goals.importance._significance import Directions
from goals.importance._tester import Tester
from goals.importance.scorers._drawn import DrawnScorer
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._network import NetworkScorer
from goals.importance.scorers._scorer import Scorer
from goals.mixed_model._score_test import Association
from goals.models._encoding import level_name
from goals.utils._numbers import from_logs
from goals.utils._types import Array


def has_sd(scorer: Scorer) -> bool:
    return isinstance(scorer, KernelScorer | NetworkScorer | DrawnScorer)


@dataclass(frozen=True)
class Origin:
    """The model and shifts behind a result. `sign` is None for Shapley values."""

    scorer: Scorer
    plan: Plan
    sign: int | None
    scan: Scan | None = None
    estimates: Association | None = None
    widening: pd.Series | None = None  # of each unit's sds, by clusters or time
    tests_training_rows: bool = False  # where other rows are scored

    @property
    def has_posterior(self) -> bool:
        return self.sign is not None and has_sd(self.scorer)

    def plan_of(self, name: Any) -> Plan:
        return self.plan.only(self.plan.names.get_indexer([name]))

    def sd_of_sums(self, name: Any, weights: Array) -> Array:
        """Of weighted sums of a unit's local scores. `weights` has a row for each sum."""
        plan = self.plan_of(name)
        variances = np.maximum(self.scorer.sum_variances(plan, 0, weights), 0)
        return np.sqrt(variances) * self.widening_of(plan)

    def widening_of(self, plan: Plan) -> Array:
        """Of these units' sds, where rows share their noise or count unequally."""
        if self.widening is not None:
            return self.widening.to_numpy()[self.plan.names.get_indexer(plan.names)]
        if isinstance(self.scorer, KernelScorer):
            return np.sqrt(Tester(self.scorer, None).design_effects(plan))
        return np.ones(len(plan))


@dataclass(frozen=True)
class FeatureValues:
    """X beside the local scores: NaN for a group, and a position in `levels` for a category."""

    matrix: Array
    levels: dict[int, list[str]]


@dataclass(frozen=True)
class Scored:
    """`table` is in input order. Scores from a file have `stored` values in place of an origin."""

    local: pd.DataFrame
    table: pd.DataFrame
    origin: Origin | None
    test: str | None = None
    stored: FeatureValues | None = None
    partners: dict[Any, Any] = field(default_factory=dict)  # by name, where one is likely
    logs: pd.DataFrame = field(default_factory=pd.DataFrame)  # of the table's p and q
    local_sd: pd.DataFrame | None = None  # of a few features, kept for their plots
    row_weights: Array | None = None  # sampling weights

    def for_files(self, table: pd.DataFrame) -> pd.DataFrame:
        """Rows of the table, in which no p or q has been rounded to 0."""
        return from_logs(table.assign(**self.logs.reindex(table.index)), tiny=True)

    def loci(self, positions: pd.DataFrame) -> tuple[pd.DataFrame, float]:
        assert self.origin and isinstance(self.origin.scorer, KernelScorer)
        columns = Directions(self.origin.scorer.posterior, self.origin.plan, adjusted=True)
        loci, level = find_loci(
            self.table.assign(**self.logs), positions, self.origin.scan, columns
        )
        return from_logs(loci, tiny=True), level

    def feature_values(self) -> FeatureValues:
        if self.origin is None:
            assert self.stored
            return self.stored
        scorer = self.origin.scorer
        plan = self.origin.plan
        plan = plan.only(plan.names.get_indexer(self.local.columns))
        single = np.diff(plan.bounds) == 1
        features = plan.members[plan.bounds[:-1]]
        matrix = np.full(self.local.shape, np.nan)
        if single.any():
            matrix[:, single] = scorer.values(features[single])
        known = scorer.encoding.levels
        levels = {i: list(map(level_name, known[f])) for i, f in enumerate(features) if f in known}
        return FeatureValues(matrix, levels)
