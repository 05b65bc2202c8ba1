"""Pairs of loci: each lead with its best partner on each chromosome, and what a scan adds."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from goals.association._genome import GenomeTests
from goals.association._products import Products
from goals.mixed_model._pvalues import benjamini_hochberg, normal_log_p
from goals.models.learning._features import curvature, unit_length
from goals.models.learning._outliers import rank_inverse_normal
from goals.utils._types import Array

FLIPS = 30  # draws of random signs; they resolve an expected count of 1/30, and so a q of 3%
MOST_FLIP_WORK = 1.5e12  # multiplications, or about half a minute
SCAN_SHARE = 0.2  # of the level, for pairs without a lead
SAME_LOCUS = 0.25  # r², as for a locus's interval
LD_ROWS = 5000  # they give an r² to within about 0.02
MOST_ROWS = 1000  # telling loci apart costs the square of their number
LISTED_Q = 0.25  # lenient, so that the table shows what nearly passed
# On normal scores, a pair survives if it keeps this share of its z, or a z that needs no help.
KEPT_SHARE = 0.75
SURE_Z = 5


@dataclass(frozen=True)
class Pairs:
    """Pairs of columns, with their z, and the logarithm of how many chance would make as strong."""

    columns: Array
    z: Array
    log_expected: Array

    def only(self, rows: Array | list[int] | slice) -> "Pairs":
        return Pairs(self.columns[rows], self.z[rows], self.log_expected[rows])

    def __add__(self, other: "Pairs") -> "Pairs":
        return Pairs(
            np.vstack([self.columns, other.columns]),
            np.append(self.z, other.z),
            np.append(self.log_expected, other.log_expected),
        )


def locus_pairs(tests: GenomeTests, extra: Array, least: int) -> pd.DataFrame:
    """first and second (features), z, ln p and ln q, strongest first; and `least` rows, if it can.

    `extra` are further pairs of columns, which may have been chosen by y among all.
    """
    pairs = _with_leads(tests) + _without_leads(tests, extra)
    pairs = pairs.only(np.lexsort((-np.abs(pairs.z), pairs.log_expected))[:MOST_ROWS])
    pairs = pairs.only(_distinct(tests, pairs.columns))

    # The false discovery rate is the number expected over the number found.
    ratios = pairs.log_expected - np.log(1 + np.arange(len(pairs.z)))
    log_q = np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 0)
    listed = slice(max(least, int((log_q < np.log(LISTED_Q)).sum())))
    pairs = pairs.only(listed)

    first, second = tests.owner[pairs.columns].T
    table = pd.DataFrame({"first": first, "second": second, "z": pairs.z})
    table = table.assign(p=normal_log_p(pairs.z), q=log_q[listed])
    if tests.null.family.is_linear and len(table):
        rescaled = _on_normal_scores(tests, pairs)
        table["p_normal_scores"] = normal_log_p(rescaled)
        table["survives"] = np.abs(rescaled) >= np.minimum(KEPT_SHARE * np.abs(pairs.z), SURE_Z)
    return table


def named_pairs(tests: GenomeTests, features: Array) -> pd.DataFrame:
    """The same for these pairs of features alone, in their order. Linked ones get no p."""
    log_p, z = np.full((2, len(features)), np.nan)
    for i, pair in enumerate(features):
        columns = [np.arange(tests.starts[j], tests.starts[j + 1]) for j in pair]
        each = tests.z_of(np.stack(np.meshgrid(*columns), axis=-1).reshape(-1, 2))
        log_p[i] = np.minimum(normal_log_p(each).min() + np.log(len(each)), 0)
        z[i] = each[0] if len(each) == 1 else np.nan
    tested = ~np.isnan(log_p)
    log_q = log_p.copy()
    log_q[tested] = benjamini_hochberg(log_p[tested])
    first, second = features.T
    return pd.DataFrame({"first": first, "second": second, "z": z, "p": log_p, "q": log_q})


def _without_leads(tests: GenomeTests, extra: Array) -> Pairs:
    """Of the scan's pairs and the `extra` ones, the best for each pair of chromosomes."""
    columns = np.vstack([tests.scan.pairs, extra])
    z = np.append(tests.scan.z, tests.z_of(extra))
    order = np.argsort(-np.abs(z), kind="stable")[: np.count_nonzero(~np.isnan(z))]
    chromosomes = np.sort(tests.sets[columns[order]])
    best = order[np.unique(chromosomes, axis=0, return_index=True)[1]]
    searched = max(tests.scan.searched, tests.X.shape[1] ** 2 / 2)
    return Pairs(columns[best], z[best], normal_log_p(z[best]) + np.log(searched / SCAN_SHARE))


def _with_leads(tests: GenomeTests) -> Pairs:
    """LD makes far fewer chance pairs than the markers suggest. So wherever it is affordable, they
    are counted under random signs of the residuals: a wild bootstrap (Liu 1988)."""
    samples, count = tests.X.shape
    leads = tests.leads.columns
    affordable = tests.placed and samples * count * len(leads) * FLIPS <= MOST_FLIP_WORK
    flips = FLIPS if affordable else 0
    all_signs = np.random.default_rng(0).choice(np.array([-1, 1], np.float32), (flips, samples))

    # Chromosomes × leads: the best z, its column, and the best |z| under each draw of signs.
    best_z, best_column = np.zeros((2, tests.sets.max() + 1, len(leads)))
    by_chance = np.zeros((flips, *best_z.shape))
    for span, x in tests.blocks() if len(leads) else ():
        found = tests.with_leads.of(x)
        scale = tests.apart_from_leads(span, x) / np.sqrt(found.variances)
        z = found.scores * scale
        flipped = np.array([np.abs(tests.with_leads.flipped(x, s)) * scale for s in all_signs])
        sets = tests.sets[span]
        for number, rows in pd.Series(sets).groupby(sets).indices.items():
            top = rows[np.abs(z[rows]).argmax(axis=0)]
            top_z = z[top, np.arange(len(leads))]
            better = np.abs(top_z) > np.abs(best_z[number])
            best_z[number, better] = top_z[better]
            best_column[number, better] = span.start + top[better]
            if flips:
                by_chance[:, number] = np.maximum(
                    by_chance[:, number], flipped[:, rows].max(axis=1)
                )

    tested = best_z != 0
    z = best_z[tested]
    columns = np.column_stack([leads[np.nonzero(tested)[1]], best_column[tested]]).astype(int)
    bonferroni = Pairs(columns, z, normal_log_p(z) + np.log(max(count * len(leads), 1)))
    pairs = _counted(tests, bonferroni, by_chance) if flips else bonferroni
    return replace(pairs, log_expected=pairs.log_expected - np.log(1 - SCAN_SHARE))


def _counted(tests: GenomeTests, pairs: Pairs, by_chance: Array) -> Pairs:
    """With the expected counts that the bootstrap gives, where they are lower."""
    flips = len(by_chance)
    stronger = by_chance.size - np.searchsorted(np.sort(by_chance, axis=None), np.abs(pairs.z))
    # Linked leads find one pair twice, by chance as in truth, and it is listed once.
    weak = np.flatnonzero(stronger > flips)
    weak = weak[np.argsort(stronger[weak], kind="stable")][:MOST_ROWS]
    distinct_share = len(_distinct(tests, pairs.columns[weak])) / len(weak) if len(weak) else 1
    counted = np.log((distinct_share * stronger + 1) / flips)
    return replace(pairs, log_expected=np.minimum(pairs.log_expected, counted))


def _distinct(tests: GenomeTests, pairs: Array) -> list[int]:
    """The positions of those that no pair before them stands for."""
    columns, ends = np.unique(pairs, return_inverse=True)
    ends = ends.reshape(-1, 2)
    same = tests.owner[columns, None] == tests.owner[columns]
    if tests.placed and len(columns):
        x = tests.X.take(columns)[:LD_ROWS].astype(np.float32)
        linked = np.abs(x.T @ x) / len(x) > SAME_LOCUS**0.5
        same |= linked & (tests.sets[columns, None] == tests.sets[columns])
    kept: list[int] = []
    for i, (a, b) in enumerate(ends):
        first, second = ends[kept].T
        if not (same[a, first] & same[b, second] | same[a, second] & same[b, first]).any():
            kept.append(i)
    return kept


def _on_normal_scores(tests: GenomeTests, pairs: Pairs) -> Array:
    """Each pair's z with the trait's scale taken away, for the product that gave its z."""
    scores = rank_inverse_normal(tests.posterior.residual)
    rescaled = replace(tests.null, residuals=tests.null.precision.solve(scores[:, None])[:, 0])
    first, second = ([x, unit_length(curvature(x))] for x in map(tests.X.take, pairs.columns.T))
    before, after = (
        np.array([Products(null, a).paired(b) for a in first for b in second])
        for null in (tests.null, rescaled)
    )
    return after[np.abs(before - pairs.z).argmin(axis=0), np.arange(len(pairs.z))]
