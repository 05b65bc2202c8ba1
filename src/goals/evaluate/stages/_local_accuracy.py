"""How far local scores lie from the true ones, and how often their intervals hold those.

The scores are too many to store, so the job that fits a method measures them too.
"""

import numpy as np
import pandas as pd

from goals.evaluate._measures import as_given
from goals.evaluate._summaries import leading, led_by, plain_tables
from goals.utils._types import Array, Settings


def error(found: Settings, truth: Array, causal: Array) -> float:
    """Σ(δ̂ − δ)² / Σδ², over all rows and features: 0 is perfect, and 1 is scoring nothing."""
    return np.sum((found["scores"] - truth) ** 2) / np.sum(truth**2)


def coverage(found: Settings, truth: Array, causal: Array) -> float:
    return _held(found["intervals"], truth[:, causal])


def mean_coverage(found: Settings, truth: Array, causal: Array) -> float:
    return _held(found["mean_intervals"], np.average(truth[:, causal], 0, found.get("weights")))


def width(found: Settings, truth: Array, causal: Array) -> float:
    return np.nan if found["intervals"] is None else np.diff(found["intervals"], axis=0).mean()


OF_SCORES = {each.__name__: each for each in (error, coverage, mean_coverage, width)}
MEASURES = as_given(*OF_SCORES)
EXAMPLES = as_given("drawn")


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    found = plain_tables("local_accuracy", replicates, MEASURES, options["reference"])
    means = found["local_accuracy"]
    means["leading"] = leading(replicates.assign(error=-replicates["error"]), "error")
    first = "error", "error_se", "coverage", "mean_coverage", "width", "replicates"
    return found | {"local_accuracy": led_by(means, *first)}


def _held(intervals: Array | None, truth: Array) -> float:
    """The share of true values within their intervals, whose lower ends come first."""
    if intervals is None:
        return np.nan
    return float(np.mean((intervals[0] <= truth) & (truth <= intervals[1])))
