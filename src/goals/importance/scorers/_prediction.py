"""GOALS for any model, by predicting at shifted rows."""

import warnings
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from goals.importance._plan import Plan
from goals.importance.scorers._model_columns import feature_levels, feature_names
from goals.importance.scorers._outputs import prediction_function
from goals.importance.scorers._scorer import Scorer, Scores, model_frame
from goals.importance.scorers._switches import level_switches
from goals.utils._columns import BLOCK_CELLS
from goals.utils._errors import InputError
from goals.utils._frames import Restore
from goals.utils._types import Array

FIRST_ROWS = 200  # on which a model shows what kind it is
MOST_TRIED = 100  # features whose scores are all 0
NOTABLE = 0.1  # of the sd of the predictions


class PredictionScorer(Scorer):
    def __init__(
        self,
        model: Any,
        X: Any,
        target_class: Any,
        batch_size: int | None,
        levels: Mapping[Any, Any] | None,
        restore: Restore | None,
        on_link: bool = False,
    ) -> None:
        """`restore` turns rows back into the kind of table that the user passed."""
        frame = model_frame(model, X)
        if batch_size is not None and batch_size < 1:
            raise InputError("batch_size must be at least 1.")
        self.model = model
        self.samples = frame.index
        self.target_class = target_class
        self.batch_size = batch_size or max(1, BLOCK_CELLS // frame.shape[1])
        self._restore = restore
        self.on_link = on_link
        self.encoding = feature_levels(model, frame, levels)
        self._numeric = np.setdiff1d(np.arange(frame.shape[1]), list(self.encoding.levels))
        if self.encoding.levels:
            self.X = frame.astype(dict.fromkeys(frame.columns[self._numeric], float))
            for feature, named_levels in self.encoding.levels.items():
                self.encoding.codes(frame.iloc[:, feature], feature)  # refuses an unlisted level
                self.X.isetitem(feature, _holding(frame.iloc[:, feature], named_levels))
        else:  # one block of floats copies far faster
            values = frame.to_numpy(dtype=float, na_value=np.nan)
            self.X = pd.DataFrame(values, frame.index, frame.columns)
        # The model gets what it was fitted to, and a function gets what the user passed.
        unnamed = hasattr(model, "n_features_in_") or not isinstance(X, pd.DataFrame)
        named = feature_names(model) is not None
        fitted_with_names = named and (restore is None or isinstance(X, pd.DataFrame))
        self._takes_frames = fitted_with_names or not unnamed or bool(self.encoding.levels)
        self._was_sparse = restore is not None and not isinstance(X, pd.DataFrame)
        first = self._given(self.X.iloc[:FIRST_ROWS])
        self._function = prediction_function(model, target_class, on_link, first)
        self._baseline = self._predict_all(self.X)

    def with_values(self, feature: int, values: Array) -> Scorer:
        other = copy(self)
        X = self.X.copy()
        X.iloc[:, feature] = (
            self._labels(feature, values) if feature in self.encoding.levels else values
        )
        other.X = X
        vars(other).update(_baseline=self._predict_all(X))
        return other

    def _predict_all(self, X: pd.DataFrame) -> Array:
        return np.concatenate([self._predict(X.iloc[rows]) for rows in self._batches(len(X))])

    def _labels(self, feature: int, codes: Array) -> Any:
        levels = pd.Series(self.encoding.levels[feature]).astype(self.X.dtypes.iloc[feature])
        return levels.array[codes]

    def unit_size(self, unit: str) -> Array:
        size = np.ones(self.X.shape[1])
        if unit == "sd":
            spread = self.X.iloc[:, self._numeric].std(ddof=0).to_numpy()
            size[self._numeric] = np.where(spread > 0, spread, 1)
        return size

    def values(self, features: Array) -> Array:
        return np.column_stack([self._column(feature) for feature in features]).astype(float)

    def predictions(self) -> Array:
        return self._baseline

    def ways(self, plan: Plan) -> Array:
        return plan.ways(self.values(plan.members))

    def observed_range(self) -> Array:
        ends = np.zeros((2, self.X.shape[1]))
        ends[:, self._numeric] = (
            self.X.iloc[:, self._numeric].agg(["min", "max"]) if len(self._numeric) else 0
        )
        return ends

    def at_levels(self, feature: int) -> Array:
        rows = np.arange(len(self.X))
        levels = range(len(self.encoding.levels[feature]))
        return np.column_stack([self._switched(feature, rows, 0 * rows + code) for code in levels])

    def warn_of_gaps(self) -> None:
        """A shift leaves NaN as it is, so no score shows what the model makes of a gap."""
        moved = []
        for feature in self._numeric:
            values = self._column(feature)
            if not 0 < len(rows := np.flatnonzero(np.isnan(values))) < len(values):
                continue
            fills = [np.nanmean(values), *np.nanquantile(values, [0.5, 0.1, 0.3, 0.7, 0.9])]
            gaps = [-self._changes(rows, np.array([feature]), [0 * rows + fill]) for fill in fills]
            # A model that fills a gap with the mean or the median learns nothing from it.
            gap = min(np.mean(gaps[1:], axis=0), *gaps[:2], key=lambda gap: np.abs(gap).mean())
            if (size := np.abs(gap).mean()) > max(NOTABLE * self._baseline.std(), 1e-12):
                name = self.X.columns[feature]
                moved.append(f"{name} by {np.copysign(size, gap.mean()):+.3g} ({len(rows):,} rows)")
        if moved:
            warnings.warn(
                f"Being missing moves the prediction, which no score shows: {'; '.join(moved)}. To "
                f"score it, fit the model with a column that marks the gaps.",
                stacklevel=4,
            )

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        if uncertainty:
            raise self.no_posterior()
        for unit in range(len(plan)):
            features = plan.features_of(unit)
            if features[0] in self.encoding.levels:
                local = self._switch(features[0])
            elif len(features) == 1 and (slopes := self._across_flag(features[0])) is not None:
                local = slopes * plan.shifts_of(unit)[:, 0]
            else:
                values = self.X.iloc[:, features].to_numpy()
                ways = plan.only(np.array([unit])).ways(values)
                shifted = values + ways * plan.shifts_of(unit)
                local = ways[:, 0] * self._changes(
                    np.arange(len(self.X)), features, list(shifted.T)
                )
            yield Scores(np.array([unit]), local[:, None])

    def check_spreads(self) -> None:
        rows = np.arange(min(len(self.X), FIRST_ROWS))
        for feature in self._numeric[~(self.X.iloc[:, self._numeric].std(ddof=0) > 0)]:
            values = self._column(feature)[rows]
            moved = (self._changes(rows, np.array([feature]), [values + way]) for way in (-1, 1))
            if len(self.X) == 1 or any(change.any() for change in moved):
                raise InputError(
                    f"{self.X.columns[feature]!r} does not vary in these rows, so it has no sd to "
                    f'shift by. Give xi in its own units (xi_unit="input"), or explain more rows.'
                )

    def unseen_effects(self, plan: Plan) -> pd.Index:
        rows = np.arange(min(len(self.X), FIRST_ROWS))
        found = []
        for unit in range(min(len(plan), MOST_TRIED)):
            features = plan.features_of(unit)
            if features[0] in self._numeric and plan.shifts_of(unit).any():
                ends = self.observed_range()[:, features, None] + 0 * rows
                if any(self._changes(rows, features, list(end)).any() for end in ends):
                    found.append(unit)
        return plan.names[found]

    def _across_flag(self, feature: int) -> Array | None:
        """Each row's slope between a feature's only two values, if the model is flat beyond them.

        Trees are, and a shift from either value would cross their split only by luck.
        """
        values = self._column(feature)
        if len(ends := pd.unique(values[~np.isnan(values)])) != 2:
            return None
        low, high = np.sort(ends)

        def at(value: float, count: int) -> Array:
            rows = np.arange(count)
            return self._changes(rows, np.array([feature]), [np.full(count, value)])

        few = min(len(values), FIRST_ROWS)
        if not np.array_equal(at(high, few), at(high + (high - low) / 100, few)):
            return None
        return (at(high, len(values)) - at(low, len(values))) * ~np.isnan(values) / (high - low)

    def refitted(self, y: Array, rows: Array | slice = slice(None)) -> "PredictionScorer":
        """Fitted to this y at these rows, and still explained at all of them."""
        X = self.X if self._takes_frames else self.X.to_numpy()
        model = clone(self.model).fit(self._given(self.X.iloc[rows]), y)
        levels = {
            self.X.columns[feature]: named_levels
            for feature, named_levels in self.encoding.levels.items()
        }
        return PredictionScorer(
            model, X, self.target_class, self.batch_size, levels, self._restore, self.on_link
        )

    def _column(self, feature: int) -> Array:
        column = self.X.iloc[:, feature]
        is_level = feature in self.encoding.levels
        return self.encoding.codes(column, feature) if is_level else column.to_numpy()

    def _switch(self, feature: int) -> Array:
        levels = self.encoding.levels[feature]
        rows, targets, weights = level_switches(self._column(feature), len(levels))
        return weights @ self._switched(feature, rows, targets)

    def _switched(self, feature: int, rows: Array, targets: Array) -> Array:
        return self._changes(rows, np.array([feature]), [self._labels(feature, targets)])

    def _changes(self, rows: Array, features: Array, columns: list[Any]) -> Array:
        """The change in prediction when these features of these rows take new values."""
        changes = np.empty(len(rows))
        for batch in self._batches(len(rows)):
            changed = self.X.take(rows[batch])
            for feature, column in zip(features, columns, strict=True):
                changed.iloc[:, feature] = column[batch]
            changes[batch] = self._predict(changed) - self._baseline[rows[batch]]
        return changes

    def _batches(self, count: int) -> Iterator[slice]:
        return (slice(start, start + self.batch_size) for start in range(0, count, self.batch_size))

    def _given(self, rows: pd.DataFrame) -> Any:
        if not self._takes_frames:
            values = rows.to_numpy(copy=True)
            return self._restore(values) if self._was_sparse and self._restore else values
        return self._restore(rows) if self._restore else rows

    def _predict(self, rows: pd.DataFrame) -> Array:
        predicted = np.asarray(self._function(self._given(rows)), dtype=float)
        if predicted.shape not in ((len(rows),), (len(rows), 1)):
            raise InputError(
                f"The model must give one number per row, but gave shape {predicted.shape} "
                f"for {len(rows)} rows. Pass a function that picks one output, such as "
                f"lambda rows: model.predict(rows)[:, 0]."
            )
        if not np.isfinite(predicted).all():
            raise InputError(
                "The model predicted NaN or infinity. If only shifted rows cause it, lower xi."
            )
        return predicted.ravel()


def _holding(column: pd.Series, levels: list[Any]) -> pd.Series:
    """The column in a type that can hold every level."""
    named = [level for level in levels if not pd.isna(level)]
    if isinstance(column.dtype, pd.CategoricalDtype):
        lacking = [level for level in named if level not in column.cat.categories]
        return column.cat.set_categories(named) if lacking else column
    whole = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu"
    return column.astype(float) if whole and len(named) < len(levels) else column
