"""GOALS on any regressor that follows scikit-learn's interface, named by its import path."""

from goals.ground._types import Array, Settings
from goals.methods._design import Design
from goals.methods._factor_specs import SHIFT_SETTINGS

TITLE = "GOALS, any model"
CITATION = "Winn-Nuñez, Griffin and Crawford (2023)"
SETTINGS = SHIFT_SETTINGS | {
    "estimator": {"type": "string", "default": "sklearn.ensemble.GradientBoostingRegressor"},
    "arguments": {"type": "object", "x-free": True, "default": {}},
}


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
    from goals.models._by_name import build_estimator

    model = build_estimator(estimator, arguments, seed).fit(design.X, y)
    return global_scores(model, design.X, xi, "sd")[summary].abs().to_numpy()
