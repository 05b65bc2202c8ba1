"""From the arguments of `fit` to a family, and what each family cannot be fitted with."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from goals.mixed_model.families._family import TARGET, WEIGHTS, Family
from goals.models._settings import MOST_TABLE_COLUMNS, MOST_TABLE_FEATURES
from goals.models._task import Task
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays, Settings


def rows_with_weight(sample_weight: Any, y: Any) -> Array | None:
    """Their positions, if some rows have a weight of 0."""
    if sample_weight is None or y is None:
        return None
    weights = _numbers(sample_weight, WEIGHTS, pd.RangeIndex(len(np.asarray(y))))
    if weights.all():
        return None
    if not weights.any():
        raise InputError(f"{WEIGHTS} is zero in every row.")
    warnings.warn(f"{np.sum(weights == 0):,} row(s) of weight 0 are left out.", stacklevel=4)
    return np.flatnonzero(weights)


def on_rows(values: Any, rows: Array) -> Any:
    if isinstance(values, pd.DataFrame | pd.Series):
        return values.iloc[rows]
    return None if values is None else np.asarray(values)[rows]


def family_of(
    kind: type[Family], y: Array, given: Settings, horizon: float | None, samples: pd.Index
) -> Family:
    """`given` has the further columns, or None in their place."""
    columns: Arrays = {TARGET: y} | {
        name: _numbers(values, name, samples)
        for name, values in given.items()
        if values is not None
    }
    kind.check(columns, lambda name, row: name if row is None else f"{name}, row {samples[row]}")
    return kind.of(columns, horizon)


def check_is_built(task: Task, learning: bool, has_places: bool) -> None:
    family = task.family
    if family.serves_genomes:
        return
    features, columns = len(task.encoding.names), task.source.shape[1]
    if features > MOST_TABLE_FEATURES or columns > MOST_TABLE_COLUMNS:
        raise family.refusal(
            f"A genome, or a table of over {MOST_TABLE_FEATURES} features or {MOST_TABLE_COLUMNS} "
            f"columns with a category's levels,"
        )
    if learning:
        raise family.refusal("Learning the features' weights")
    if has_places and family.is_weighted:
        raise family.refusal("Correlation in time or space")


def _numbers(values: Any, name: str, samples: pd.Index) -> Array:
    if np.shape(values := np.asarray(values)) != (len(samples),):
        raise InputError(f"{name} must have one value for each of the {len(samples):,} rows.")
    numbers = pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := ~np.isfinite(numbers)).any():
        row = int(wrong.argmax())
        raise InputError(f"{name}, row {samples[row]}: {values[row]} is not a finite number.")
    return numbers
