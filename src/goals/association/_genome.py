"""Tests of interactions among many features, against their additive model.

Features on one chromosome are never paired, nor any that are in LD: two markers that tag an unseen
cause would pass for an interaction.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from goals.association._genome_clusters import product_inflation
from goals.association._leads import find_leads, haplotype_terms
from goals.association._marginal_epistasis import CONTROLS, MarginalEpistasis
from goals.association._null_models import additive_null, lead_effects, standardised
from goals.association._products import Products
from goals.association._smooth_basis import SmoothBasis
from goals.mixed_model._pair_scan import Block, scan_pairs
from goals.mixed_model._precision import column_span
from goals.mixed_model._pvalues import normal_log_p, sidak, weighted_min_p
from goals.models._posterior import Posterior
from goals.models.learning._features import curvature, unit_length
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_LEADS = 100  # each is a partner of every feature, at the cost of a thin product
MOST_SUMMED = 24  # weaker leads add more degrees of freedom to the sum than signal
MOST_LEAD_WEIGHT = 10  # a lead counts by its |z|, but one huge locus must not drown the others
# Two features are in LD from this r². Without chromosomes, any clear correlation has to count.
LINKED_ACROSS_CHROMOSOMES = 0.5
LINKED_WITHOUT_CHROMOSOMES = 0.02
CHANCE_CHI2 = 20  # over N, the r² that unrelated features all but never reach
# All pairs are scanned where that takes no more multiplications than four N × N × J products. These
# are the least and the most that are allowed: under a second, and some seconds.
LEAST_WORK = 3e10
MOST_WORK = 4e11
EXPOSURE_SHAPES = 8  # of its curve in the null model: few degrees of freedom for a cohort
WIDTH = 2048  # columns in a block of the scan
ROUGH_Z = 4.2  # a weaker pair could not pass among so many
MOST_CHECKED = 1000  # of each two blocks; more are the same few pairs, through LD
# Of the level. Most interactions that can be found involve loci with effects of their own.
SHARES = {"sum": 0.9, "best": 0.05, "scan": 0.05}
SPREAD_SHARE = 0.3  # of a lead's level, for an interaction that is spread thinly over the genome


@dataclass(frozen=True)
class FeatureTests:
    """ln p of each feature's interaction with any other, and of its curvature (dominance)."""

    interaction: Array
    curvature: Array


@dataclass(frozen=True)
class PairScan:
    """The pairs of columns that stand out among all, their z, and how many were searched."""

    pairs: Array
    z: Array
    searched: float


class GenomeTests:
    """`labels` are the features' chromosomes, if known. Everything here is by encoded column."""

    def __init__(self, posterior: Posterior, labels: Array | None) -> None:
        self.posterior = posterior
        self.X = standardised(posterior)
        self.starts = posterior.geometry.encoding.starts
        self.owner = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        self.placed = labels is not None and len(set(labels)) > 1
        self.sets = pd.factorize(labels)[0][self.owner] if self.placed else self.owner
        self.leads = find_leads(self.X, posterior.residual, posterior.covariates, MOST_LEADS)
        lead_columns = self.X.take(self.leads.columns)
        fixed = lead_effects(posterior, lead_columns)
        if self.placed:
            local = haplotype_terms(self.X, posterior.residual, fixed, self.leads, self.sets)
            fixed = np.hstack([fixed, local])
        self.null = additive_null(posterior, fixed)
        if (clusters := posterior.sampling.dependence.clusters) is not None:
            inflation = product_inflation(self.null, self.X, clusters)
            self.null = replace(self.null, inflation=max(self.null.inflation, inflation))
        self.with_leads = Products(self.null, lead_columns)

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        with progress_bar(self.X.shape[1], "Interactions") as bar:
            for span in self.X.spans():
                yield span, np.asfortranarray(self.X.take(span), dtype=np.float32)
                bar.update(span.stop - span.start)

    def apart(self, first: Array, second: Array, correlations: Array) -> Array:
        """Which of these pairs of columns may be tested."""
        linked = LINKED_WITHOUT_CHROMOSOMES + CHANCE_CHI2 / self.X.shape[0]
        linked = LINKED_ACROSS_CHROMOSOMES if self.placed else linked
        return (self.sets[first] != self.sets[second]) & (correlations**2 < linked)

    def apart_from_leads(self, span: slice, x: Array) -> Array:
        """Columns × leads."""
        correlations = x.T @ self.with_leads.partners / len(x)
        columns = np.arange(span.start, span.stop)[:, None]
        return self.apart(columns, self.leads.columns, correlations)

    @cached_property
    def by_feature(self) -> FeatureTests:
        summed, best, curved = np.zeros((3, self.X.shape[1]))
        alone = Products(self.null, np.ones((self.X.shape[0], 1)))
        strongest = slice(MOST_SUMMED)
        with_strongest = Products(self.null, self.with_leads.partners[:, strongest])
        spread = self._marginal_epistasis()
        for span, x in self.blocks():
            if spread:
                spread.add(x, self.sets[span])
            curved[span] = normal_log_p(alone.of(unit_length(curvature(x))).z)[:, 0]
            if not len(self.leads.z):
                continue
            found = self.with_leads.of(x)
            counts = self.apart_from_leads(span, x)
            best_z = (np.abs(found.z) * counts).max(axis=1)
            best[span] = sidak(normal_log_p(best_z), counts.sum(axis=1))
            weights = counts * np.minimum(self.leads.z, MOST_LEAD_WEIGHT)
            summed[span] = with_strongest.variance_component_log_p(
                x, found.only(strongest), weights[:, strongest]
            )

        log_p = self._best_scanned()
        if len(self.leads.z):
            log_p = weighted_min_p([summed, best, log_p], list(SHARES.values()))
        if spread:
            leads = self.leads.columns
            log_p[leads] = weighted_min_p(
                [log_p[leads], spread.log_p()], [1 - SPREAD_SHARE, SPREAD_SHARE]
            )
        return FeatureTests(self._of_features(log_p), self._of_features(curved))

    def _marginal_epistasis(self) -> MarginalEpistasis | None:
        leads = self.leads.columns
        if not self.placed or not len(leads):
            return None
        tested = np.append(leads, np.linspace(0, self.X.shape[1] - 1, CONTROLS).astype(int))
        residuals = self.with_leads.residuals
        return MarginalEpistasis(
            residuals, self.X.take(tested), self.sets[tested], len(leads), self.sets.max() + 1
        )

    def _best_scanned(self) -> Array:
        """ln p of each column's best pair in the scan, allowing for all its partners."""
        log_p = np.zeros(self.X.shape[1])
        partners = 2 * self.scan.searched / len(log_p)
        for side in self.scan.pairs.T:
            np.minimum.at(log_p, side, sidak(normal_log_p(self.scan.z), partners))
        return log_p

    def with_environment(self, values: Array) -> Array:
        """Each feature's ln p against a covariate's columns."""
        if values.shape[1] > 1:
            basis = SmoothBasis.of_levels(values)
        else:
            basis = SmoothBasis.of_number(values[:, 0], EXPOSURE_SHAPES)
        # A variant that only raises the exposure would otherwise pass for part of its curve.
        fixed = np.hstack([self.null.covariates, basis.columns, basis.tails])
        products = Products(self.null.given(column_span(fixed, 1e-6)), basis.plain)
        log_p = np.empty(self.X.shape[1])
        for span, x in self.blocks():
            found = products.of(x)
            if found.scores.shape[1] > 1:
                log_p[span] = products.variance_component_log_p(x, found, np.ones_like(found.z))
            else:
                log_p[span] = normal_log_p(found.z)[:, 0]
        return self._of_features(log_p)

    @cached_property
    def scan(self) -> PairScan:
        """With curvature, where that is affordable, it covers every table of two genotypes."""
        samples, count = self.X.shape
        budget = np.clip(4.0 * samples**2 * count, LEAST_WORK, MOST_WORK)
        if samples * count**2 > budget:
            return PairScan(np.empty((0, 2), dtype=int), np.empty(0), 0)
        x = np.hstack([block for _, block in self.blocks()])
        if samples * (2 * count) ** 2 <= budget:
            x = np.hstack([x, unit_length(curvature(x)) * np.float32(samples**0.5)])
        varying = np.flatnonzero(x.any(axis=0))
        x = np.asfortranarray(x[:, varying])

        def allowed(first: Array, second: Array) -> Array:
            return (first < second) & (self.sets[first % count] != self.sets[second % count])

        all_pairs = [np.empty((0, 2), dtype=int)]
        all_z = [np.empty(0)]
        for strong in scan_pairs(
            lambda span: Block(x[:, span], varying[span]),
            len(varying),
            WIDTH,
            self.with_leads.residuals / np.float32(samples**0.5),
            ROUGH_Z,
            allowed,
            MOST_CHECKED,
        ):
            pairs = np.column_stack([strong.first.labels, strong.second.labels]) % count
            all_pairs.append(pairs)
            all_z.append(self.paired(pairs, strong.first.columns, strong.second.columns))
        z = np.nan_to_num(np.concatenate(all_z))
        searched = len(varying) * (len(varying) - 1) / 2
        return PairScan(np.vstack(all_pairs)[z != 0], z[z != 0], searched)

    def paired(self, pairs: Array, first: Array, second: Array) -> Array:
        """z of the products of two matrices' columns; NaN where the pair does not count."""
        correlations = np.einsum("ij,ij->j", first, second) / len(first)
        z = Products(self.null, first).paired(second)
        return np.where(self.apart(pairs[:, 0], pairs[:, 1], correlations), z, np.nan)

    def z_of(self, pairs: Array) -> Array:
        return self.paired(pairs, self.X.take(pairs[:, 0]), self.X.take(pairs[:, 1]))

    def _of_features(self, log_p: Array) -> Array:
        """A category counts by its best level."""
        return sidak(np.minimum.reduceat(log_p, self.starts[:-1]), np.diff(self.starts))
