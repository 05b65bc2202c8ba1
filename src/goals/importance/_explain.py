"""The GOALS operator: how a model's prediction changes when a feature is shifted."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._checks import warn_of_wild_cells
from goals.importance._collect import collect, false_sign_rate, weight_columns
from goals.importance._observed import (
    aligned_dependence,
    aligned_target,
    can_be_tested,
    observed_data,
)
from goals.importance._plan import Plan, locate, make_plan
from goals.importance._result import Explanation
from goals.importance._scored import Origin, Scored, has_sd
from goals.importance._significance import (
    CONDITIONAL,
    OF_TRAINING_ROWS,
    check_request,
    chromosome_labels,
    run_test,
)
from goals.importance._tester import Tester
from goals.importance.scorers._adaptive import AdaptiveScorer
from goals.importance.scorers._classes import ClassScorer
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._model_columns import in_model_order
from goals.importance.scorers._network import NetworkScorer
from goals.importance.scorers._outputs import best_of, class_position
from goals.importance.scorers._prediction import PredictionScorer
from goals.importance.scorers._refits import RefitScorer
from goals.importance.scorers._response import ResponseScorer
from goals.importance.scorers._scorer import Scorer
from goals.mixed_model.families._bernoulli import Bernoulli
from goals.models._encoding import Encoding
from goals.models._network import BayesianNetwork
from goals.models._posterior import KernelModel, parts_of, posterior_of
from goals.models.adaptive._fit import AdaptivePosterior
from goals.utils._errors import Doubtful, InputError, examples
from goals.utils._frames import as_pandas
from goals.utils._numbers import from_logs, p_columns
from goals.utils._targets import scale_notices

SIGNS = {"slope": 1, "paper": -1}
FAR = 20  # the ratio of ξ to a feature's sd, either way, from which it is a poor default


class _Unset(float):
    """Tells the default ξ from a 1 that was given."""


DEFAULT_XI = _Unset(1)


def explain(
    model: Any,
    X: Any = None,
    xi: Any = DEFAULT_XI,
    *,
    y: Any = None,
    refits: int = 0,
    clusters: Any = None,
    time: Any = None,
    space: Any = None,
    shift: str = "forward",
    groups: Mapping[Any, Any] | None = None,
    sign: str = "slope",
    uncertainty: bool = False,
    interaction_tests: bool = False,
    test: str = "auto",
    chromosomes: Any = None,
    levels: Mapping[Any, Any] | None = None,
    local: bool | int = True,
    xi_unit: str | None = None,
    target_class: Any = None,
    scale: str | None = None,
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
    y : the outcome at the rows X, which gives any model the tests of a table
        They are about the data, and not about the model. A Gaussian process knows its own y.
    refits : the number of bootstrap samples of X and y to which a clone of the model is fitted
        They give sd to any scikit-learn model that was fitted to X and y. 100 is enough.
    clusters, time, space : with `y`, what rows share their noise by, as in `GaussianProcess.fit`
    shift : "forward", as in the paper, or "inward"
        With "inward", a row whose shift would leave the feature's observed range steps the other
        way, and its score's sign is turned. Use it for flags and other bounded features.
    groups : {name: features}, to score each group by shifting its features together
    sign : "slope" for shifted less original, or "paper" for the reverse
    uncertainty : add sd and lfsr, from a posterior or `refits`; and z, p and q, given a y
    interaction_tests : with `uncertainty`, add p_any (does it matter at all, given the others?)
        and p_interaction (does its effect depend on others?), each with its q
    test : "auto", "conditional", "sparse" or "background"
        "auto" leaves the tested feature, or its chromosome, out of the null model. "sparse" also
        puts the other chromosomes' leads in it, which adds power, and needs `chromosomes`.
        "background" keeps the feature in, and asks whether it stands out from the others.
        "conditional" insists on a table's tests, for features that look like genotypes.
    chromosomes : a label per feature (a sequence, or a Series or dict by name)
    levels : {feature: levels, the reference first}, where the model does not reveal them
    local : keep the local scores of all features (True), none (False) or this many top ones
    xi_unit : "input" or "sd". The default is "sd" for this package's models that standardise.
    target_class : the class whose probability is explained; by default the second of two
    scale : "link" gives changes in the log odds, the log rate or the log hazard
        By default they are changes in what is predicted: a probability, a rate or a risk. For a
        classifier, these scales are also named "log_odds" and "probability".
    batch_size : rows per call to the model's `predict`
    progress : show a progress bar; by default only for long work on a terminal

    Returns
    -------
    Explanation
        Its `local` has a score for each row and feature, and its `table` a summary of each feature.

    References
    ----------
    Winn-Nuñez, Griffin and Crawford (2023), arXiv:2302.02024.

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> result = goals.explain(model, X, uncertainty=True, interaction_tests=True)
    >>> result.local.shape
    (200, 4)
    >>> sorted(result.table.query("q_any < 0.01").index)
    [0, 1, 2]
    """
    if sign not in SIGNS:
        raise InputError(f'sign={sign!r} is not "slope" or "paper".')
    if not isinstance(local, int | np.integer) or local < 0:
        raise InputError(f"local={local!r} is not True, False or a number of features.")
    check_request(test, chromosomes, uncertainty, interaction_tests)
    scorer = make_scorer(
        model, X, target_class, batch_size, levels, scale, by_prediction=bool(refits)
    )
    tester = None
    shared = {"clusters": clusters, "time": time, "space": space}
    shared = {name: values for name, values in shared.items() if values is not None}
    if y is None and (refits or shared):
        raise InputError("refits, clusters, time and space need y, the outcome at the rows X.")
    if y is not None and (shared or not _was_fitted_to(scorer, y, target_class)):
        if isinstance(scorer, KernelScorer) and (family := scorer.posterior.family).takes:
            raise family.refusal_for("A test of another y than the model's", is_weighted=False)
        if test != "auto" or chromosomes is not None:
            raise InputError("test and chromosomes concern a Gaussian process and its own y.")
        if not uncertainty and not refits:
            raise InputError("y serves the tests and refits. Add uncertainty=True, or refits.")
        y = aligned_target(y, scorer.samples)
        dependence = aligned_dependence(shared, scorer.samples)
        if refits:
            scorer = RefitScorer(scorer, y, refits, dependence, progress)
        if uncertainty and (can_be_tested(scorer) or interaction_tests or not refits):
            tester = Tester(scorer, None, observed_data(scorer, y, target_class, dependence))
    elif (
        test != "auto"
        or chromosomes is not None
        or interaction_tests
        or (uncertainty and isinstance(scorer, KernelScorer))
    ):
        tester = make_tester(scorer, chromosomes, test)
    if tester:
        _warn_of_target(tester)
        if tester.is_of_other_rows:
            warnings.warn(OF_TRAINING_ROWS, stacklevel=2)
    plan = plan_for(scorer, xi, xi_unit, groups, shift)
    warn_of_wild_cells(scorer)
    keep_all = local is True or local >= len(plan)
    scored = score_plan(
        scorer,
        plan,
        SIGNS[sign] * scorer.sign,
        uncertainty or bool(refits),
        tester,
        test,
        interaction_tests,
        keep_all,
        progress,
    )
    if local and not keep_all:
        scored = keep_local(scored, scored.table["rms"].nlargest(int(local)).index)
    return Explanation(scored)


def _was_fitted_to(scorer: Scorer, y: Any, target_class: Any) -> bool:
    """Whether this is a process at its training rows, whose own tests know of its covariates."""
    if not isinstance(scorer, KernelScorer) or scorer.rows.Z is not scorer.posterior.training:
        return False
    given = aligned_target(y, scorer.samples)
    if hasattr(scorer.model, "classes_"):
        classes = scorer.model.classes_
        given = given == (classes[1] if len(classes) == 2 else target_class)
    return np.array_equal(given, scorer.posterior.sampling.y)  # type: ignore[arg-type]


def _warn_of_target(tester: Tester) -> None:
    y = tester.data.sampling.y
    if y is not None and not tester.data.family.ratio:
        for notice in scale_notices(pd.DataFrame({"y": y})):
            warnings.warn(notice, stacklevel=3)


def score_plan(
    scorer: Scorer,
    plan: Plan,
    sign: int = 1,
    uncertainty: bool = False,
    tester: Tester | None = None,
    test: str = "auto",
    interaction_tests: bool = False,
    local: bool = False,
    progress: bool | None = None,
) -> Scored:
    with_sd = uncertainty and (tester is None or has_sd(scorer))
    columns, scores = collect(scorer, plan, sign, with_sd, local, progress)
    if not columns["rms"].any():
        warnings.warn(
            "Every score is 0: no shift changed a prediction. A tree model responds only when "
            "a value crosses a split, so on whole-number features xi must be a whole step.",
            stacklevel=3,
        )
    elif len(unseen := scorer.unseen_effects(plan.only(np.flatnonzero(columns["rms"] == 0)))):
        warnings.warn(
            f"The model uses {examples(unseen)}, but no shift crosses a split, so the scores are "
            f"0. Use a larger xi, such as a whole step.",
            Doubtful,
            stacklevel=3,
        )
    frame = pd.DataFrame(scores, scorer.samples, plan.names[: scores.shape[1]], copy=False)
    name = None
    origin = Origin(scorer, plan, sign)
    partners = {}
    if tester:
        tested = run_test(tester, plan, sign, columns, test, interaction_tests, progress)
        partners = {plan.names[u]: scorer.encoding.names[j] for u, j in tested.partners.items()}
        columns = {k: v for k, v in columns.items() if k not in ("null_sd", "centred_sd")}
        widening = pd.Series(np.sqrt(tester.design_effects(plan)), plan.names)
        columns = columns | tested.columns
        name = tested.name
        origin = replace(origin, scan=tested.scan, estimates=tested.estimates, widening=widening)
        origin = replace(origin, tests_training_rows=tester.is_of_other_rows)
    if with_sd:
        columns["sd"] = columns["sd"] * origin.widening_of(plan)
        columns["lfsr"] = false_sign_rate(columns["mean"], columns["sd"])
    table = pd.DataFrame(columns | weight_columns(scorer, plan), plan.names.rename("feature"))
    return Scored(
        frame,
        from_logs(table),
        origin,
        name,
        None,
        partners,
        table[p_columns(table)],
        row_weights=scorer.row_weights,
    )


def make_tester(scorer: Scorer, chromosomes: Any, test: str = "auto") -> Tester:
    if not isinstance(scorer, KernelScorer):
        raise InputError(
            "These tests need a Gaussian process. For another model, pass y= to goals.explain."
        )
    if chromosomes is None:
        return Tester(scorer, None, as_table=test == CONDITIONAL)
    if not (family := scorer.posterior.family).serves_genomes:
        raise family.refusal("A genome's test, by chromosomes,")
    given = chromosome_labels(chromosomes, scorer.encoding.names[scorer.order])
    return Tester(scorer, given[np.argsort(scorer.order)], as_table=test == CONDITIONAL)


def global_scores(
    model: Any, X: Any = None, xi: Any = 1.0, xi_unit: str | None = None, target_class: Any = None
) -> pd.DataFrame:
    """`mean` and `rms`, in input order."""
    scorer = make_scorer(model, X, target_class)
    return score_plan(scorer, plan_for(scorer, xi, xi_unit)).table


def keep_local(scored: Scored, features: pd.Index) -> Scored:
    """With the local scores of these features alone, which are scored again."""
    origin = scored.origin
    assert origin and origin.sign
    plan = origin.plan.only(np.sort(origin.plan.names.get_indexer(features)))
    _, scores = collect(origin.scorer, plan, origin.sign, False, True, False)
    return replace(scored, local=pd.DataFrame(scores, scored.local.index, plan.names, copy=False))


def make_scorer(
    model: Any,
    X: Any,
    target_class: Any = None,
    batch_size: int | None = None,
    levels: Mapping[Any, Any] | None = None,
    scale: str | None = None,
    by_prediction: bool = False,
) -> Scorer:
    model = best_of(model)
    on_link = _is_link(model, scale)
    X, restore = as_pandas(X)
    X, order = in_model_order(X, model)
    scorer: Scorer | None = None
    if by_prediction and isinstance(model, KernelModel | BayesianNetwork):
        raise InputError("This model has a posterior, and needs no refits. Pass uncertainty=True.")
    if isinstance(model, KernelModel):
        scorer = _process_scorer(model, X, target_class, on_link)
    elif target_class is None and not by_prediction:
        network = isinstance(model, BayesianNetwork)
        scorer = NetworkScorer(model, X) if network else KernelScorer.of(model, X)
    if scorer is None:
        scorer = PredictionScorer(model, X, target_class, batch_size, levels, restore, on_link)
        scorer.warn_of_gaps()
    else:
        _check_idle_options(scorer.encoding, batch_size, levels)
    scorer.order = np.arange(len(scorer.encoding.names)) if order is None else order
    return scorer


def _is_link(model: Any, scale: str | None) -> bool:
    if scale is None:
        return False
    if isinstance(model, KernelModel):
        scales = posterior_of(model).family.scales
    elif hasattr(model, "classes_"):
        scales = Bernoulli.scales
    else:
        raise InputError("scale applies only to a fitted classifier, or a Gaussian process.")
    if scale not in scales:
        raise InputError(f"scale={scale!r} is not among this model's: {examples(scales)}.")
    return scales[scale]


def _process_scorer(model: KernelModel, X: Any, target_class: Any, on_link: bool) -> Scorer:
    is_classifier = hasattr(model, "classes_")
    if target_class is not None and not is_classifier:
        raise InputError("target_class applies only to a fitted classifier.")
    place = class_position(model, target_class) if is_classifier else 1
    each = [_one_scorer(part, X, on_link) for part in parts_of(model)]
    if len(each) > 1:
        return each[place] if on_link else ClassScorer(each, place)
    each[0].sign = 1 if place else -1
    return each[0]


def _one_scorer(model: KernelModel, X: Any, on_link: bool) -> KernelScorer:
    posterior = posterior_of(model)
    in_response = not (on_link or posterior.family.is_linear)
    if isinstance(posterior, AdaptivePosterior):
        scorer = AdaptiveScorer.of(model, X)
        assert isinstance(scorer, AdaptiveScorer)
        scorer.in_response = in_response
    else:
        scorer = (ResponseScorer if in_response else KernelScorer).of(model, X)
    assert scorer
    return scorer


def _check_idle_options(
    encoding: Encoding, batch_size: int | None, levels: Mapping[Any, Any] | None
) -> None:
    if batch_size is not None:
        warnings.warn("batch_size has no effect: this model is scored directly.", stacklevel=4)
    for name, given in (levels or {}).items():
        known_levels = encoding.levels.get(locate(encoding.names, [name], "levels")[0])
        if known_levels != list(given):
            fitted = (
                "as a number"
                if known_levels is None
                else f"with the levels {examples(known_levels, 20)}"
            )
            raise InputError(f"levels[{name!r}]: the model was fitted to this feature {fitted}.")


def plan_for(
    scorer: Scorer,
    xi: Any,
    xi_unit: str | None = None,
    groups: Mapping[Any, Any] | None = None,
    shift: str = "forward",
) -> Plan:
    if xi_unit not in (None, "input", "sd"):
        raise InputError(f'xi_unit={xi_unit!r} is not "input" or "sd".')
    if shift not in ("forward", "inward"):
        raise InputError(f'shift={shift!r} is not "forward" or "inward".')
    if xi is DEFAULT_XI and xi_unit is None and scorer.default_unit == "input":
        _warn_of_scale(scorer)
    unit = scorer.unit_size(xi_unit or scorer.default_unit)
    if xi_unit == "sd":
        scorer.check_spreads()
    plan = make_plan(scorer.encoding, scorer.samples, xi, unit, groups, scorer.order)
    return replace(plan, limits=scorer.observed_range()) if shift == "inward" else plan


def _warn_of_scale(scorer: Scorer) -> None:
    with np.errstate(invalid="ignore"):  # a weight of 0 has no scale
        spreads = scorer.unit_size("sd") / scorer.unit_size("input")
    odd = np.setdiff1d(
        np.flatnonzero((spreads > FAR) | (spreads < 1 / FAR)), list(scorer.encoding.levels)
    )
    # For a rare flag or allele, 1 is the step that the data takes.
    far = [j for j in odd if spreads[j] > 1 or np.nanmax(scorer.values(np.array([j])) % 1) > 0]
    if far:
        named = examples(f"{scorer.encoding.names[j]} (sd {spreads[j]:.3g})" for j in far)
        warnings.warn(
            f"The default shift xi is 1 in the input's units, which is far from the spread of "
            f'{named}. The ranking then reflects the units: pass xi_unit="sd", or your own xi.',
            stacklevel=4,
        )
