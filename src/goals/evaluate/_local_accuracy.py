"""How far local scores lie from the true ones, and how often their intervals hold those."""

import numpy as np

from goals.utils._types import Array

MEASURES = ["error", "coverage", "mean_coverage", "width"]


def relative_error(scores: Array, truth: Array) -> float:
    """Σ(δ̂ − δ)² / Σδ², over all rows and features: 0 is perfect, and 1 is scoring nothing."""
    return float(np.sum((scores - truth) ** 2) / np.sum(truth**2))


def coverage(intervals: Array, truth: Array) -> float:
    """The share of true values within their intervals, whose lower ends come first."""
    lower, upper = intervals
    return float(np.mean((lower <= truth) & (truth <= upper)))


def mean_width(intervals: Array) -> float:
    lower, upper = intervals
    return float(np.mean(upper - lower))
