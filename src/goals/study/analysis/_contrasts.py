"""Each level of a category against its first, and effects as odds, rate or hazard ratios."""

import numpy as np
import pandas as pd

from goals.importance._collect import collect
from goals.importance._scored import Origin
from goals.importance._subgroups import INTERVAL_Z
from goals.importance.scorers._scorer import Scorer
from goals.models._encoding import level_name
from goals.utils._types import Settings

MOST_LEVELS = 30  # of a category whose contrasts are listed; each costs a pass over the rows


def level_contrasts(origin: Origin, on_link: Scorer | None) -> pd.DataFrame:
    """The mean change when every row goes from the first level to another."""
    encoding = origin.scorer.encoding
    rows = []
    for feature, levels in encoding.levels.items():
        name = encoding.names[feature]
        for place, level in enumerate(levels[1:] if len(levels) <= MOST_LEVELS else [], 1):
            everyone = np.full(len(origin.scorer.samples), place)
            mean, sd = _mean_and_sd(origin.scorer.with_values(feature, everyone), origin, name)
            row = {"feature": name, "level": level_name(level), "reference": level_name(levels[0])}
            row |= {"mean": mean, "sd": sd}
            row |= {"lower": mean - INTERVAL_Z * sd, "upper": mean + INTERVAL_Z * sd}
            if on_link:
                row |= ratio_of(on_link.with_values(feature, everyone), origin, name)
            rows.append(row)
    return pd.DataFrame(rows)


def ratio_of(on_link: Scorer, origin: Origin, name: str) -> Settings:
    """Its geometric mean over the rows, with a 95% interval."""
    mean, sd = _mean_and_sd(on_link, origin, name)
    logs = mean + INTERVAL_Z * sd * np.array([0, -1, 1])
    return dict(zip(("ratio", "ratio_lower", "ratio_upper"), np.exp(logs), strict=True))


def _mean_and_sd(scorer: Scorer, origin: Origin, name: str) -> tuple[float, float]:
    plan = origin.plan.only(origin.plan.names.get_indexer([name]))
    columns, _ = collect(scorer, plan, scorer.sign, True, False, False)
    return columns["mean"][0], columns["sd"][0] * origin.widening_of(plan)[0]
