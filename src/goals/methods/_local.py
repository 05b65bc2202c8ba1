"""A method's local scores, for measuring them against the true ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._operator import Move, Shifts
from goals.methods._design import Design, Predictor
from goals.utils._errors import InputError
from goals.utils._types import Array

LEVEL = 0.95
QUANTILES = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
# Cells in one call for predictions. A command fits again for each call, so it should get few.
BATCH_CELLS = 5_000_000


@dataclass(frozen=True)
class LocalScores:
    """`scores` are rows × features. The intervals are those of the features that were asked for,
    with the lower ends first: 2 × rows × features for the scores, and 2 × features for their means.
    """

    scores: Array
    intervals: Array | None = None
    mean_intervals: Array | None = None


def local_scores(
    method: ModuleType, design: Design, y: Array, shifts: Shifts, wanted: Array, **options: Any
) -> LocalScores:
    """`wanted` are the positions of the features whose intervals are needed."""
    if hasattr(method, "local_scores"):
        return method.local_scores(design, y, shifts, wanted, **options)
    return by_prediction(method.predictor(design, y, **options), shifts, wanted)


def by_prediction(predict: Predictor, shifts: Shifts, wanted: Array) -> LocalScores:
    """A predictor that gives posterior draws gets intervals from their quantiles."""
    scores = np.empty(shifts.X.shape)
    intervals = {}
    mean_intervals = {}
    for feature, draws in _draws_by_feature(predict, shifts):
        scores[:, feature] = draws.mean(axis=0)
        if len(draws) > 1 and feature in wanted:
            intervals[feature] = np.quantile(draws, QUANTILES, axis=0)
            mean_intervals[feature] = np.quantile(draws.mean(axis=1), QUANTILES)
    if not intervals:
        return LocalScores(scores)
    return LocalScores(
        scores,
        np.stack([intervals[feature] for feature in wanted], axis=-1),
        np.stack([mean_intervals[feature] for feature in wanted], axis=-1),
    )


def pairs_by_prediction(predict: Predictor, shifts: Shifts) -> Array:
    """Features × features: the rms over rows of what two shifts do beyond the sum of each."""
    X = shifts.X

    def at(rows: pd.DataFrame) -> Array:
        return _checked(predict(rows), len(rows)).mean(axis=0)

    before = at(X)
    moves = [[(m, at(m.rows(X))) for m in shifts.moves(j)] for j in range(X.shape[1])]
    pairs = np.zeros((X.shape[1], X.shape[1]))
    for j, k in combinations(range(X.shape[1]), 2):
        beyond = sum(
            first.weights * second.weights * (at(second.rows(first.rows(X))) - a - b + before)
            for (first, a), (second, b) in product(moves[j], moves[k])
        )
        pairs[j, k] = pairs[k, j] = np.sqrt(np.mean(np.square(beyond)))
    return pairs


def _draws_by_feature(predict: Predictor, shifts: Shifts) -> Iterator[tuple[int, Array]]:
    """Each feature's local scores, as draws × rows."""
    X = shifts.X
    batch: list[Move] = []
    for feature in range(X.shape[1]):
        batch += shifts.moves(feature)
        if len(batch) * X.size < BATCH_CELLS and feature < X.shape[1] - 1:
            continue
        rows = pd.concat([X, *(move.rows(X) for move in batch)], ignore_index=True)
        before, *after = np.split(_checked(predict(rows), len(rows)), 1 + len(batch), axis=1)
        totals: dict[int, Array] = {}
        for move, predicted in zip(batch, after, strict=True):
            totals[move.feature] = totals.get(move.feature, 0) + move.weights * (predicted - before)
        yield from totals.items()
        batch = []


def _checked(predictions: Any, rows: int) -> Array:
    values = np.asarray(predictions, dtype=float)
    if values.shape in ((rows,), (rows, 1)):
        return values.reshape(1, rows)
    if values.ndim != 2 or values.shape[1] != rows:
        raise InputError(
            f"it gave predictions of shape {values.shape} for {rows:,} rows. It must give a "
            f"number for each row, or draws × rows."
        )
    return values
