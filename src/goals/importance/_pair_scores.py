"""Second differences: how one feature's local scores change when another moves."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from goals.importance._collect import collect
from goals.importance._plan import Plan
from goals.importance.scorers._scorer import Scorer
from goals.importance.scorers._switches import level_switches, other_levels, switch_squares
from goals.utils._columns import block_width
from goals.utils._progress import progress_bar
from goals.utils._types import Array


def pair_scores(scorer: Scorer, plan: Plan, pairs: Array, progress: bool | None) -> Array:
    """The mean and the rms for each pair of features, stacked."""
    found = np.empty((2, len(pairs)))
    levels = scorer.encoding.levels
    scorer = scorer.in_full_precision()
    together = np.flatnonzero(~np.isin(pairs, list(levels)).any(axis=1) & (plan.limits is None))
    features, ends = np.unique(pairs[together], return_inverse=True)
    alone = _local(scorer, plan, features[:, None])
    width = block_width(len(scorer.samples))
    for start in range(0, len(together), width):
        chosen = together[start : start + width]
        first, second = ends.reshape(-1, 2)[start : start + width].T
        local = _local(scorer, plan, pairs[chosen]) - alone[:, first] - alone[:, second]
        found[:, chosen] = scorer.average(local), scorer.rms(local)
    # In any other pair, the feature with fewer levels moves, and the other is scored again.
    rest = np.setdiff1d(np.arange(len(pairs)), together)
    ordered = np.array(
        [sorted(pair, key=lambda j: len(levels.get(j, ()))) for pair in pairs[rest]]
    ).reshape(-1, 2)
    scored = np.unique(ordered[:, 1])
    before = dict(zip(scored, _states(scorer, plan, scored), strict=True))
    with progress_bar(len(rest), "Pairs", progress) as bar:
        for moving in np.unique(ordered[:, 0]):
            chosen = ordered[:, 0] == moving
            others = {j: before[j] for j in ordered[chosen, 1]}
            found[:, rest[chosen]] = _when_moved(scorer, plan, moving, others)
            bar.update(chosen.sum())
    return found * [[scorer.sign], [1]]


def _local(scorer: Scorer, plan: Plan, units: Array) -> Array:
    return collect(
        scorer, plan.with_units(pd.RangeIndex(len(units)), list(units)), 1, False, True, False
    )[1]


def _states(scorer: Scorer, plan: Plan, features: Array) -> list[Array]:
    """A number's local scores, or the predictions at each of a category's levels."""
    numeric = features[~np.isin(features, list(scorer.encoding.levels))]
    local = dict(zip(numeric, _local(scorer, plan, numeric[:, None]).T, strict=True))
    return [local[j] if j in local else scorer.at_levels(j) for j in features]


def _when_moved(scorer: Scorer, plan: Plan, moving: int, before: dict[int, Array]) -> Array:
    others = np.array(list(before))
    found = np.zeros((2, len(others)))
    for values, signed, shares in _moves(scorer, plan, moving):
        for i, after in enumerate(_states(scorer.with_values(moving, values), plan, others)):
            if (change := after - before[others[i]]).ndim == 1:
                found[:, i] += scorer.average(signed * change), scorer.average(shares * change**2)
                continue
            codes = scorer.values(others[[i]])[:, 0].astype(int)
            rows, targets, weights = level_switches(codes, change.shape[1])
            local = weights @ (change[rows, targets] - change[rows, codes[rows]])
            found[:, i] += (
                scorer.average(signed * local),
                scorer.average(shares * switch_squares(change, codes)),
            )
    return np.array([found[0], np.sqrt(found[1])])


def _moves(scorer: Scorer, plan: Plan, feature: int) -> Iterator[tuple[Array, Array, Array]]:
    """New values; and each row's weight in the mean and in the mean square."""
    values = scorer.values(np.array([feature]))
    if feature not in scorer.encoding.levels:
        single = plan.with_units(pd.RangeIndex(1), [np.array([feature])])
        ways = scorer.ways(single)[:, 0]
        step = scorer.unit_size("input")[feature]
        yield values[:, 0] + ways * single.shifts_of(0)[:, 0] / (step or 1), ways, ways**2
        return
    codes = values[:, 0].astype(int)
    count = len(scorer.encoding.levels[feature])
    _, targets, weights = level_switches(codes, count)
    shares = other_levels(codes, count)
    for level in range(count):
        yield np.full(len(codes), level), weights @ (targets == level), shares[:, level]
