"""GOALS on the neural network with a variational Gaussian last layer."""

from goals.methods._design import Design, Predictor
from goals.methods._factor_specs import SHIFT_SETTINGS
from goals.methods.adapters import _estimator
from goals.utils._schema import count
from goals.utils._types import Array

TITLE = "GOALS, network"
CITATION = "Winn-Nuñez, Griffin and Crawford (2023), supplement"
SETTINGS = SHIFT_SETTINGS | {
    "hidden": {"type": "array", "items": count(1), "minItems": 1, "default": [64, 32]},
    "penalty": {"type": "number", "minimum": 0, "default": 1.0},
    "epochs": count(200),
}


def score(
    design: Design, y: Array, *, seed: int, threads: int, xi: float, summary: str, **layers: object
) -> Array:
    return _estimator.score(
        design,
        y,
        seed=seed,
        threads=threads,
        estimator="goals.BayesianNetwork",
        arguments=layers,
        xi=xi,
        summary=summary,
    )


def predictor(
    design: Design, y: Array, *, seed: int, threads: int, xi: float, summary: str, **layers: object
) -> Predictor:
    return _estimator.predictor(
        design, y, seed=seed, estimator="goals.BayesianNetwork", arguments=layers
    )
