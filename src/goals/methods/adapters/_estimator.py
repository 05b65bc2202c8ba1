"""GOALS on any regressor that follows scikit-learn's interface, named by its import path."""

from pathlib import Path
from typing import Any

from goals.methods._design import Design, Predictor, predictions_of
from goals.methods._factor_specs import SHIFT_SETTINGS
from goals.models._by_name import build_estimator
from goals.utils._types import Array, Settings
from goals.utils._user_code import is_installed, source_file

TITLE = "GOALS, any model"
CITATION = "Winn-Nuñez, Griffin and Crawford (2023)"
SETTINGS = SHIFT_SETTINGS | {
    "estimator": {"type": "string", "default": "sklearn.ensemble.GradientBoostingRegressor"},
    "arguments": {"type": "object", "x-free": True, "default": {}},
}


def check(*, estimator: str, arguments: Settings, **_: object) -> None:
    build_estimator(estimator, arguments, seed=0)


def user_files(*, estimator: str, **_: object) -> list[Path]:
    """The estimator's module, unless it is a library's or ours."""
    package = estimator.replace(":", ".").split(".")[0]
    path = source_file(package)
    if path is None or package == "goals" or is_installed(path):
        return []
    return sorted(path.parent.rglob("*.py")) if path.name == "__init__.py" else [path]


def score(
    design: Design,
    y: Array,
    *,
    seed: int,
    threads: int,
    estimator: str,
    arguments: Settings,
    xi: float,
    summary: str,
) -> Array:
    from goals.importance._explain import global_scores

    if design.encoding.levels:  # a category switches its level, and its columns never shift
        predict = predictor(design, y, seed=seed, estimator=estimator, arguments=arguments)
        table = global_scores(predict, design.frame, xi, "sd")
    else:
        model = build_estimator(estimator, arguments, seed).fit(design.X, y)
        table = global_scores(model, design.X, xi, "sd")
    return table[summary].abs().to_numpy()


def predictor(
    design: Design, y: Array, *, seed: int, estimator: str, arguments: Settings, **_: Any
) -> Predictor:
    predict = predictions_of(build_estimator(estimator, arguments, seed).fit(design.standard, y))
    return lambda rows: predict(design.encode(rows))
