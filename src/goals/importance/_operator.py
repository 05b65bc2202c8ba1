"""The GOALS operator, stated plainly for any function f of a table's rows.

The local score of feature j at row x is f(x + ξeⱼ) − f(x). The scorers are faster ways to these
numbers, and the bench applies the same shifts to the true f and to every method's fit.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._plan import make_plan
from goals.importance.scorers._switches import level_switches
from goals.models._encoding import Encoding
from goals.utils._types import Array


def local_scores(f: Callable[[pd.DataFrame], Array], shifts: "Shifts") -> Array:
    """Rows × features."""
    X = shifts.X
    before = f(X)
    scores = np.zeros(X.shape)
    for feature in range(X.shape[1]):
        for move in shifts.moves(feature):
            scores[:, feature] += move.weights * (f(move.rows(X)) - before)
    return scores


@dataclass(frozen=True)
class Move:
    """A feature's local scores are the sum, over its moves, of `weights` × the change in f.

    A number moves by `steps`, and a category to one `level`. An inward step that turns back has
    the weight −1.
    """

    feature: int
    weights: Array
    steps: Array | None = None
    level: Any = None

    def rows(self, X: pd.DataFrame) -> pd.DataFrame:
        moved = X.copy(deep=False)
        moved.isetitem(self.feature, self.applied_to(X))
        return moved

    def applied_to(self, X: pd.DataFrame) -> pd.Series:
        column = X.iloc[:, self.feature]
        if self.steps is not None:
            return column + self.steps
        return pd.Series(self.level, X.index, column.dtype, column.name)


class Shifts:
    """`xi` is in standard deviations of X, and `shift` is "forward" or "inward"."""

    def __init__(self, X: pd.DataFrame, xi: float, shift: str) -> None:
        self.X = X
        self.xi = xi
        self.shift = shift
        self._encoding = Encoding.of(X)

    def moves(self, feature: int) -> Iterator[Move]:
        column = self.X.iloc[:, feature]
        if feature not in self._encoding.levels:
            yield self._step(feature, column.to_numpy())
            return
        levels = self._encoding.levels[feature]
        _, targets, weights = level_switches(self._encoding.codes(column, feature), len(levels))
        for code, level in enumerate(levels):
            yield Move(feature, weights @ (targets == code).astype(float), level=level)

    def _step(self, feature: int, values: Array) -> Move:
        alone = Encoding(pd.RangeIndex(1), {})
        plan = make_plan(alone, self.X.index, self.xi, np.array([values.std()]), None)
        if self.shift == "inward":
            plan = replace(plan, limits=np.array([[values.min()], [values.max()]]))
        ways = plan.ways(values[:, None])[:, 0]
        return Move(feature, ways, steps=ways * plan.xi[0, 0])
