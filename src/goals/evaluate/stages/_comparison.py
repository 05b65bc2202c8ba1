"""How well a method's scores rank the causal features."""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from goals.evaluate import _roc
from goals.evaluate._measures import Truth, lacking, named
from goals.evaluate._summaries import (
    KEYS,
    each_replicate,
    leading,
    led_by,
    mean_curves,
    means_and_errors,
    paired_differences,
)
from goals.utils._types import Array, Arrays, Settings

MOST_RANKED = 100  # features; a longer table of their ranks would not be read
RANK_COLUMNS = [*KEYS, "feature", "causal", "score", "rank", "rank_se"]


def fault(result: Arrays) -> str:
    return lacking(result, "scores")


def auc(result: Arrays, truth: Truth, options: Settings) -> float:
    return _roc.area(*_roc.roc_curve(result["scores"], truth.causal))


def pauc(result: Arrays, truth: Truth, options: Settings) -> float:
    return _roc.area(*_roc.roc_curve(result["scores"], truth.causal), _roc.PARTIAL_LIMIT)


def average_precision(result: Arrays, truth: Truth, options: Settings) -> float:
    return _roc.average_precision(result["scores"], truth.causal)


def power(result: Arrays, truth: Truth, options: Settings) -> float:
    return np.interp(_roc.POWER_AT, *_roc.roc_curve(result["scores"], truth.causal))


def tpr(result: Arrays, truth: Truth, options: Settings) -> Array:
    return np.interp(_roc.GRID, *_roc.roc_curve(result["scores"], truth.causal))


def precision(result: Arrays, truth: Truth, options: Settings) -> Array:
    return _roc.precision_at_recall(result["scores"], truth.causal, _roc.RECALLS)


def feature(result: Arrays, truth: Truth, options: Settings) -> Array | None:
    return _if_few(np.array(truth.names))


def causal(result: Arrays, truth: Truth, options: Settings) -> Array | None:
    return _if_few(truth.causal)


def score(result: Arrays, truth: Truth, options: Settings) -> Array | None:
    return _if_few(result["scores"])


MEASURES = named(auc, pauc, average_precision, power)
DETAILS = named(tpr, precision, causal, score)
EXAMPLES = named(feature)


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    areas = means_and_errors(replicates, MEASURES).assign(leading=leading(replicates, "auc"))
    # Readers of earlier releases count on the columns' places.
    areas = led_by(areas, "auc", "auc_se", "pauc", "replicates")
    compared = [name for name in MEASURES if name != "power"]
    differences = paired_differences(replicates, options["reference"], compared)
    gap = differences["auc_difference"].abs()
    differences.insert(differences.columns.get_loc("pauc_z") + 1, "auc_gap", gap)
    roc = mean_curves(replicates, "tpr", "fpr", _roc.GRID)
    return {
        "auc": areas,
        "differences": differences,
        "replicates": each_replicate(replicates, MEASURES),
        "roc": roc,
        "curves": pd.concat([roc, mean_curves(replicates, "precision", "recall", _roc.RECALLS)]),
        "feature_ranks": _feature_ranks(replicates),
        "timings": _timings(replicates, options["reference"]),
    }


def _if_few(values: Array) -> Array | None:
    return values if len(values) <= MOST_RANKED else None


def _feature_ranks(replicates: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for keys, rows in replicates.dropna(subset="score").groupby(KEYS, sort=False):
        scores = np.stack(rows["score"])
        ranks = pd.DataFrame(rankdata(-scores, axis=1))
        columns = {
            "feature": rows["feature"].iloc[0],
            "causal": np.stack(rows["causal"]).mean(axis=0),
            "score": scores.mean(axis=0),
            "rank": ranks.mean(),
            "rank_se": ranks.sem(),
        }
        parts.append(pd.DataFrame(dict(zip(KEYS, keys, strict=True)) | columns))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=RANK_COLUMNS)


def _timings(replicates: pd.DataFrame, reference: str) -> pd.DataFrame:
    by_method = replicates.groupby("method", sort=False)
    # The median, because a job's first fit also pays for its imports.
    median = by_method["seconds"].median()
    columns = {
        "median_cpu_seconds": median,
        "fits": by_method["seconds"].count(),
        "reference": reference,
        "relative_time": median / median[reference],
        "failed": by_method["failed"].sum(),
    }
    return pd.DataFrame(columns).reset_index()
