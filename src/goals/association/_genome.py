"""Tests of interactions among many features, against their additive model.

Features on one chromosome are never paired, nor any that are linked: two markers that tag an unseen
cause would pass for an interaction.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from goals.association._laws import best_of, joined, normal_tail
from goals.association._leads import additive_null, find_leads
from goals.association._products import Products
from goals.association._terms import Shapes
from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.models._posterior import Posterior
from goals.models.kernels._scaled import Scaled
from goals.models.learning._features import curvature, unit_length

MOST_LEADS, MOST_SUMMED = 100, 24
LINKED = 0.02  # r², where chromosomes are unknown
# All pairs are scanned where that takes no more than about one product, or very little.
LITTLE_WORK, MOST_WORK, WIDTH = 3e10, 4e11, 2048
ROUGH_Z, MOST_CHECKED = 4.2, 1000  # of each pair of blocks
SHARES = {"sum": 0.9, "best": 0.05, "scan": 0.05}  # of the level


class GenomeTests:
    """`labels` are the features' chromosomes, if known. Everything here is by encoded column."""

    def __init__(self, posterior: Posterior, labels: Array | None) -> None:
        training, self.posterior = posterior.training, posterior
        self.X = Scaled(training.source, training.centre, posterior.geometry.spread)
        self.starts = posterior.geometry.encoding.starts
        self.owner = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        self.placed = labels is not None and len(set(labels)) > 1
        self.sets = pd.factorize(labels)[0][self.owner] if self.placed else self.owner
        most = min(MOST_LEADS, self.X.shape[0] // 20)
        self.leads = find_leads(self.X, posterior.residual, posterior.covariates, most)
        self.null = additive_null(posterior, partners := self.X.take(self.leads.columns))
        self.with_leads = Products(self.null, partners)

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        with progress_bar(self.X.shape[1], "Interactions") as bar:
            for span in self.X.spans():
                yield span, np.asfortranarray(self.X.take(span), dtype=np.float32)
                bar.update(span.stop - span.start)

    def apart(self, first: Array, second: Array, correlations: Array) -> Array:
        linked = LINKED + 20 / self.X.shape[0] if not self.placed else 0.5
        return (self.sets[first] != self.sets[second]) & (correlations**2 < linked)

    def lead_scores(self, span: slice, x: Array) -> tuple[Array, Array, Array]:
        """Columns × leads: scores, variances, and which of the pairs count."""
        columns, correlations = (
            np.arange(span.start, span.stop),
            x.T @ self.with_leads.partners / len(x),
        )
        return *self.with_leads.moments(x), self.apart(
            columns[:, None], self.leads.columns, correlations
        )

    @cached_property
    def by_feature(self) -> tuple[Array, Array]:
        """ln p of each feature's interaction with any other, and of its curvature."""
        summed, best, curved = np.zeros((3, self.X.shape[1]))
        alone = Products(self.null, np.ones((self.X.shape[0], 1)))
        few = slice(MOST_SUMMED)
        strongest = Products(self.null, self.with_leads.partners[:, few])
        for span, x in self.blocks():
            scores, variances = alone.moments(unit_length(curvature(x)))
            curved[span] = normal_tail(scores / np.sqrt(variances))[:, 0]
            if len(self.leads.z):
                scores, variances, counts = self.lead_scores(span, x)
                z = (np.abs(scores) / np.sqrt(variances) * counts).max(axis=1)
                best[span] = best_of(normal_tail(z), counts.sum(axis=1))
                weights = (counts * np.minimum(self.leads.z, 10))[:, few]
                summed[span] = strongest.sum_tail(x, scores[:, few], variances[:, few], weights)
        (pairs, z, searched), scanned = self.scan, np.zeros(self.X.shape[1])
        for side in pairs.T:
            np.minimum.at(scanned, side, best_of(normal_tail(z), 2 * searched / len(scanned)))
        log_p = (
            joined([summed, best, scanned], list(SHARES.values())) if len(self.leads.z) else scanned
        )
        return self._of_features(log_p), self._of_features(curved)

    def with_environment(self, values: Array) -> Array:
        """Each feature's ln p against a covariate's columns."""
        shapes = (
            Shapes.of_levels(values) if values.shape[1] > 1 else Shapes.of_number(values[:, 0], 1)
        )
        products, log_p = Products(self.null, shapes.plain), np.empty(self.X.shape[1])
        for span, x in self.blocks():
            scores, variances = products.moments(x)
            if scores.shape[1] > 1:
                log_p[span] = products.sum_tail(x, scores, variances, np.ones_like(scores))
            else:
                log_p[span] = normal_tail(scores / np.sqrt(variances))[:, 0]
        return self._of_features(log_p)

    @cached_property
    def scan(self) -> tuple[Array, Array, float]:
        """The pairs that stand out among all, with their z; and how many were searched.

        This alone finds a pair without main effects. With curvature it covers every table of two
        genotypes.
        """
        samples, columns = self.X.shape
        budget = min(max(LITTLE_WORK, 4 * samples**2 * columns), MOST_WORK)
        kinds = sum(samples * (kind * columns) ** 2 <= budget for kind in (1, 2))
        pairs, found = [np.empty((0, 2), dtype=int)], [np.empty(0)]
        if not kinds:
            return pairs[0], found[0], 0
        x = np.hstack([block for _, block in self.blocks()])
        x = (
            np.hstack([x, unit_length(curvature(x)) * np.float32(samples**0.5)])
            if kinds == 2
            else x
        )
        x = np.asfortranarray(x[:, used := np.flatnonzero(x.any(axis=0))])
        used, residuals = used % columns, self.with_leads.residuals / np.float32(samples**0.5)
        for start in range(0, len(used), WIDTH):
            left = x[:, start : start + WIDTH] * residuals[:, None]
            for other in range(start, len(used), WIDTH):
                rough = np.abs(left.T @ x[:, other : other + WIDTH])
                a, b = np.nonzero(rough > ROUGH_Z)
                order = np.argsort(-rough[a, b], kind="stable")
                a, b = a[order] + start, b[order] + other
                kept = np.flatnonzero((a < b) & (self.sets[used[a]] != self.sets[used[b]]))[
                    :MOST_CHECKED
                ]
                a, b = a[kept], b[kept]
                pairs.append(np.column_stack([used[a], used[b]]))
                found.append(self.paired(pairs[-1], x[:, a], x[:, b]))
        z = np.nan_to_num(np.concatenate(found))
        return np.vstack(pairs)[z != 0], z[z != 0], len(used) * (len(used) - 1) / 2

    def paired(self, pairs: Array, first: Array, second: Array) -> Array:
        """z of the products of two matrices' columns; NaN where the pair does not count."""
        correlations = np.einsum("ij,ij->j", first, second) / len(first)
        z = Products(self.null, first).paired(second)
        return np.where(self.apart(pairs[:, 0], pairs[:, 1], correlations), z, np.nan)

    def _of_features(self, log_p: Array) -> Array:
        """A category counts by its best level."""
        return best_of(np.minimum.reduceat(log_p, self.starts[:-1]), np.diff(self.starts))
