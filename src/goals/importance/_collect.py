"""Gather a scorer's blocks into the columns of a table."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals.importance._plan import Plan
from goals.importance.scorers._forms import as_slice
from goals.importance.scorers._scorer import Scorer
from goals.utils._progress import progress_bar
from goals.utils._types import Array, Arrays


def collect(
    scorer: Scorer, plan: Plan, sign: int, uncertainty: bool, keep: bool, progress: bool | None
) -> tuple[Arrays, Array]:
    """The table's columns in the plan's order, and the local scores if they are to be kept."""
    local = np.empty((len(scorer.samples), len(plan) if keep else 0))
    columns: Arrays = {"mean": np.empty(len(plan)), "rms": np.empty(len(plan))}
    with progress_bar(len(plan), "Scores", progress) as bar:
        for block in scorer.scores(plan, uncertainty, local if keep else None):
            scores = block.local if sign > 0 else -block.local
            if keep:
                local[:, as_slice(block.units)] = scores
            found = {"mean": scorer.average(scores), "rms": scorer.sizes(plan, block)}
            spreads = {"sd": block.sd, "null_sd": block.null_sd, "centred_sd": block.centred_sd}
            for name, values in (found | spreads).items():
                if values is not None:
                    columns.setdefault(name, np.empty(len(plan)))[block.units] = values
            bar.update(len(block.units))
    if "sd" in columns:
        columns["lfsr"] = false_sign_rate(columns["mean"], columns["sd"])
    return columns, local


def false_sign_rate(mean: Array, sd: Array) -> Array:
    return ndtr(-np.abs(ratio(mean, sd)))


def weight_columns(scorer: Scorer, plan: Plan) -> dict[str, Any]:
    """A group has the sum of its features' weights, and no inclusion."""
    if (weighting := scorer.weighting) is None:
        return {}
    columns = {"weight": plan.total(weighting.weights[plan.members])}
    if weighting.inclusion is None or weighting.sets is None or len(plan.members) > len(plan):
        return columns
    sets = weighting.sets[plan.members]
    numbers = pd.arrays.IntegerArray(sets + 1, sets < 0)
    return columns | {"inclusion": weighting.inclusion[plan.members], "set": numbers}


def ratio(mean: Array, sd: Array) -> Array:
    """A mean of exactly 0, as under a shift of 0, is no evidence whatever its sd."""
    with np.errstate(divide="ignore"):
        return np.divide(mean, sd, out=np.zeros_like(mean), where=mean != 0)
