"""GOALS on a Gaussian process: the magnitude of the mean local score, or its root mean square."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from goals.methods._design import Design
from goals.methods._factor_specs import SHIFT_SETTINGS, Factor
from goals.models._settings import ADAPTIVE, MODEL_SETTINGS, WEIGHT_SETTINGS
from goals.utils._schema import choice
from goals.utils._types import Array, Arrays

if TYPE_CHECKING:
    from goals.importance._operator import Shifts
    from goals.methods._local import LocalScores

TITLE = "GOALS"
CITATION = "Winn-Nuñez, Griffin and Crawford (2023)"
SETTINGS = MODEL_SETTINGS | SHIFT_SETTINGS | WEIGHT_SETTINGS
SETTINGS |= {"outcome": choice("continuous", "binary")}
TAKES_OUTCOMES = True
GIVES = ("attributions", "pairs")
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
    if kernel == ADAPTIVE:  # none of its work is the same for two traits
        return []
    mean = Factor("mean", kernel, theta, xi)
    return (
        [mean.basis, mean]
        if summary == "mean" and (feature_weights, outcome) == PAPERS
        else [mean.basis]
    )


def result(
    design: Design,
    y: Array,
    wanted: Collection[str],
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
) -> Arrays:
    from goals.importance._explain import explain, global_scores
    from goals.importance._interactions import interactions
    from goals.methods._factors import factor, fit_process, last_class
    from goals.models._posterior import posterior_of

    model = fit_process(
        design,
        y,
        kernel=kernel,
        theta=theta,
        noise=noise,
        feature_weights=feature_weights,
        outcome=outcome,
    )
    case = last_class(model)
    is_linear = posterior_of(model).family.is_linear and kernel != ADAPTIVE
    if summary == "mean" and feature_weights == "equal" and is_linear:
        # The mean is linear in α, so a trait needs one matrix–vector product.
        scores = model.alpha_ @ factor(design, Factor("mean", kernel, theta, xi))["weights"]
    else:
        scores = global_scores(model, xi=xi, target_class=case)[summary].to_numpy()
    found = {"scores": np.abs(scores)}
    if "attributions" in wanted:
        found["attributions"] = explain(model, xi=xi, target_class=case).local.to_numpy()
    if "pairs" in wanted:
        table = interactions(model, xi=xi, target_class=case)
        found["pairs"] = np.zeros((len(scores), len(scores)))
        size = table["rms" if summary == "rms" else "score"].abs()
        found["pairs"][table["first"], table["second"]] = size
    return found


def local_scores(
    design: Design, y: Array, shifts: "Shifts", wanted: Array, **options: Any
) -> "LocalScores":
    """With the posterior's normal intervals. The stage's shift takes the place of the method's."""
    from scipy.special import ndtri

    from goals.importance._explain import make_scorer, plan_for, score_plan
    from goals.importance._result import Explanation
    from goals.methods._factors import fit_process, last_class
    from goals.methods._local import QUANTILES, LocalScores

    model_keys = (*MODEL_SETTINGS, *WEIGHT_SETTINGS, "outcome")
    model = fit_process(design, y, **{key: options[key] for key in model_keys})
    scorer = make_scorer(model, None, last_class(model))
    plan = plan_for(scorer, shifts.xi, shift=shifts.shift)
    scored = score_plan(scorer, plan, uncertainty=True, local=True)
    scores = scored.local.to_numpy()
    means = scored.table.iloc[wanted]
    spread = Explanation(scored).local_sd(wanted).to_numpy()
    ends = ndtri(QUANTILES)
    return LocalScores(
        scores,
        scores[:, wanted] + np.multiply.outer(ends, spread),
        means["mean"].to_numpy() + np.outer(ends, means["sd"]),
    )
