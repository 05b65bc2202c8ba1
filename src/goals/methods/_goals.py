"""GOALS on a Gaussian process: the magnitude of the mean local score, or its root mean square."""

from typing import Any

import numpy as np

from goals.ground._schema import choice
from goals.ground._types import Array
from goals.methods._design import Design
from goals.methods._factor_specs import SHIFT_SETTINGS, Factor
from goals.models._settings import MODEL_SETTINGS, WEIGHT_SETTINGS

TITLE = "GOALS"
CITATION = "Winn-Nuñez, Griffin and Crawford (2023)"
SETTINGS = MODEL_SETTINGS | SHIFT_SETTINGS | WEIGHT_SETTINGS
SETTINGS |= {"outcome": choice("continuous", "binary")}
PAPERS = "equal", "continuous"


def factors(
    *,
    kernel: str,
    theta: str | float,
    xi: float,
    summary: str,
    feature_weights: Any,
    outcome: str,
    **_: object,
) -> list[Factor]:
    mean = Factor("mean", kernel, theta, xi)
    return (
        [mean.basis, mean]
        if summary == "mean" and (feature_weights, outcome) == PAPERS
        else [mean.basis]
    )


def score(
    design: Design,
    y: Array,
    *,
    seed: int,
    threads: int,
    kernel: str,
    theta: str | float,
    noise: str | float,
    xi: float,
    summary: str,
    feature_weights: Any,
    outcome: str,
) -> Array:
    from goals.importance._explain import global_scores
    from goals.methods._factors import factor, fit_process

    model = fit_process(
        design,
        y,
        kernel=kernel,
        theta=theta,
        noise=noise,
        feature_weights=feature_weights,
        outcome=outcome,
    )
    if (
        summary == "mean" and (feature_weights, outcome) == PAPERS
    ):  # linear in α, so a trait needs one matrix–vector product
        return np.abs(model.alpha_ @ factor(design, Factor("mean", kernel, theta, xi))["weights"])
    return global_scores(model, xi=xi)[summary].abs().to_numpy()
