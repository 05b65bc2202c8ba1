"""Feature names, and the one-hot columns that stand for categorical features."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from goals.utils._columns import Columns
from goals.utils._dates import days
from goals.utils._errors import InputError, examples
from goals.utils._types import Array


@dataclass(frozen=True)
class Encoding:
    """`levels` maps a categorical feature's position to its levels, the reference first.

    NaN, which stands last, is the level of missing labels.
    """

    names: pd.Index
    levels: dict[int, list[Any]]

    @classmethod
    def of(cls, X: Any, *, text_is_categorical: bool = False) -> "Encoding":
        names = X.columns if hasattr(X, "columns") else pd.RangeIndex(X.shape[1])
        names = pd.Index(names)
        if names.has_duplicates:
            raise InputError(
                f"Column names repeat: {examples(names[names.duplicated()].unique())}."
            )
        levels = {}
        for position, dtype in enumerate(X.dtypes if isinstance(X, pd.DataFrame) else []):
            is_text = not pd.api.types.is_numeric_dtype(dtype)
            if isinstance(dtype, pd.CategoricalDtype) or (is_text and text_is_categorical):
                column = X.iloc[:, position].astype("category")
                present = column.cat.remove_unused_categories().cat.categories
                levels[position] = gap_last([*present, *[np.nan] * column.hasnans])
        return cls(names, levels)

    @cached_property
    def starts(self) -> Array:
        """The first encoded column of each feature, and then the number of columns."""
        widths = np.ones(len(self.names), dtype=int)
        for position, levels in self.levels.items():
            widths[position] = len(levels)
        return np.concatenate([[0], np.cumsum(widths)])

    def columns_of(self, feature: int) -> Array:
        return np.arange(self.starts[feature], self.starts[feature + 1])

    def encode(self, frame: pd.DataFrame) -> Array:
        if not isinstance(frame, pd.DataFrame):
            raise InputError("The model has categorical features, so it needs a DataFrame.")
        encoded = np.empty((len(frame), self.starts[-1]))
        for position in range(len(self.names)):
            column = frame.iloc[:, position]
            if position in self.levels:
                values = np.eye(len(self.levels[position]))[self.codes(column, position)]
            else:
                values = numbers(column)[:, None]
            encoded[:, self.columns_of(position)] = values
        return encoded

    def averaged(
        self, function: Callable[[Array], Array], frame: pd.DataFrame, means: Array
    ) -> Array:
        """`function` of the encoded rows. At a level that the fit never saw, it is averaged over
        the fitted levels, whose shares are among the `means` of the encoded columns."""
        known = frame.copy()
        unseen = {}
        for position, levels in self.levels.items():
            column = frame.iloc[:, position]
            if (rows := self._find(column, position) < 0).any():
                warnings.warn(
                    f"Column {column.name!r}: the fit never saw {examples(column[rows].unique())}, "
                    f"so {rows.sum():,} row(s) are predicted as the average of its levels.",
                    stacklevel=4,
                )
                known.isetitem(position, column.astype(object).mask(rows, levels[0]))
                unseen[position] = rows
        values = self.encode(known)
        origins = np.arange(len(frame))
        shares = np.ones(len(frame))
        for position, rows in unseen.items():
            columns = self.columns_of(position)
            lost = rows[origins]
            copies = np.repeat(np.arange(len(origins)), np.where(lost, len(columns), 1))
            values = values[copies]
            origins = origins[copies]
            shares = shares[copies]
            lost = lost[copies]
            level = np.arange(lost.sum()) % len(columns)
            values[np.ix_(lost, columns)] = np.eye(len(columns))[level]
            shares[lost] *= means[columns][level]
        return np.add.reduceat(
            (shares * function(values).T).T, np.searchsorted(origins, range(len(frame)))
        )

    def _find(self, column: pd.Series, position: int) -> Array:
        levels = self.levels[position]
        codes = pd.Index(levels, dtype=object).get_indexer(column.astype(object))
        codes[column.isna().to_numpy()] = len(levels) - 1 if pd.isna(levels[-1]) else -1
        return codes

    def codes(self, column: pd.Series, position: int) -> Array:
        if ((codes := self._find(column, position)) < 0).any():
            row = int(np.argmax(codes < 0))
            raise InputError(
                f"Column {column.name!r}, row {column.index[row]}: {column.iloc[row]!r} is not "
                f"one of the levels {examples(self.levels[position])}."
            )
        return codes


@dataclass(frozen=True)
class Encoded:
    """Checked features, already one-hot coded; it stands in for X."""

    source: Columns
    encoding: Encoding


def gap_last(levels: Iterable[Any]) -> list[Any]:
    """Distinct levels in their order, with every spelling of a gap as one NaN at the end."""
    listed = list(levels)
    named = list(dict.fromkeys(level for level in listed if not pd.isna(level)))
    return named + [np.nan] * any(map(pd.isna, listed))


def level_name(level: Any) -> str:
    return "(missing)" if pd.isna(level) else str(level)


def numbers(column: pd.Series) -> Array:
    """A column as finite floats, or an error that names the first cell that is not one."""
    if column.dtype.kind in "mM":
        column = days(column)
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(values).all():
        row = int(np.argmax(~np.isfinite(values)))
        cell = column.iloc[row]
        if isinstance(cell, str):
            cause = f"{cell!r} is text. For a categorical feature, use .astype('category')."
        else:
            cause = "the value is missing or infinite (NaN or inf)."
        raise InputError(f"Column {column.name!r}, row {column.index[row]}: {cause}")
    return values


def sample_labels(X: Any) -> pd.Index:
    index = getattr(X, "index", None)
    return index if isinstance(index, pd.Index) else pd.RangeIndex(np.shape(X)[0])
