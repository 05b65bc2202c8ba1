"""One row's report: its prediction, and what changing each feature would do to it."""

from typing import Any

import numpy as np
import pandas as pd

from goals.importance._changes import moving, scores_of, two_values
from goals.importance._scored import Origin, Scored
from goals.importance._subgroups import INTERVAL_Z
from goals.importance._support import Support, why_unknown
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scorer
from goals.models._encoding import level_name
from goals.utils._errors import InputError, suggestion
from goals.utils._types import Array


def row_places(samples: pd.Index, wanted: list[Any], what: str) -> Array:
    """An identifier is matched as it is written."""
    labels = pd.Index(list(map(str, samples)))
    places = []
    for label in dict.fromkeys(map(str, wanted)):
        found = np.flatnonzero(labels == label)
        if len(found) > 1:
            raise InputError(f"{what}: {len(found)} rows are called {label!r}.")
        if len(found) == 0:
            hint = suggestion(label, labels)
            raise InputError(f"{what}: no row that was analysed is called {label!r}. {hint}")
        places.append(found[0])
    return np.array(places, dtype=int)


def row_reports(scored: Scored, rows: Array, most: int) -> pd.DataFrame:
    """For the `most` features with the largest scores in these rows, largest change first.

    Without the model there are only the scores themselves.
    """
    sizes = scored.local.iloc[rows].abs().max()
    names = sizes.sort_values(ascending=False, kind="stable").index[:most]
    origin = scored.origin
    samples = {"place": np.arange(len(rows)), "sample": scored.local.index[rows]}
    if origin is None or origin.sign is None:
        parts = [{"feature": name, "change": scored.local[name].to_numpy()[rows]} for name in names]
    else:
        samples["prediction"] = predicted = origin.scorer.predictions()[rows]
        room = _range(origin.scorer)[:, None] - predicted
        support = None if why_unknown(origin.scorer) else Support(origin.scorer)
        parts = [_of_feature(scored, origin, name, rows, room, support) for name in names]
    table = pd.concat([pd.DataFrame(samples | part) for part in parts], ignore_index=True)
    order = np.lexsort((-table["change"].abs(), table.pop("place")))
    return table.iloc[order].reset_index(drop=True)


def _of_feature(
    scored: Scored, origin: Origin, name: Any, rows: Array, room: Array, support: Support | None
) -> dict[str, Any]:
    """`room` is how far each row's prediction can fall, and how far it can rise."""
    scorer = origin.scorer
    plan = origin.plan_of(name)
    feature = int(plan.members[0])
    values = scorer.values(plan.members)[:, 0]
    per_input_unit = scorer.unit_size("input")
    ways = scorer.ways(plan)[:, 0]
    if len(plan.members) > 1:
        value = to = [""] * len(rows)
    elif feature in scorer.encoding.levels:
        # A score sets a row's level against the first, so a row at another level goes back to it.
        levels = list(map(level_name, scorer.encoding.levels[feature]))
        ways = np.where(values > 0, -1, 1)
        other = levels[1] if len(levels) == 2 else "another level"
        value = [levels[int(code)] for code in values[rows]]
        to = [levels[0] if code else other for code in values[rows]]
    else:
        with np.errstate(invalid="ignore", divide="ignore"):  # a weight of 0 has no scale
            ends = values + ways * plan.shifts_of(0)[:, 0] / per_input_unit[feature]
        if (flag := two_values(scorer, feature)) is not None:
            ends = np.where(values < flag.mean(), flag[1], flag[0])
            origin = moving(origin, name, values, ends)
            scored = scores_of(origin)
            plan = origin.plan
            ways = np.ones(len(values))
        value, to = (list(map(_written, each[rows])) for each in (values, ends))
    assert origin.sign
    change = origin.sign * scorer.sign * (ways * scored.local[name].to_numpy())[rows]
    found = {"feature": name, "value": value, "changed_to": to, "change": change}
    if origin.has_posterior:
        half = INTERVAL_Z * origin.sd_of_sums(name, 1.0 * (rows[:, None] == np.arange(len(values))))
        least, most = room
        found |= {
            "lower": np.maximum(change - half, least),
            "upper": np.minimum(change + half, most),
        }
    if support:
        found["supported"] = support.stays(plan)[rows, 0]
    return found


def _range(scorer: Scorer) -> Array:
    """Of any prediction, such as 0 to 1 for a probability."""
    if not (isinstance(scorer, KernelScorer) and scorer.in_response):
        return np.array([-np.inf, np.inf])
    family = scorer.posterior.family
    return family.response(family.latent_limit * np.array([-1.0, 1.0]))


def _written(value: float) -> str:
    return "missing" if np.isnan(value) else f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
