"""What a user's method gives back, and how it is matched to the design's rows and features."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from goals.utils._errors import InputError, examples
from goals.utils._types import Array, Arrays


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """What a method of your own tells the bench. Give any of the five parts.

    Values with labels (a dict, a Series or a DataFrame) are matched by label, and others by
    position.

    Parameters
    ----------
    scores : a number for each feature, larger for more important
    p : a p value for each feature. NaN stands for a feature that was not tested.
    selected : the names of the chosen features, which may be none
    attributions : rows × features, of which the absolute values are ranked within each row
    pairs : features × features, larger for a stronger interaction. One triangle is enough.

    Examples
    --------
    >>> import numpy as np, goals
    >>> def correlations(X, y, *, seed):
    ...     size = X.apply(lambda column: abs(np.corrcoef(column, y)[0, 1]))
    ...     return goals.MethodResult(scores=size, selected=size.nlargest(2).index)
    """

    scores: Any = None
    p: Any = None
    selected: Any = None
    attributions: Any = None
    pairs: Any = None


def as_arrays(returned: Any, X: pd.DataFrame) -> Arrays:
    """Each part that was given, in X's order. A plain value is `scores`."""
    given = returned if isinstance(returned, MethodResult) else MethodResult(scores=returned)
    names = X.columns
    found = {}
    if given.scores is not None:
        found["scores"] = _per_feature(given.scores, names, "scores")
    if given.p is not None:
        found["p"] = p = _per_feature(given.p, names, "p values")
        if (outside := (p < 0) | (p > 1)).any():
            raise InputError(f"its p values must lie from 0 to 1, but one is {p[outside][0]:g}.")
    if given.selected is not None:
        found["selected"] = _chosen(given.selected, names)
    if given.attributions is not None:
        found["attributions"] = _matrix(given.attributions, X.index, names, "attributions")
    if given.pairs is not None:
        found["pairs"] = _matrix(given.pairs, names, names, "pairs")
    if not found:
        raise InputError("it returned nothing. It must return scores, or a goals.MethodResult.")
    return found


def _per_feature(values: Any, names: pd.Index, what: str) -> Array:
    if isinstance(values, Mapping):
        values = pd.Series(values)
    if isinstance(values, pd.DataFrame):
        values = values.squeeze()
    if isinstance(values, pd.Series):
        values = values.iloc[_places(values.index, names, what)]
    numbers = np.atleast_1d(np.squeeze(_numbers(values, what)))
    if numbers.shape != names.shape:
        raise InputError(
            f"its {what} have the wrong length: it gave {_size(numbers)} for {len(names):,} "
            f"features."
        )
    return numbers


def _matrix(values: Any, rows: pd.Index, names: pd.Index, what: str) -> Array:
    if isinstance(values, Mapping):
        values = pd.DataFrame(values)
    if isinstance(values, pd.DataFrame) and len(values) == len(rows):
        values = values.iloc[
            _places(values.index, rows, what), _places(values.columns, names, what)
        ]
    numbers = _numbers(values, what)
    if numbers.shape != (len(rows), len(names)):
        raise InputError(f"its {what} must be {len(rows)} × {len(names)}, not {_size(numbers)}.")
    return numbers


def _chosen(selected: Any, names: pd.Index) -> Array:
    """From names, or from a truth value for each feature."""
    if isinstance(selected, str):
        selected = [selected]
    listed = list(selected.values() if isinstance(selected, Mapping) else selected)
    if listed and all(isinstance(each, bool | np.bool_) for each in listed):
        return _per_feature(selected, names, "truth values of `selected`")
    if unknown := [each for each in listed if each not in names]:
        raise InputError(
            f"it selected {examples(unknown)}, but the features' names are {examples(names)}."
        )
    return names.isin(listed).astype(float)


def _places(labels: pd.Index, wanted: pd.Index, what: str) -> Array:
    """Where each of `wanted` is among the labels. Whole numbers count from 0 or from 1."""
    if labels.has_duplicates:
        raise InputError(f"it scored {examples(labels[labels.duplicated()])} twice.")
    if labels.inferred_type == "integer":
        wanted = pd.RangeIndex(len(wanted)) + int(0 not in labels)
    if len(unknown := labels.difference(wanted, sort=False)):
        raise InputError(
            f"it scored {examples(unknown)}, but the features are {examples(wanted)}. Has it "
            f"renamed them, or scored a category's levels?"
        )
    if len(absent := wanted.difference(labels, sort=False)):
        raise InputError(
            f"its {what} have the wrong length: it gave {len(labels):,} for {len(wanted):,} "
            f"features, and none for {examples(absent)}."
        )
    return labels.get_indexer(wanted)


def _numbers(values: Any, what: str) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"its {what} are not numbers: {error}.") from None


def _size(numbers: Array) -> str:
    return " × ".join(map(str, numbers.shape))
