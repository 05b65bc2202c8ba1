"""Find samples that are nearly the same."""

import numpy as np

from goals.utils._types import Array

NEARNESS = 0.1  # of close neighbours' squared distance: twins and repeats pass, siblings do not
NEIGHBOUR = 3  # so that a triplet does not set its own yardstick


def near_duplicates(distances: Array, features: int) -> Array:
    """Pairs (earlier row, later row) whose squared distance is far below that of close neighbours.

    The yardstick is the median squared distance to a row's third-nearest neighbour. In few
    dimensions, rows come close by chance, so the limit shrinks until chance pairs are rare.
    """
    rows = len(distances)
    rank = min(NEIGHBOUR, rows - 1)
    typical = np.median(np.partition(distances, rank, axis=1)[:, rank])
    limit = typical * min(NEARNESS, (0.01 / rows) ** (2 / _dimensions(distances, features)))
    close = np.tril(distances <= limit, k=-1)
    later = np.flatnonzero(close.any(axis=1))
    return np.column_stack([close[later].argmax(axis=1), later])


def _dimensions(distances: Array, features: int) -> float:
    """Correlated features count for fewer: the degrees of freedom of a χ² with this spread."""
    low, median, high = np.percentile(distances[:: 1 + len(distances) // 200], [25, 50, 75])
    variance = ((high - low) / 1.35) ** 2
    return float(np.clip(2 * median**2 / variance, 1, features)) if variance else features
