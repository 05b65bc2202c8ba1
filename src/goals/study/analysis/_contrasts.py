"""Each level of a category against its first, and effects as odds, rate or hazard ratios."""

from dataclasses import replace

import numpy as np
import pandas as pd

from goals.importance._changes import moving, two_values
from goals.importance._scored import Origin
from goals.importance._subgroups import INTERVAL_Z
from goals.importance.scorers._scorer import Scorer
from goals.models._encoding import level_name
from goals.utils._types import Settings

MOST_LEVELS = 30  # of a category whose contrasts are listed; each costs a pass over the rows


def level_contrasts(origin: Origin, on_link: Scorer | None, leading: list[str]) -> pd.DataFrame:
    """The mean change when every row goes from the first level to another.

    The `leading` features include their flags, which go from the lower value to the higher.
    """
    linked = None if on_link is None else replace(origin, scorer=on_link)
    encoding = origin.scorer.encoding
    rows = []
    for feature, name in enumerate(encoding.names):
        levels = encoding.levels.get(feature, [])
        if name in leading and (flag := two_values(origin.scorer, feature)) is not None:
            levels = [f"{value:.12g}" for value in flag]
        for place, level in enumerate(levels[1:] if len(levels) <= MOST_LEVELS else [], 1):
            mean, sd = _mean_and_sd(_to_level(origin, feature, place), name)
            row = {"feature": name, "level": level_name(level), "reference": level_name(levels[0])}
            row |= {"mean": mean, "sd": sd}
            row |= {"lower": mean - INTERVAL_Z * sd, "upper": mean + INTERVAL_Z * sd}
            rows.append(row | (ratio_of(_to_level(linked, feature, place), name) if linked else {}))
    return pd.DataFrame(rows)


def ratio_of(on_link: Origin, name: str) -> Settings:
    """Its geometric mean over the rows, with a 95% interval."""
    mean, sd = _mean_and_sd(on_link, name)
    logs = mean + INTERVAL_Z * sd * np.array([0, -1, 1])
    return dict(zip(("ratio", "ratio_lower", "ratio_upper"), np.exp(logs), strict=True))


def _to_level(origin: Origin, feature: int, place: int) -> Origin:
    scorer = origin.scorer
    if (flag := two_values(scorer, feature)) is not None:
        return moving(origin, scorer.encoding.names[feature], *flag)
    return replace(origin, scorer=scorer.with_values(feature, np.full(len(scorer.samples), place)))


def _mean_and_sd(origin: Origin, name: str) -> tuple[float, float]:
    plan = origin.plan_of(name)
    scorer = origin.scorer
    block = next(scorer.scores(plan, uncertainty=True))
    assert block.sd is not None
    return scorer.sign * scorer.average(block.local)[0], block.sd[0] * origin.widening_of(plan)[0]
