"""The user's own method, as a Python function: score(X, y, *, seed, **arguments)."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from goals.methods._design import Design, Predictor, predictions_of
from goals.methods._returned import as_arrays
from goals.mixed_model.families._by_name import OPTIONS
from goals.mixed_model.families._family import WEIGHTS
from goals.utils._errors import InputError
from goals.utils._schema import choice
from goals.utils._types import Array, Arrays, Settings
from goals.utils._user_code import FUNCTION_SCHEMA, call_function, check_function, source_file

TITLE = "Your function"
CITATION = "The user's own"
SETTINGS = {
    "function": FUNCTION_SCHEMA,
    "local": FUNCTION_SCHEMA,
    "arguments": {"type": "object", "x-free": True, "default": {}},
    "gaps": choice("fill", "keep"),
}
TAKES_OUTCOMES = True
GIVES = ("p", "selected", "attributions", "pairs")


def check(*, arguments: Settings, **options: Any) -> None:
    if not _references(options):
        raise InputError("it needs `function`, such as mine.py:score.")
    for reference in _references(options):
        check_function(reference, ("X", "y"), arguments, (*OPTIONS, WEIGHTS))


def user_files(**options: Any) -> list[Path]:
    found = (source_file(reference.rpartition(":")[0]) for reference in _references(options))
    return [path for path in found if path]


def result(
    design: Design, y: Array, wanted: Collection[str], *, seed: int, function: str, **options: Any
) -> Arrays:
    return as_arrays(_call(function, design, y, seed, options), design.frame)


def predictor(design: Design, y: Array, *, seed: int, local: str, **options: Any) -> Predictor:
    fitted = _call(local, design, y, seed, options)
    predict = predictions_of(fitted) if hasattr(fitted, "predict") else fitted
    if not callable(predict):
        raise InputError(f"{local} must return a fitted model, or a function of rows.")
    return predict


def _references(options: Settings) -> list[str]:
    return [options[key] for key in ("function", "local") if key in options]


def _call(reference: str, design: Design, y: Array, seed: int, options: Settings) -> Any:
    """On copies, since the next replicate shares the design."""
    X: pd.DataFrame = design.with_gaps if options["gaps"] == "keep" else design.frame
    beside = {name: values.copy() for name, values in design.beside.items() if values.ndim}
    arguments = options["arguments"] | beside
    offered = {name: float(value) for name, value in design.beside.items() if not value.ndim}
    return call_function(reference, X.copy(), y.copy(), seed=seed, arguments=arguments, **offered)
