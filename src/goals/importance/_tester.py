"""Every test beside a model's scores, by a table's route or by a genome's."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from goals.association._diagnostics import check_genome
from goals.association._genome import GenomeTests
from goals.association._genome_clusters import (
    averaged_posterior,
    moulton_factors,
)
from goals.association._locus_pairs import locus_pairs, named_pairs
from goals.association._null_models import whole_null_model
from goals.association._table import (
    Effect,
    Interaction,
    TableTests,
    fits_a_table,
    looks_like_genotypes,
)
from goals.importance._plan import Plan
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._kernel import KernelScorer
from goals.mixed_model._dependence import cluster_means
from goals.mixed_model._pvalues import (
    benjamini_hochberg,
    normal_log_p,
    p_and_q,
    sidak,
    weighted_min_p,
)
from goals.models._data import Data
from goals.models._settings import MOST_TABLE_FEATURES
from goals.utils._errors import InputError
from goals.utils._progress import progress_bar
from goals.utils._types import Array, Arrays

# Of the level for `p_any` in a genome: a line, dominance and interaction. Dominance is the rarest.
ANY_SHARES = [0.5, 0.1, 0.4]


@dataclass(frozen=True)
class UnitTests:
    """For each unit: z of its average effect, ln p of any effect and of an interaction, and its
    likeliest partner, or −1."""

    z: Array
    any_effect: Array
    interaction: Array
    partner: Array


class Tester:
    """`labels` are chromosomes, in the model's order. What is dear is made once, on first use.

    Every p and q that it gives is a logarithm.
    """

    def __init__(
        self, scorer: Any, labels: Array | None, data: Data | None = None, as_table: bool = False
    ) -> None:
        """`data` is a table to test, beside any model. Without it, the scorer is a process's."""
        self.scorer = scorer
        self.labels = labels
        self.of_process = data is None
        self.data = data or scorer.posterior.data
        could_be_table = labels is None and fits_a_table(self.data)
        if as_table and not could_be_table:
            raise InputError(
                f"The conditional test takes up to {MOST_TABLE_FEATURES} features, and no "
                f"chromosomes."
            )
        is_open = could_be_table and self.of_process and not as_table
        self.is_taken_for_genome = is_open and looks_like_genotypes(self.data)
        self.is_table = could_be_table and not self.is_taken_for_genome

    @property
    def is_of_other_rows(self) -> bool:
        """Than those that are scored."""
        return self.of_process and self.scorer.rows.Z is not self.scorer.posterior.training

    @property
    def has_learnt_weights(self) -> bool:
        return self.scorer.weighting is not None and self.scorer.weighting.inclusion is not None

    @cached_property
    def unbiased(self) -> KernelScorer:
        """What a genome's tests are made on: no learnt weights, and no replicates."""
        scorer = self.scorer.unbiased()
        sampling = scorer.posterior.sampling = self.scorer.posterior.sampling
        if self.is_table:
            return scorer
        if sampling.dependence.places is not None:
            raise InputError(
                f"time serves the tests of a table, of up to {MOST_TABLE_FEATURES} features and "
                f"no chromosomes, and so does space. For a genome, name batches as clusters, or "
                f"time as a covariate."
            )
        check_genome(scorer.posterior)
        averaged = averaged_posterior(scorer.posterior)
        if averaged is None:
            return scorer
        rows = Rows(averaged.geometry, averaged.training)
        return KernelScorer(
            scorer.model, averaged, rows, scorer.encoding, pd.RangeIndex(rows.count)
        )

    def design_effects(self, plan: Plan) -> Array:
        """By what the way in which the rows were collected multiplies each unit's variances."""
        if not self.of_process:  # other models' sds know nothing of it
            return np.ones(len(plan))
        by_feature = np.ones(len(self.data.encoding.names))
        family = self.data.family
        if not family.serves_genomes:
            by_column = family.design_effects(self.data.source.take(slice(None)))
            by_feature *= np.maximum.reduceat(by_column, self.data.encoding.starts[:-1])
        if self.data.sampling.dependence and not self.scorer.allows_for_dependence:
            by_feature *= self._effects_of_dependence()
        return np.maximum.reduceat(by_feature[plan.members], plan.bounds[:-1])

    def _effects_of_dependence(self) -> Array:
        posterior = self.scorer.posterior
        if self.is_table:
            return self.table.design_effects(posterior.tau * posterior.noise)
        return self.moulton_factors * len(posterior.residual) / self.unbiased.rows.count

    @cached_property
    def moulton_factors(self) -> Array:
        """By what clusters multiply the variance of each feature's score in a genome's test."""
        posterior = self.unbiased.posterior
        starts = posterior.geometry.encoding.starts[:-1]
        if (clusters := posterior.sampling.dependence.clusters) is None:
            return np.ones(len(starts))
        by_column = moulton_factors(whole_null_model(posterior), posterior.training, clusters)
        return np.maximum.reduceat(by_column, starts)

    @cached_property
    def table(self) -> TableTests:
        return TableTests(self.data)

    @cached_property
    def genome(self) -> GenomeTests:
        return GenomeTests(self.unbiased.posterior, self.labels)

    def in_table(self, plan: Plan, whole: bool, progress: bool | None) -> UnitTests:
        """Unless `whole`, only z is found."""
        z, any_effect, interaction = np.full((3, len(plan)), np.nan)
        partner = np.full(len(plan), -1)
        steps = self._steps(plan)
        table = self.table

        def test(unit: int) -> tuple[Effect, Interaction | None]:
            members = plan.features_of(unit)
            effect = table.effect(members, steps[members], whole)
            return effect, table.interaction(members) if whole else None

        with progress_bar(len(plan), "Tests", progress) as bar:
            for unit, (effect, found) in enumerate(table.each(test, range(len(plan)))):
                z[unit] = effect.z
                any_effect[unit] = effect.any_effect
                if found:
                    interaction[unit] = found.log_p
                    partner[unit] = found.partner
                bar.update()
        if len(plan) == len(plan.members) == len(self.table.names):
            log_p = any_effect if whole else normal_log_p(z)
            self.table.warn_of_hidden_sets(log_p[np.argsort(plan.members)])
        return UnitTests(z, any_effect, interaction, partner)

    def in_genome(self, plan: Plan, z: Array) -> UnitTests:
        """From each member's `z`. A group counts by its best member."""
        found = self.genome.by_feature
        interaction = found.interaction[plan.members]
        parts = [normal_log_p(z), found.curvature[plan.members], interaction]

        def of_units(log_p: Array) -> Array:
            return sidak(np.minimum.reduceat(log_p, plan.bounds[:-1]), np.diff(plan.bounds))

        any_effect = of_units(weighted_min_p(parts, ANY_SHARES))
        return UnitTests(z, any_effect, of_units(interaction), np.full(len(plan), -1))

    def pairs(self, pairs: Array, named: bool, least: int) -> pd.DataFrame:
        """Tests of these pairs of features, strongest first. Unless they were `named` in advance,
        they were chosen among all, and a genome is searched for better ones."""
        if self.is_table:
            count = len(self.scorer.encoding.names)
            log_p = self.table.of_pairs(pairs)
            log_q = benjamini_hochberg(log_p, None if named else count * (count - 1) / 2)
            first, second = pairs.T
            table = pd.DataFrame({"first": first, "second": second, "p": log_p, "q": log_q})
        elif named:
            table = named_pairs(self.genome, pairs)
        else:
            return locus_pairs(self.genome, self.genome.starts[pairs], least)
        return table.sort_values("p", kind="stable", ignore_index=True)

    def significant_pairs(self, level: float) -> pd.DataFrame:
        count = len(self.scorer.encoding.names) if self.is_table else 0
        every_pair = np.array(list(combinations(range(count), 2)), int).reshape(-1, 2)
        found = self.pairs(every_pair, named=False, least=0)
        return found[found["q"] < np.log(level)]

    def with_environment(self, values: Array) -> Arrays:
        """Each feature against a covariate, given as its one column or as one-hot columns."""
        if not self.is_table:
            clusters = self.scorer.posterior.sampling.dependence.clusters
            if clusters is not None and self.unbiased.rows.count < len(values):
                values = cluster_means(clusters) @ values
            return p_and_q(self.genome.with_environment(values))
        count = len(self.scorer.encoding.names)
        pairs = np.column_stack([np.arange(count), np.full(count, count)])
        return p_and_q(TableTests(self.data, (values,)).of_pairs(pairs, exactly=True))

    def _steps(self, plan: Plan) -> Array:
        """Each feature's mean shift in sds. A category's points from its reference to the rest."""
        with np.errstate(invalid="ignore"):  # a weight of 0 has no scale
            steps = np.nan_to_num(plan.mean_shift / self.scorer.unit_size("sd"), nan=1)
        steps[list(self.scorer.encoding.levels)] = 1
        return steps
