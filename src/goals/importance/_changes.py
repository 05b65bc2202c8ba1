"""GOALS scores for changes in a feature's own units: a flag's switch, and a number's curve."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._collect import collect
from goals.importance._scored import Origin, Scored
from goals.importance._subgroups import INTERVAL_Z, group_averages
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scorer
from goals.utils._types import Array

MOST_STEPS = 24  # of a curve
ROWS_PER_STEP = 8
TAIL = 0.01  # of the rows at each end, whose few wild values would take up most of a plot


def two_values(scorer: Scorer, feature: int) -> Array | None:
    """The lower and the higher, if the feature is a number that has no others, gaps aside."""
    if feature in scorer.encoding.levels:
        return None
    values = scorer.values(np.array([feature]))[:, 0]
    if isinstance(scorer, KernelScorer) and scorer.rows.Z is scorer.posterior.training:
        values = values[~scorer.posterior.sampling.gaps.get(feature, np.isnan(values))]
    distinct = np.unique(values[~np.isnan(values)])
    return distinct if len(distinct) == 2 < len(values) else None


def moving(origin: Origin, name: Any, start: Array | float, end: Array | float) -> Origin:
    """Its one unit is the number `name`, which goes from `start` to `end` in each row."""
    scorer = origin.scorer
    plan = origin.plan_of(name)
    starts, ends = (np.broadcast_to(values, len(scorer.samples)) for values in (start, end))
    steps, subset = np.unique(np.nan_to_num(ends - starts), return_inverse=True)
    xi = np.outer(steps, scorer.unit_size("input"))
    return Origin(
        scorer.with_values(int(plan.members[0]), starts.astype(float)),
        replace(plan, xi=xi, subset=subset, limits=None),
        scorer.sign,
        widening=pd.Series(origin.widening_of(plan), plan.names),
    )


def scores_of(origin: Origin) -> Scored:
    scorer = origin.scorer
    columns, local = collect(scorer, origin.plan, scorer.sign, False, True, False)
    return Scored(
        pd.DataFrame(local, scorer.samples, origin.plan.names),
        pd.DataFrame(columns, origin.plan.names),
        origin,
        row_weights=scorer.row_weights,
    )


def accumulated_effects(origin: Origin, name: Any) -> pd.DataFrame:
    """A number's curve about its average, with a 95% band (Apley and Zhu 2020).

    Each row crosses only the step that it lies in, so the curve asks about rows that occur.
    """
    scorer = origin.scorer
    values = scorer.values(origin.plan_of(name).members)[:, 0]
    knots = np.unique(values)
    drawn = np.ones(len(knots), dtype=bool)
    if len(knots) > (most := int(np.clip(len(values) // ROWS_PER_STEP, 4, MOST_STEPS))) + 1:
        shares = np.linspace(TAIL, 1 - TAIL, most // 2 + 1)
        inner = np.quantile(values, shares, method="inverted_cdf")
        # Quantiles alone would leave one long step in the tail of a skewed number.
        even = knots[np.searchsorted(knots, np.linspace(inner[0], inner[-1], len(shares)))]
        knots = np.unique([knots[0], *inner, *even, knots[-1]])
        drawn = (knots >= inner[0]) & (knots <= inner[-1]) | (inner[0] == inner[-1])
    step = np.maximum(np.searchsorted(knots, values), 1) - 1
    crossing = moving(origin, name, knots[step], knots[step + 1])
    averages = group_averages(step, scorer.row_weights)
    weights = np.vstack([np.zeros(len(values)), np.cumsum(averages, axis=0)])
    heights = np.array([np.interp(values, knots, unit) for unit in np.eye(len(knots))])
    weights -= scorer.average(heights.T) @ weights
    mean = weights @ scores_of(crossing).local[name].to_numpy()
    half = INTERVAL_Z * crossing.sd_of_sums(name, weights)
    curve = {"value": knots, "mean": mean, "lower": mean - half, "upper": mean + half}
    return pd.DataFrame({"feature": name} | curve)[drawn]
