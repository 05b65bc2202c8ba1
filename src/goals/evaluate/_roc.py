"""ROC curves and their areas. Tied scores enter together, as one diagonal step."""

import numpy as np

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
