"""How well a method's attributions rank, within each row, the features that act in that row."""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from goals.evaluate._measures import Truth, lacking, named
from goals.evaluate._summaries import leading, plain_tables
from goals.utils._types import Arrays, Settings


def fault(result: Arrays) -> str:
    return lacking(result, "attributions")


def auc(result: Arrays, truth: Truth, options: Settings) -> float:
    """Mann and Whitney's, averaged over the rows in which some features act and others do not."""
    acts = truth.acting()
    ranks = rankdata(np.abs(result["attributions"]), axis=1)
    acting = acts.sum(axis=1)
    comparisons = acting * (acts.shape[1] - acting)
    won = (ranks * acts).sum(axis=1) - acting * (acting + 1) / 2
    mixed = comparisons > 0
    return float(np.mean(won[mixed] / comparisons[mixed])) if mixed.any() else np.nan


MEASURES = named(auc)


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    found = plain_tables("attribution", replicates, MEASURES, options["reference"])
    found["attribution"]["leading"] = leading(replicates, "auc")
    return found
