"""The GOALS operator: how a model's prediction changes when a feature is shifted."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals._errors import InputError
from goals._progress import progress_bar
from goals._types import Array, Arrays
from goals.importance._kernel_scorer import KernelScorer, as_slice
from goals.importance._network_scorer import NetworkScorer
from goals.importance._plan import Plan, make_plan
from goals.importance._prediction_scorer import PredictionScorer
from goals.importance._result import Explanation, Origin
from goals.importance._scorer import Scorer, root_mean_square
from goals.models._network import BayesianNetwork

SIGNS = {"slope": 1, "paper": -1}


def explain(
    model: Any,
    X: Any = None,
    xi: Any = 1.0,
    *,
    groups: Mapping[Any, Any] | None = None,
    sign: str = "slope",
    uncertainty: bool = False,
    local: bool | int = True,
    xi_unit: str | None = None,
    target_class: Any = None,
    batch_size: int | None = None,
    progress: bool | None = None,
) -> Explanation:
    """Score each feature j at each row x by f̂(x + ξeⱼ) − f̂(x).

    Parameters
    ----------
    model : a fitted regressor, classifier or Pipeline, or a function from rows to numbers
    X : DataFrame or array of shape (samples, features)
        The rows to explain. A Gaussian process defaults to its training rows.
    xi : the shift
        A number; one per feature (a sequence, or a dict by name where others get 1);
        or one per sample (shape (samples, 1) or (samples, features)).
    groups : {name: features}, to score each group by shifting its features together
    sign : "slope" for shifted less original, or "paper" for the reverse
    uncertainty : add the posterior columns sd and lfsr, and for a Gaussian process z, p and q
    local : keep the local scores of all features (True), none (False) or this many top ones
    xi_unit : "input" or "sd". The default is "sd" for this package's models that standardise.
    target_class : the class whose probability is explained; by default the second of two
    batch_size : rows per call to the model's `predict`
    progress : show a progress bar; by default only for long work on a terminal

    Examples
    --------
    >>> result = goals.explain(model, X, uncertainty=True)  # doctest: +SKIP
    >>> result.table.head()  # doctest: +SKIP
    """
    if sign not in SIGNS:
        raise InputError(f'sign={sign!r} is not "slope" or "paper".')
    if not isinstance(local, int | np.integer) or local < 0:
        raise InputError(f"local={local!r} is not True, False or a number of features.")
    scorer = make_scorer(model, X, target_class, batch_size)
    plan = plan_for(scorer, xi, xi_unit, groups)
    keep_all = local is True or local >= len(plan)
    columns, scores = collect(scorer, plan, SIGNS[sign], uncertainty, keep_all, progress)
    if not columns["rms"].any():
        warnings.warn(
            "Every score is 0: no shift changed a prediction. A tree model responds only when "
            "a value crosses a split, so on whole-number features xi must be a whole step.",
            stacklevel=2,
        )
    frame = pd.DataFrame(scores, scorer.samples, plan.names[: scores.shape[1]], copy=False)
    result = Explanation(
        frame, pd.DataFrame(columns, plan.names), Origin(scorer, plan, SIGNS[sign])
    )
    return result if keep_all or not local else keep_local(result, result.table.index[:local])


def keep_local(result: Explanation, features: pd.Index) -> Explanation:
    """Give a result the local scores of these features alone, by scoring them again."""
    origin = result._origin
    assert origin and origin.sign
    plan = origin.plan.only(np.sort(origin.plan.names.get_indexer(features)))
    _, scores = collect(origin.scorer, plan, origin.sign, False, True, False)
    result.local = pd.DataFrame(scores, result.local.index, plan.names, copy=False)
    return result


def make_scorer(model: Any, X: Any, target_class: Any, batch_size: int | None) -> Scorer:
    if target_class is None and isinstance(model, BayesianNetwork):
        return NetworkScorer(model, X)
    if target_class is None and (scorer := KernelScorer.of(model, X)):
        return scorer
    return PredictionScorer(model, X, target_class, batch_size)


def plan_for(
    scorer: Scorer, xi: Any, xi_unit: str | None = None, groups: Mapping[Any, Any] | None = None
) -> Plan:
    if xi_unit not in (None, "input", "sd"):
        raise InputError(f'xi_unit={xi_unit!r} is not "input" or "sd".')
    unit = scorer.unit_size(xi_unit or scorer.default_unit)
    return make_plan(scorer.encoding, scorer.samples, xi, unit, groups)


def collect(
    scorer: Scorer, plan: Plan, sign: int, uncertainty: bool, keep: bool, progress: bool | None
) -> tuple[Arrays, Array]:
    """The table's columns in the plan's order, and the local scores if they are to be kept."""
    local = np.empty((len(scorer.samples), len(plan) if keep else 0))
    columns: Arrays = {"mean": np.empty(len(plan)), "rms": np.empty(len(plan))}
    with progress_bar(len(plan), "Scores", progress) as bar:
        for block in scorer.scores(plan, uncertainty, local if keep else None):
            scores = block.local if sign > 0 else -block.local
            if keep:
                local[:, as_slice(block.units)] = scores
            found = {"mean": scores.mean(axis=0), "rms": root_mean_square(scores)}
            for name, values in (found | {"sd": block.sd, "null_sd": block.null_sd}).items():
                if values is not None:
                    columns.setdefault(name, np.empty(len(plan)))[block.units] = values
            bar.update(len(block.units))
    if "sd" in columns:
        columns["lfsr"] = ndtr(-np.abs(_ratio(columns["mean"], columns["sd"])))
    if "null_sd" in columns:
        from scipy.stats import false_discovery_control

        columns["z"] = _ratio(columns["mean"], columns.pop("null_sd"))
        columns["p"] = 2 * ndtr(-np.abs(columns["z"]))
        columns["q"] = false_discovery_control(columns["p"])
    return columns, local


def _ratio(mean: Array, sd: Array) -> Array:
    """A mean of exactly 0, as under a shift of 0, is no evidence whatever its sd."""
    with np.errstate(divide="ignore"):
        return np.divide(mean, sd, out=np.zeros_like(mean), where=mean != 0)
