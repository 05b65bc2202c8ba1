"""ROC curves and their areas. Tied scores enter together, as one diagonal step."""

import numpy as np
import pandas as pd

from goals.utils._types import Array

PARTIAL_LIMIT = 0.2  # the false positive rate at which the paper's curves end
FEWEST_FOR_PARTIAL = 50  # features
POWER_AT = 0.05  # the false positive rate at which the true positive rate is reported as power
GRID = np.concatenate([np.linspace(0, PARTIAL_LIMIT, 201), np.linspace(PARTIAL_LIMIT, 1, 81)[1:]])
RECALLS = np.linspace(0, 1, 31)[1:]


def drawn_limit(features: int) -> float:
    """Among few features the first false positive already passes the partial limit."""
    return PARTIAL_LIMIT if features >= FEWEST_FOR_PARTIAL else 1.0


def roc_curve(scores: Array, causal: Array) -> tuple[Array, Array]:
    _, level = np.unique(-scores, return_inverse=True)
    false, true = (np.cumsum([0, *np.bincount(level, weights=kind)]) for kind in (~causal, causal))
    return false / false[-1], true / true[-1]


def area(fpr: Array, tpr: Array, limit: float = 1.0) -> float:
    """The area up to `limit`, unscaled: a perfect ranking gives `limit`."""
    inside = fpr <= limit
    x = np.append(fpr[inside], limit)
    y = np.append(tpr[inside], np.interp(limit, fpr, tpr))
    return float(np.trapezoid(y, x))


def auc(scores: Array, causal: Array) -> float:
    """NaN if there is nothing to tell apart."""
    return area(*roc_curve(scores, causal)) if 0 < causal.sum() < len(causal) else np.nan


def precision_at_recall(scores: Array, causal: Array, recall: Array) -> Array:
    """The precision where each recall is first reached."""
    fpr, tpr = roc_curve(scores, causal)
    first = np.maximum(np.searchsorted(tpr, recall - 1e-12), np.argmax(tpr > 0))
    true = tpr[first] * causal.sum()
    false = fpr[first] * (~causal).sum()
    return true / (true + false)


def average_precision(scores: Array, causal: Array) -> float:
    each = np.arange(1, causal.sum() + 1) / causal.sum()
    return float(precision_at_recall(scores, causal, each).mean())


def precision_curve(scores: Array, causal: Array) -> pd.DataFrame:
    """From replicates × features: the mean precision on a grid of recall."""
    each = [precision_at_recall(*pair, RECALLS) for pair in zip(scores, causal, strict=True)]
    return pd.DataFrame({"recall": RECALLS, "precision": _mean(each)})


def evaluate(scores: Array, causal: Array) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From replicates × features: each replicate's areas, and the mean curve on a grid of FPR."""
    curves = [roc_curve(*replicate) for replicate in zip(scores, causal, strict=True)]
    areas = pd.DataFrame(
        {
            "replicate": np.arange(1, len(curves) + 1),
            "auc": [area(*curve) for curve in curves],
            "pauc": [area(*curve, PARTIAL_LIMIT) for curve in curves],
            "average_precision": list(map(average_precision, scores, causal)),
            "power": [np.interp(POWER_AT, *curve) for curve in curves],
        },
        dtype=float,
    )
    mean = _mean([np.interp(GRID, *curve) for curve in curves])
    return areas, pd.DataFrame({"fpr": GRID, "tpr": mean})


def feature_ranks(scores: Array, causal: Array) -> pd.DataFrame:
    """From replicates × features: how often each is causal, and its mean score and rank from 1."""
    ranks = pd.DataFrame(scores).rank(axis=1, ascending=False)
    columns = {"causal": causal.mean(axis=0), "score": scores.mean(axis=0)}
    return pd.DataFrame(columns | {"rank": ranks.mean(), "rank_se": ranks.sem()})


def ranking_fault(scores: Array) -> str:
    """Why these scores rank nothing; or an empty text, if they do."""
    if (missing := np.isnan(scores).sum()) > 0:
        return f"{missing:,} of its {len(scores):,} scores are missing (NaN)."
    return (
        f"it gave constant scores: all are {scores[0]:zg}." if (scores == scores[0]).all() else ""
    )


def _mean(curves: list[Array]) -> Array | float:
    return np.mean(curves, axis=0) if curves else np.nan
