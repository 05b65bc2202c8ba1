"""Pairs of loci: each lead with its best partner on each chromosome, and what a scan adds."""

from dataclasses import replace

import numpy as np
import pandas as pd

from goals.association._genome import GenomeTests
from goals.association._laws import false_discovery, normal_tail
from goals.association._products import Products
from goals.ground._types import Array
from goals.models._likelihood import Gaussian
from goals.models.learning._features import curvature, unit_length
from goals.models.learning._taming import normal_scores

FLIPS, MOST_FLIP_WORK = 30, 1.5e12
SCAN_SHARE = 0.2  # of the level, for pairs without a lead
SAME_LOCUS = 0.25  # r²
MOST_ROWS, LISTED_Q = 1000, 0.25
KEPT, SURE_Z = 0.75, 5  # a pair survives if it keeps this share of its z, or this z


def locus_pairs(tests: GenomeTests, extra: Array, least: int) -> pd.DataFrame:
    """first and second (features), z, ln p and ln q, strongest first; and `least` rows, if it can.

    `extra` are further pairs of columns, which may have been chosen by y among all.
    """
    (pairs, z, expected), (scanned, scanned_z, searched) = _with_leads(tests), tests.scan
    own = tests.paired(extra, *(tests.X.take(side) for side in extra.T))
    others, own = (
        np.vstack([scanned, extra[~np.isnan(own)]]),
        np.append(scanned_z, own[~np.isnan(own)]),
    )
    best = np.argsort(-np.abs(own), kind="stable")
    best = best[np.unique(np.sort(tests.sets[others[best]]), axis=0, return_index=True)[1]]
    others, own = others[best], own[best]  # one for each pair of chromosomes
    searched = max(searched, tests.X.shape[1] ** 2 / 2)
    expected = np.append(expected, normal_tail(own) + np.log(searched / SCAN_SHARE))
    pairs, z = np.vstack([pairs, others]), np.append(z, own)
    order = np.lexsort((-np.abs(z), expected))[:MOST_ROWS]
    order = order[_distinct(tests, pairs[order])]
    ratios = expected[order] - np.log(1 + np.arange(len(order)))
    q = np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 0)
    order = order[: max(least, int((q < np.log(LISTED_Q)).sum()))]
    table = _table(tests, pairs[order], z[order]).assign(q=q[: len(order)])
    if isinstance(tests.posterior.likelihood, Gaussian) and len(order):
        rescaled = _on_normal_scores(tests, pairs[order], z[order])
        table["p_normal_scores"] = normal_tail(rescaled)
        table["survives"] = np.abs(rescaled) >= np.minimum(KEPT * np.abs(z[order]), SURE_Z)
    return table


def named_pairs(tests: GenomeTests, features: Array) -> pd.DataFrame:
    """The same for these pairs of features alone, in their order. Linked ones get no p."""
    log_p, z = np.full((2, len(features)), np.nan)
    for i, (a, b) in enumerate(features):
        ranges = (np.arange(tests.starts[j], tests.starts[j + 1]) for j in (a, b))
        pairs = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 2)
        each = tests.paired(pairs, *(tests.X.take(side) for side in pairs.T))
        log_p[i] = np.minimum(normal_tail(each).min() + np.log(len(each)), 0)
        z[i] = each[0] if len(each) == 1 else np.nan
    q, tested = log_p.copy(), ~np.isnan(log_p)
    q[tested] = false_discovery(log_p[tested])
    return pd.DataFrame(
        {"first": features[:, 0], "second": features[:, 1], "z": z, "p": log_p, "q": q}
    )


def _with_leads(tests: GenomeTests) -> tuple[Array, Array, Array]:
    """Each pair, its z, and the logarithm of how many pairs chance would make as strong.

    Linkage makes that far fewer than the markers suggest, so it is counted under random signs of
    the residuals wherever that is affordable.
    """
    (samples, columns), leads = tests.X.shape, tests.leads.columns
    flips = FLIPS * (tests.placed and samples * columns * len(leads) * FLIPS <= MOST_FLIP_WORK)
    signs = np.random.default_rng(0).choice(np.array([-1, 1], np.float32), (flips, samples))
    best, place = np.zeros((2, tests.sets.max() + 1, len(leads)))
    by_chance = np.zeros((flips, *best.shape))
    for span, x in tests.blocks() if len(leads) else ():
        scores, variances, counts = tests.lead_scores(span, x)
        scale, sets = counts / np.sqrt(variances), tests.sets[span]
        z = scores * scale
        flipped = np.array([np.abs(tests.with_leads.flipped(x, own)) * scale for own in signs])
        for own, rows in pd.Series(sets).groupby(sets).indices.items():
            top = rows[np.abs(z[rows]).argmax(axis=0)]
            better = np.abs(strongest := z[top, np.arange(len(leads))]) > np.abs(best[own])
            best[own, better], place[own, better] = strongest[better], span.start + top[better]
            if flips:
                by_chance[:, own] = np.maximum(by_chance[:, own], flipped[:, rows].max(axis=1))
    z, pairs = best[best != 0], np.column_stack([leads[np.nonzero(best)[1]], place[best != 0]])
    expected = normal_tail(z) + np.log(max(columns * len(leads), 1))
    if flips:
        above = by_chance.size - np.searchsorted(np.sort(by_chance, axis=None), np.abs(z))
        # Linked leads find one pair twice, by chance as in truth, and it is listed once.
        weak = np.flatnonzero(above > flips)
        weak = weak[np.argsort(above[weak], kind="stable")][:MOST_ROWS]
        distinct = len(_distinct(tests, pairs[weak].astype(int))) / len(weak) if len(weak) else 1
        expected = np.minimum(expected, np.log((distinct * above + 1) / flips))
    return pairs.astype(int), z, expected


def _distinct(tests: GenomeTests, pairs: Array) -> list[int]:
    """The positions of those that no pair before them stands for."""
    columns, ends = np.unique(pairs, return_inverse=True)
    ends, same = ends.reshape(-1, 2), tests.owner[columns, None] == tests.owner[columns]
    if tests.placed and len(columns):
        x = tests.X.take(columns)[:5000].astype(np.float32)
        same |= (np.abs(x.T @ x) / len(x) > SAME_LOCUS**0.5) & (
            tests.sets[columns, None] == tests.sets[columns]
        )
    kept: list[int] = []
    for i, (a, b) in enumerate(ends):
        first, second = ends[kept].T
        if not (same[a, first] & same[b, second] | same[a, second] & same[b, first]).any():
            kept.append(i)
    return kept


def _table(tests: GenomeTests, pairs: Array, z: Array) -> pd.DataFrame:
    first, second = tests.owner[pairs].T
    return pd.DataFrame({"first": first, "second": second, "z": z, "p": normal_tail(z)})


def _on_normal_scores(tests: GenomeTests, pairs: Array, z: Array) -> Array:
    """Each pair's z with the trait's scale taken away, for the product that gave its own."""
    scores, null = normal_scores(tests.posterior.residual), tests.null
    rescaled = replace(null, residuals=null.inverse.solve(scores[:, None])[:, 0])
    first, second = ([x, unit_length(curvature(x))] for x in map(tests.X.take, pairs.T))
    before, after = np.array(
        [[Products(own, a).paired(b) for a in first for b in second] for own in (null, rescaled)]
    )
    return after[np.abs(before - z).argmin(axis=0), np.arange(len(z))]
