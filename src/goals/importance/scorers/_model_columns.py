"""What a fitted model of any library remembers of its columns: their names, order and levels."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import Pipeline

from goals.importance._plan import locate
from goals.models._encoding import Encoding, gap_last
from goals.models._process import Process, column_labels_of
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

WRAPPED = ("best_estimator_", "regressor_", "_preprocessor")


def feature_names(model: Any) -> list[Any] | None:
    """None for a model that was fitted without names. A bound method stands for its model."""
    model = getattr(model, "__self__", model)
    if isinstance(model, Pipeline) and _library(model[0]) != "sklearn":
        return feature_names(model[0])
    library = _library(model)
    if library == "lightgbm":
        booster = getattr(model, "booster_", model)
        names = booster.feature_name() if hasattr(booster, "feature_name") else []
        return None if names == [f"Column_{i}" for i in range(len(names))] else names
    if library == "statsmodels":  # a formula finds its own columns
        data = getattr(getattr(model, "model", None), "data", None)
        by_position = not hasattr(data, "formula") and hasattr(data, "row_labels")
        exog = getattr(data, "orig_exog", None)
        return list(exog.columns) if by_position and isinstance(exog, pd.DataFrame) else None
    if isinstance(model, Process):
        return None if (labels := column_labels_of(model)) is None else list(labels)
    for attribute in ("feature_names_in_", "feature_names_", "feature_names"):
        if (found := getattr(model, attribute, None)) is not None and not callable(found):
            numbered = list(found) == list(map(str, range(len(found))))
            return None if numbered and attribute == "feature_names_" else list(found)
    return None


def in_model_order(X: Any, model: Any) -> tuple[Any, Array | None]:
    """X with its columns in the model's order, and the new position of each."""
    names = feature_names(model)
    if names is None or not isinstance(X, pd.DataFrame) or list(X.columns) == names:
        return X, None
    given = pd.Index([_key(name) for name in Encoding.of(X).names])
    wanted = pd.Index([_key(name) for name in names])
    if given.equals(wanted) or given.has_duplicates or wanted.has_duplicates:
        return X, None
    if not given.isin(wanted).any() and len(given) == len(wanted):
        if X.columns.equals(pd.RangeIndex(len(given))):
            return X.set_axis(names, axis=1), None
        if pd.Index(names).equals(pd.RangeIndex(len(names))):
            return X, None
    positions = given.get_indexer(wanted)
    extra = np.flatnonzero(~given.isin(wanted))
    if (positions < 0).any():
        lacking = [name for name, position in zip(names, positions, strict=True) if position < 0]
        instead = f" It has {examples(X.columns[extra])} instead." if len(extra) else ""
        raise InputError(f"X lacks {examples(lacking)}, which the model was fitted to.{instead}")
    # A Pipeline may pick its own columns, and a method may be anything.
    if len(extra) and not isinstance(model, Pipeline) and not hasattr(model, "__self__"):
        raise InputError(
            f"X has {examples(X.columns[extra])}, which the model was not fitted to. Leave it out."
        )
    positions = np.append(positions, extra)
    return X.iloc[:, positions], np.argsort(positions)


def feature_levels(model: Any, frame: pd.DataFrame, given: Mapping[Any, Any] | None) -> Encoding:
    """The levels of each categorical column: as given, else the model's, else those in X."""
    seen = Encoding.of(frame, text_is_categorical=True)
    known = dict(_known_levels(getattr(model, "__self__", model), frame))
    stated = {
        int(locate(seen.names, [name], "levels")[0]): gap_last(values)
        for name, values in (given or {}).items()
    }
    levels = {}
    for position, (name, dtype) in enumerate(frame.dtypes.items()):
        column = frame.iloc[:, position]
        known_levels = known.get(name)
        declared = list(dtype.categories) if isinstance(dtype, pd.CategoricalDtype) else []
        present = seen.levels.get(position, [])
        if position in stated:
            found = stated[position]
        elif pd.api.types.is_bool_dtype(dtype) and not declared:
            found = gap_last([False, True, *[np.nan] * column.hasnans])
        elif known_levels is not None and (present or column.dropna().isin(known_levels).all()):
            found = gap_last(
                [*(level for level in declared if level in known_levels), *known_levels, *present]
            )
        elif position in seen.levels:
            found = present if len(present) > 1 else gap_last([*declared, *present])
        else:
            continue
        if len(found) < 2 and (position in stated or known_levels is None):
            raise InputError(
                f"Column {name!r} has only the level {examples(found)} here, and the model does "
                f"not reveal its others. List them all: levels={{{name!r}: [...]}}."
            )
        levels[position] = found
    return Encoding(seen.names, levels)


def _known_levels(model: Any, frame: pd.DataFrame) -> Iterator[tuple[Any, list[Any]]]:
    library = _library(model)
    if library == "lightgbm":
        stored = getattr(getattr(model, "booster_", model), "pandas_categorical", None) or []
        yield from zip(frame.select_dtypes("category"), stored, strict=False)
    elif library == "xgboost" and len(frame.select_dtypes("category").columns):
        booster = model.get_booster() if hasattr(model, "get_booster") else model
        if hasattr(booster, "get_categories"):
            stored = booster.get_categories(export_to_arrow=True).to_arrow() or []
            yield from ((name, values.to_pylist()) for name, values in stored if values is not None)
    elif isinstance(model, Pipeline):
        for _, step in model.steps:
            yield from _known_levels(step, frame)
    elif isinstance(model, ColumnTransformer):
        for _, step, chosen in getattr(model, "transformers_", []):
            if not isinstance(step, str) and (part := _chosen(frame, chosen)) is not None:
                yield from _known_levels(step, part)
    elif isinstance(stored := getattr(model, "categories_", None), list):
        names = getattr(model, "feature_names_in_", frame.columns)
        if len(names) == len(stored):
            yield from zip(names, (values.tolist() for values in stored), strict=True)
    for attribute in WRAPPED:
        if (inner := getattr(model, attribute, None)) is not None:
            yield from _known_levels(inner, frame)


def _chosen(frame: pd.DataFrame, selector: Any) -> pd.DataFrame | None:
    """A transformer's columns; None if an earlier step has renamed them."""
    chosen = selector if isinstance(selector, slice) else np.atleast_1d(selector)
    by_name = (
        isinstance(chosen.stop, str) if isinstance(chosen, slice) else chosen.dtype.kind in "OU"
    )
    try:
        return frame.loc[:, chosen] if by_name else frame.iloc[:, chosen]
    except (KeyError, IndexError):
        return None


def _key(name: Any) -> str:
    """Libraries store names as text, and LightGBM stores spaces as underscores."""
    return str(name).replace(" ", "_")


def _library(model: Any) -> str:
    """The library of the model's class, or of the class that it extends."""
    homes = [kind.__module__.partition(".")[0] for kind in type(model).__mro__]
    return next((home for home in homes if home in ("lightgbm", "xgboost")), homes[0])
