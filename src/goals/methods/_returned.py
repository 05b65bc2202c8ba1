"""What a user's method gave back, as a number for each feature in the design's order."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from goals.utils._errors import InputError, examples
from goals.utils._types import Array


def feature_scores(returned: Any, names: pd.Index) -> Array:
    """A mapping or a Series goes by name, and any other sequence by position."""
    if isinstance(returned, Mapping):
        returned = pd.Series(returned)
    if isinstance(returned, pd.Series) and returned.index.inferred_type == "string":
        returned = _by_name(returned, names)
    if returned is None:
        raise InputError("it returned nothing. It must return a score for each feature.")
    try:
        scores = np.atleast_1d(np.squeeze(np.asarray(returned, dtype=float)))
    except (TypeError, ValueError) as error:
        raise InputError(f"its scores are not numbers: {error}.") from None
    if scores.shape != names.shape:
        given = " × ".join(map(str, scores.shape))
        raise InputError(
            f"its scores have the wrong length: it gave {given} for {len(names):,} features."
        )
    return scores


def _by_name(scores: pd.Series, names: pd.Index) -> pd.Series:
    if scores.index.has_duplicates:
        raise InputError(f"it scored {examples(scores.index[scores.index.duplicated()])} twice.")
    if len(unknown := scores.index.difference(names, sort=False)):
        raise InputError(
            f"it scored {examples(unknown)}, but the features are {examples(names)}. Has it "
            f"renamed them, or scored a category's levels?"
        )
    if len(absent := names.difference(scores.index, sort=False)):
        raise InputError(
            f"its scores have the wrong length: it gave {len(scores):,} for {len(names):,} "
            f"features, and none for {examples(absent)}."
        )
    return scores[names]
