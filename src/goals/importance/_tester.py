"""Every test of a fitted process, by the route that suits its features: a table's or a genome's."""

from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from goals.association._genome import GenomeTests
from goals.association._laws import best_of, false_discovery, joined, normal_tail, p_and_q
from goals.association._locus_pairs import locus_pairs, named_pairs
from goals.association._table import TableTests, is_table
from goals.ground._progress import progress_bar
from goals.ground._types import Array, Arrays
from goals.importance._plan import Plan
from goals.importance.scorers._kernel import KernelScorer
from goals.models._likelihood import Gaussian

ANY_SHARES = [0.5, 0.1, 0.4]  # of the level in a genome: a line, curvature and interaction


class Tester:
    """`labels` are chromosomes, in the model's order. What is dear is made once, on first use.

    Every p and q that it gives is a logarithm.
    """

    def __init__(self, scorer: KernelScorer, labels: Array | None) -> None:
        self.scorer, self.labels = scorer, labels
        learnt = scorer.weighting is not None and scorer.weighting.inclusion is not None
        self.sparse = learnt and isinstance(scorer.posterior.likelihood, Gaussian)
        self.is_table = labels is None and is_table(scorer.posterior)

    @cached_property
    def unbiased(self) -> KernelScorer:
        return self.scorer.unbiased()

    @cached_property
    def table(self) -> TableTests:
        return TableTests(self.scorer.posterior)

    @cached_property
    def genome(self) -> GenomeTests:
        return GenomeTests(self.unbiased.posterior, self.labels)

    def in_table(self, plan: Plan, whole: bool, progress: bool | None) -> Array:
        """Stacked for each unit: z; and if `whole`, ln p of any effect and of an interaction, and
        the likeliest partner."""
        found, steps = np.full((4, len(plan)), np.nan), self._steps(plan)
        with progress_bar(len(plan), "Tests", progress) as bar:
            for unit in range(len(plan)):
                members = plan.features_of(unit)
                found[:2, unit] = self.table.effect(members, steps[members], whole)
                found[2:, unit] = self.table.interaction(members) if whole else np.nan
                bar.update()
        return found

    def in_genome(self, plan: Plan, z: Array) -> Array:
        """ln p of any effect and of an interaction, from each member's `z`. A group counts by its
        best member."""
        interaction, curved = (own[plan.members] for own in self.genome.by_feature)
        each = np.array([joined([normal_tail(z), curved, interaction], ANY_SHARES), interaction])
        return best_of(np.minimum.reduceat(each, plan.bounds[:-1], axis=1), np.diff(plan.bounds))

    def pairs(self, pairs: Array, named: bool, least: int) -> pd.DataFrame:
        """Tests of these pairs of features, strongest first. Unless they were `named` in advance,
        they were chosen among all, and a genome is searched for better ones."""
        if self.is_table:
            log_p, count = self.table.of_pairs(pairs), len(self.table.shapes)
            q = false_discovery(log_p, None if named else count * (count - 1) / 2)
            table = pd.DataFrame({"first": pairs[:, 0], "second": pairs[:, 1], "p": log_p, "q": q})
        elif named:
            table = named_pairs(self.genome, pairs)
        else:
            return locus_pairs(self.genome, self.genome.starts[pairs], least)
        return table.sort_values("p", kind="stable", ignore_index=True)

    def significant_pairs(self, level: float) -> pd.DataFrame:
        count = len(self.scorer.encoding.names) if self.is_table else 0
        found = self.pairs(
            np.array(list(combinations(range(count), 2)), int).reshape(-1, 2), False, 0
        )
        return found[found["q"] < np.log(level)]

    def with_environment(self, values: Array) -> Arrays:
        """Each feature against a covariate, given as its one column or as one-hot columns."""
        if self.is_table:
            features = np.arange(len(self.scorer.encoding.names))
            pairs = np.column_stack([features, np.full(len(features), len(features))])
            log_p = TableTests(self.scorer.posterior, (values,)).of_pairs(pairs, exactly=True)
        else:
            log_p = self.genome.with_environment(values)
        return p_and_q(log_p)

    def _steps(self, plan: Plan) -> Array:
        """Each feature's mean shift in sds. A category's points from its reference to the rest."""
        with np.errstate(invalid="ignore"):  # a weight of 0 has no scale
            steps = np.nan_to_num(plan.mean_shift / self.scorer.unit_size("sd"), nan=1)
        steps[list(self.scorer.encoding.levels)] = 1
        return steps
