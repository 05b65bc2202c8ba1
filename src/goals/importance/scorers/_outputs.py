"""The one number a row that is explained, from a model of any library."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.special import logsumexp, softmax

from goals.utils._errors import InputError, examples
from goals.utils._types import Array

Function = Callable[[Any], Any]
# How scikit-learn, xgboost and LightGBM are asked for their margins.
MARGINS: tuple[tuple[str, dict[str, bool]], ...] = (
    ("decision_function", {}),
    ("predict", {"output_margin": True}),
    ("predict", {"raw_score": True}),
)


def best_of(model: Any) -> Any:
    """A search over parameters stands for the estimator that won it."""
    if hasattr(model, "cv_results_") and hasattr(model, "best_params_"):
        if not hasattr(model, "best_estimator_"):
            raise InputError("The search kept no fitted model. Run it with refit=True.")
        return best_of(model.best_estimator_)
    return model


def prediction_function(model: Any, target_class: Any, on_link: bool, rows: Any) -> Function:
    """`rows` are a few that the model can predict."""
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
    chances = model.predict_proba(rows)
    labels = np.shape(model.predict(rows))[1:] if hasattr(model, "predict") else ()
    if isinstance(chances, list) or labels > (1,):
        pick = "[0][:, 1]" if isinstance(chances, list) else "[:, 0]"
        raise InputError(
            f"{type(model).__name__} predicts several labels at once. Which output is meant? "
            f"Pass a function that picks it, such as lambda rows: model.predict_proba(rows){pick}."
        )
    position = class_position(model, target_class)
    if not on_link:
        return lambda rows: model.predict_proba(rows)[:, position]
    logs = _margins(model, rows, chances) or partial(_log_chances, model)

    def log_odds(rows: Any) -> Array:
        found = logs(rows)
        odds = found[:, position] - logsumexp(np.delete(found, position, axis=1), axis=1)
        if np.isinf(odds).any():
            raise InputError(
                f"{type(model).__name__} gives probabilities of exactly 0 or 1, whose log-odds are "
                f'infinite, and it has no margin to use instead. Use scale="probability".'
            )
        return odds

    return log_odds


def class_position(model: Any, target_class: Any) -> int:
    classes = np.asarray(model.classes_).tolist()
    if target_class is None and len(classes) == 2:
        target_class = classes[1]
    if target_class not in classes:
        raise InputError(f"Pass target_class=, one of the classes {examples(classes, 20)}.")
    return classes.index(target_class)


def _margins(model: Any, rows: Any, chances: Array) -> Function | None:
    """The model's own log chances, up to a constant a row. An SVM's margin, say, is not that."""

    def by_class(method: str, options: dict[str, bool], rows: Any) -> Array:
        found = np.asarray(getattr(model, method)(rows, **options), dtype=float)
        return found if found.ndim == 2 else np.column_stack([0 * found, found])

    for method, options in MARGINS:
        with suppress(AttributeError, TypeError, ValueError):
            found = softmax(by_class(method, options, rows), axis=1)
            if np.allclose(found, chances, rtol=0, atol=1e-5):
                return partial(by_class, method, options)
    return None


def _log_chances(model: Any, rows: Any) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(np.asarray(model.predict_proba(rows), dtype=float))
