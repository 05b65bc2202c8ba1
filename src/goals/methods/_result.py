"""Run any method for its one result: arrays, named as the parts of a `MethodResult`."""

from collections.abc import Collection
from types import ModuleType
from typing import Any

import numpy as np

from goals.importance._operator import Shifts, local_scores
from goals.methods._design import Design
from goals.methods._local import pairs_by_prediction
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays


def method_result(
    method: ModuleType, design: Design, y: Array, wanted: Collection[str] = (), **options: Any
) -> Arrays:
    """Attributions and pairs take time, so a built-in method gives them only if `wanted`."""
    if hasattr(method, "result"):
        found = method.result(design, y, wanted, **options)
    else:
        found = {"scores": method.score(design, y, **options)}
        if wanted:
            found |= _from_predictions(method, design, y, wanted, options)
    return _ranking(found) | found


def feature_scores(method: ModuleType, design: Design, y: Array, **options: Any) -> Array:
    found = method_result(method, design, y, **options)
    if "scores" not in found:
        raise InputError("it gave only pairs, and nothing by which to rank the features.")
    return found["scores"]


def _from_predictions(
    method: ModuleType, design: Design, y: Array, wanted: Collection[str], options: Any
) -> Arrays:
    """The GOALS operator on whatever the method fits."""
    predict = method.predictor(design, y, **options)
    shifts = Shifts(design.frame, options.get("xi", 1.0), "forward")
    found = {}
    if "attributions" in wanted:
        found["attributions"] = local_scores(lambda X: np.atleast_2d(predict(X)).mean(0), shifts)
    if "pairs" in wanted:
        found["pairs"] = pairs_by_prediction(predict, shifts)
    return found


def _ranking(found: Arrays) -> Arrays:
    """What stands in for scores that a method did not give."""
    if "p" in found:
        with np.errstate(divide="ignore"):
            return {"scores": -np.log10(np.nan_to_num(found["p"], nan=1))}
    if "attributions" in found:
        return {"scores": np.abs(found["attributions"]).mean(axis=0)}
    return {"scores": found["selected"]} if "selected" in found else {}
