"""Figure 1's table: how each global score separates the causal features from the others."""

import numpy as np
import pandas as pd

from goals.evaluate import _roc
from goals.evaluate._measures import Truth, as_given, named, share
from goals.evaluate._summaries import KEYS, led_by, means_and_errors
from goals.utils._types import Array, Arrays, Settings


def auc(result: Arrays, truth: Truth, options: Settings) -> float:
    return _roc.auc(np.abs(result["scores"]), truth.causal)


def null_above_line(result: Arrays, truth: Truth, options: Settings) -> float:
    """The rms has no `line` of its own."""
    return share(result["scores"] > result["line"], ~truth.causal) if "line" in result else np.nan


def causal(result: Arrays, truth: Truth, options: Settings) -> Array:
    return truth.causal


MEASURES = named(auc, null_above_line)
DETAILS = named(causal) | as_given("scores")


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    table = led_by(means_and_errors(replicates, MEASURES), "auc", "auc_se", "replicates")
    traits = [replicates["scenario"], replicates["replicate"]]
    values = replicates[list(MEASURES)]
    of_rate = values.where(replicates["method"] == "rate", axis=0).groupby(traits).transform("max")
    gains = means_and_errors(replicates[[*KEYS, "failed"]].join(values - of_rate), MEASURES)
    place = table.columns.get_loc("null_above_line")
    table.insert(place, "auc_less_rate", gains["auc"])
    table.insert(place + 1, "auc_less_rate_z", gains["auc"] / gains["auc_se"])
    table.insert(place + 3, "null_above_line_less_rate", gains["null_above_line"])
    table = table.drop(columns="null_above_line_se").rename(columns={"method": "score"})
    return {"proof_of_concept": table}
