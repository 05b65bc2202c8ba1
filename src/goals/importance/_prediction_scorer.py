"""GOALS for any model, by predicting at shifted rows."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit
from sklearn.base import clone

from goals.ground._columns import BLOCK_CELLS
from goals.ground._errors import InputError, examples
from goals.ground._frames import Restore
from goals.ground._types import Array
from goals.importance._model_columns import feature_levels, feature_names
from goals.importance._plan import Plan
from goals.importance._scorer import Scorer, Scores, model_frame
from goals.importance._switches import level_switches


class PredictionScorer(Scorer):
    def __init__(
        self,
        model: Any,
        X: Any,
        target_class: Any,
        batch_size: int | None,
        levels: Mapping[Any, Any] | None,
        restore: Restore | None,
        scale: str | None = None,
    ) -> None:
        """`restore` turns rows back into the kind of table that the user passed."""
        frame = model_frame(model, X)
        if batch_size is not None and batch_size < 1:
            raise InputError("batch_size must be at least 1.")
        self.model, self.samples, self.target_class = model, frame.index, target_class
        self.batch_size = batch_size or max(1, BLOCK_CELLS // frame.shape[1])
        self._function, self._restore = _prediction_function(model, target_class), restore
        self.scale = scale
        self.encoding = feature_levels(model, frame, levels)
        self._numeric = np.setdiff1d(np.arange(frame.shape[1]), list(self.encoding.levels))
        if self.encoding.levels:
            self.X = frame.astype(dict.fromkeys(frame.columns[self._numeric], float))
            for feature, own in self.encoding.levels.items():
                self.encoding.codes(frame.iloc[:, feature], feature)  # refuses an unlisted level
                self.X.isetitem(feature, _holding(frame.iloc[:, feature], own))
        else:  # one block of floats copies far faster
            values = frame.to_numpy(dtype=float, na_value=np.nan)
            self.X = pd.DataFrame(values, frame.index, frame.columns)
        # The model gets what it was fitted to, and a function gets what the user passed.
        unnamed = hasattr(model, "n_features_in_") or not isinstance(X, pd.DataFrame)
        named = feature_names(model) is not None
        fitted_with_names = named and (restore is None or isinstance(X, pd.DataFrame))
        self._takes_frames = fitted_with_names or not unnamed or bool(self.encoding.levels)
        self._was_sparse = restore is not None and not isinstance(X, pd.DataFrame)
        self._baseline = np.concatenate(
            [self._predict(self.X.iloc[rows]) for rows in self._batches(len(frame))]
        )

    def unit_size(self, unit: str) -> Array:
        size = np.ones(self.X.shape[1])
        if unit == "sd":
            spread = self.X.iloc[:, self._numeric].std(ddof=0).to_numpy()
            size[self._numeric] = np.where(spread > 0, spread, 1)
        return size

    def values(self, features: Array) -> Array:
        return np.column_stack([self._column(feature) for feature in features]).astype(float)

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        if uncertainty:
            raise self.no_posterior()
        for unit in range(len(plan)):
            features = plan.features_of(unit)
            if features[0] in self.encoding.levels:
                local = self._switch(features[0])
            else:
                shifted = self.X.iloc[:, features].to_numpy() + plan.shifts_of(unit)
                local = self._changes(np.arange(len(self.X)), features, list(shifted.T))
            yield Scores(np.array([unit]), local[:, None])

    def refitted(self, y: Array) -> Scorer:
        X = self.X if self._takes_frames else self.X.to_numpy()
        model = clone(self.model).fit(self._given(self.X), y)
        levels = {self.X.columns[feature]: own for feature, own in self.encoding.levels.items()}
        return PredictionScorer(
            model, X, self.target_class, self.batch_size, levels, self._restore, self.scale
        )

    def _column(self, feature: int) -> Array:
        column = self.X.iloc[:, feature]
        is_level = feature in self.encoding.levels
        return self.encoding.codes(column, feature) if is_level else column.to_numpy()

    def _switch(self, feature: int) -> Array:
        levels = self.encoding.levels[feature]
        rows, targets, weights = level_switches(self._column(feature), len(levels))
        switched = pd.Series(levels).astype(self.X.dtypes.iloc[feature]).array[targets]
        return weights @ self._changes(rows, np.array([feature]), [switched])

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
        predicted = logit(predicted) if self.scale == "log_odds" else predicted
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


def _prediction_function(model: Any, target_class: Any) -> Callable[[Any], Any]:
    if not hasattr(model, "classes_"):
        if target_class is not None:
            raise InputError("target_class applies only to a fitted classifier.")
        if hasattr(model, "inplace_predict"):  # an xgboost.Booster, whose predict needs a DMatrix
            return model.inplace_predict
        if not callable(function := getattr(model, "predict", model)):
            raise InputError(f"A {type(model).__name__} is neither a fitted model nor a function.")
        return function
    if not hasattr(model, "predict_proba"):
        raise InputError(
            f"{type(model).__name__} gives no probabilities (predict_proba). "
            f"Pass a function instead, such as model.decision_function."
        )
    position = class_position(model, target_class)
    return lambda rows: model.predict_proba(rows)[:, position]


def class_position(model: Any, target_class: Any) -> int:
    classes = np.asarray(model.classes_).tolist()
    if target_class is None and len(classes) == 2:
        target_class = classes[1]
    if target_class not in classes:
        raise InputError(f"Pass target_class=, one of the classes {examples(classes, 20)}.")
    return classes.index(target_class)
