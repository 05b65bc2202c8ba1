"""A feature matrix, with the work on it that every trait can share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from goals.models._encoding import Encoding
from goals.models.kernels._scaled import moments
from goals.utils._columns import ArrayColumns
from goals.utils._errors import InputError
from goals.utils._types import Array

T = TypeVar("T")
# From rows in the features' own units: a prediction for each, or posterior draws × rows.
Predictor = Callable[[pd.DataFrame], Array]


class Design:
    """X has a column for each numeric feature, and one for each level of a category.

    `table` gives the same features in their own units, with NaN in the gaps. It is a function
    because most methods never ask, and a genome's table is large. A test may also use the
    `clusters`, `time` and `chromosomes`, of which a user would tell it. So too a scenario's
    `outcome`, and what comes `beside` the present y, named as the arguments of `fit`.
    """

    clusters: Array | None = None
    time: Array | None = None
    chromosomes: Array | None = None
    outcome: str | None = None

    def __init__(
        self,
        X: Array,
        stored: dict[str, Any] | None = None,
        encoding: Encoding | None = None,
        table: Callable[[], pd.DataFrame] | None = None,
    ) -> None:
        self.X = X
        self.encoding = encoding or Encoding.of(X)
        self.beside: dict[str, Array] = {}
        self._shared = dict(stored or {})
        self._table = table

    @classmethod
    def of_table(cls, table: pd.DataFrame, stored: dict[str, Any] | None = None) -> "Design":
        """Numbers are standardised, once their gaps are filled."""
        encoding = Encoding(pd.RangeIndex(table.shape[1]), Encoding.of(table).levels)
        X = encoding.encode(_filled(table))
        numeric = np.delete(encoding.starts[:-1], list(encoding.levels))
        centre, spread = moments(ArrayColumns(X))
        X[:, numeric] = (X[:, numeric] - centre[numeric]) / spread[numeric]
        return cls(X, stored, encoding, lambda: table)

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def has(self, key: str) -> bool:
        return key in self._shared

    @cached_property
    def with_gaps(self) -> pd.DataFrame:
        if self._table:
            return self._table()
        return pd.DataFrame(self.X, columns=[f"x{j + 1}" for j in range(self.X.shape[1])])

    @cached_property
    def gaps(self) -> dict[int, Array]:
        """By feature, the rows whose value was filled in."""
        if not self._table:
            return {}
        missing = self.with_gaps.isna().to_numpy()
        return {j: missing[:, j] for j in np.flatnonzero(missing.any(axis=0)).tolist()}

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The features in their own units. A gap has its column's mean, as in `goals explain`."""
        return _filled(self.with_gaps)

    def encode(self, rows: pd.DataFrame) -> Array:
        """Rows like those of `frame`, as `standard` would hold them."""
        centre, spread = self.shared(
            "own_units", lambda: moments(ArrayColumns(self.encoding.encode(self.frame)))
        )
        return (self.encoding.encode(rows) - centre) / spread

    def by_feature(self, by_column: Array, combine: np.ufunc = np.add) -> Array:
        """Along the last axis, with each category's levels combined."""
        return combine.reduceat(by_column, self.encoding.starts[:-1], axis=-1)

    @cached_property
    def spread(self) -> Array:
        """Each column's standard deviation; infinite for a constant one."""
        return np.where(np.ptp(self.X, axis=0), self.X.std(axis=0), np.inf)

    @cached_property
    def standard(self) -> Array:
        """X without origin or units, which libraries with fixed tolerances or float32 need."""
        centre = self.X.mean(axis=0)
        if np.abs(centre).max() < 1e-9 and np.abs(self.spread - 1).max() < 1e-9:
            return self.X
        return (self.X - centre) / self.spread

    def correlations(self, y: Array) -> Array:
        """Each column's correlation with y; 0 for a constant one."""
        return standard_target(y) @ self.standard / len(y)


def predictions_of(model: Any) -> Callable[[Any], Array]:
    """For a classifier, the probability of the second class, and not its label."""
    if not hasattr(model, "classes_"):
        return model.predict
    if len(model.classes_) != 2 or not hasattr(model, "predict_proba"):
        raise InputError("a classifier must have two classes, and the method predict_proba.")
    return lambda rows: np.asarray(model.predict_proba(rows))[:, 1]


def standard_target(y: Array) -> Array:
    return (y - y.mean()) / y.std()


def _filled(table: pd.DataFrame) -> pd.DataFrame:
    gappy = table.columns[table.isna().any()]
    return table.fillna(table[gappy].mean()) if len(gappy) else table
