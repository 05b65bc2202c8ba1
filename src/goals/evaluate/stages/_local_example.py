"""Figure 2's table: the local GOALS scores and Shapley values of one simulated trait."""

import numpy as np
import pandas as pd

from goals.evaluate._measures import Measure, as_given
from goals.evaluate._roc import auc
from goals.utils._types import Settings

MEASURES: dict[str, Measure] = {}
DETAILS = as_given("features", "local", "affected", "members")
COLUMNS = ["method", "feature", "mean", "rms", "same_sign_share", "population_auc"]


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    rows = []
    for fit in replicates.dropna(subset="local").itertuples():
        local = fit.local.reshape(len(fit.features), -1)
        for feature, scores in zip(fit.features, local, strict=True):
            positive = np.mean(scores > 0)
            separation = auc(scores, fit.members)
            sizes = scores.mean(), np.sqrt(np.mean(scores**2))
            shares = max(positive, 1 - positive), max(separation, 1 - separation)
            rows.append((fit.method, feature, *sizes, *shares))
    table = pd.DataFrame(rows, columns=COLUMNS)
    of_goals = table.groupby("feature")["population_auc"].transform("first")
    table["population_auc_less_goals"] = table["population_auc"] - of_goals
    return {"local_example": table}
