"""Explain one trait's fit: scores, tests, and the further tables that were asked for."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from goals.association._scan import SPARSE
from goals.data._dataset import Dataset
from goals.data._log import MISLEADS, QUALIFIES, VOIDS
from goals.importance._checks import warn_of_wild_cells
from goals.importance._explain import keep_local
from goals.importance._result import Explanation
from goals.importance._rows import row_places, row_reports
from goals.importance._scored import Scored
from goals.importance._shapley import shapley
from goals.importance._significance import MARGINAL, check_sparse
from goals.importance._support import why_unknown
from goals.models._gaussian_process import GaussianProcess
from goals.models._network import BayesianNetwork
from goals.models._posterior import needs_exact
from goals.models._process import Process
from goals.models._settings import ADAPTIVE
from goals.models._sklearn import from_sklearn
from goals.study.analysis._contrasts import level_contrasts
from goals.study.analysis._effects import curves, describe_effects, effects_by_level
from goals.study.analysis._facts import describe, note_leads, note_scores, note_support
from goals.study.analysis._fit import Fit, ModelSpec, Options
from goals.study.analysis._interactions import interaction_tables, partners_in
from goals.utils._errors import Doubtful, HiddenSet, UnreliableTests
from goals.utils._types import Settings

LEVEL = 0.05
GRAVITY: dict[type, int] = {UnreliableTests: VOIDS, Doubtful: MISLEADS}
PLOTTED = 3  # leading features, of which the page draws one with its intervals
FEW_FEATURES = 1000  # up to here, a spreadsheet can still open all the local scores
TOP_LOCAL = 100  # beyond it, only so many leading features keep theirs


@dataclass
class Analysis:
    """`table` is ranked by `rank_by`; `extras` are further tables, by file name."""

    fit: Fit
    options: Options
    scored: Scored
    table: pd.DataFrame
    facts: Settings
    thresholds: dict[str, float]
    extras: dict[str, pd.DataFrame]
    caveats: Settings = field(default_factory=dict)  # what qualifies the tests' findings


def analyse(data: Dataset, spec: ModelSpec, options: Options) -> Analysis:
    """Warnings on the way become notices in the data's log."""
    approximate = data.solver != "exact" and spec.estimator is None and spec.kernel != ADAPTIVE
    if approximate and options.posterior_features:
        raise needs_exact("posterior_features")
    if options.test == SPARSE:  # refused before the fit, which may be long
        chromosomes = None if data.positions is None else data.positions["chromosome"]
        check_sparse(chromosomes, data.family.is_linear)
    if options.rows:  # and so is a name that no row has
        row_places(data.y.index, list(options.rows), "rows")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fit = Fit(data, spec, options.seed)
        analysis = _of_classes(fit, options) if data.roles.classes else _analyse(fit, options)
        analysis.facts = describe(fit, options) | analysis.facts
    for warning in caught:
        data.log.notice(str(warning.message), GRAVITY.get(warning.category, QUALIFIES))
    for key, kind in (("unreliable", UnreliableTests), ("together", HiddenSet)):
        messages = [str(warning.message) for warning in caught if warning.category is kind]
        analysis.caveats[key] = list(dict.fromkeys(messages))
    return analysis


def _of_classes(fit: Fit, options: Options) -> Analysis:
    """The analysis of the class `case`, with every class's tables among its extras."""
    roles = fit.data.roles
    each = {
        label: _analyse(fit, replace(options, target_class=place))
        for place, label in enumerate(roles.classes)
    }
    tables = {
        label: {"classes": one.table.reset_index(), "local": with_index(one.scored.local, "sample")}
        | one.extras
        for label, one in each.items()
    }
    main = each[str(roles.case)]
    for name in ("classes", "local", "effects", "contrasts", "curves", "rows", "pairs"):
        if parts := {label: own[name] for label, own in tables.items() if name in own}:
            stacked = pd.concat(parts, names=["class", None])
            stacked = stacked.reset_index("class", allow_duplicates=True)
            main.extras[name if name == "classes" else f"classes_{name}"] = stacked
    return main


def _analyse(fit: Fit, options: Options) -> Analysis:
    data = fit.data
    model = fit.model
    bayesian = isinstance(model, Process | BayesianNetwork) or bool(from_sklearn(model))
    streamed = data.solver != "exact" and fit.X is None
    everything = (options.all_local and not streamed) or data.X.shape[1] <= FEW_FEATURES
    testing: Settings = {"uncertainty": bayesian}
    if tester := fit.tester(options):
        wanted = options.interaction_tests is not False
        testing |= {"tester": tester, "test": options.test, "interaction_tests": wanted}
        if not tester.of_process:
            if options.test != "auto":
                data.log.notice("test has no effect: it concerns a Gaussian process.")
            testing["test"] = "auto"
            data.log.notice("The p values are about the data, and are the same for every model.")
    elif options.interaction_tests or data.dependence.size:
        data.log.notice("In a genome only a Gaussian process has tests, so this model has none.")
    scored = fit.score(options, local=everything, **testing)
    assert scored.origin
    warn_of_wild_cells(scored.origin.scorer)
    table = scored.for_files(Explanation(scored).table).sort_values(
        options.rank_by, key=np.abs, ascending=False, kind="stable"
    )
    extras = interaction_tables(fit, options, scored, tester)
    scored = replace(scored, partners=scored.partners | partners_in(extras.get("pairs")))
    if not everything:
        kept = table.index[:TOP_LOCAL]
        scored = keep_local(scored, kept.union([scored.partners.get(kept[0], kept[0])]))
        if not options.all_local:
            data.log.notice(
                f"Local scores are written for the top {TOP_LOCAL} features (--all-local)."
            )
    result = Explanation(scored)
    thresholds = {}
    if options.permutations:
        rms = options.rank_by == "rms"
        thresholds = result.thresholds(
            LEVEL, permutations=options.permutations, seed=options.seed, y=fit.y, rms=rms
        ).to_dict()
    if options.xi != 1 and all(dtype == "category" for dtype in getattr(data.X, "dtypes", [0])):
        data.log.notice("--xi has no effect: every feature is categorical.")
    extras["top_local"] = _top_local(fit, result, table.index[:2], options)
    if options.feature_groups:
        groups = fit.score(options, options.feature_groups, **testing)
        ranked = with_test(groups.for_files(Explanation(groups).table), groups.test)
        extras["groups"] = with_index(ranked, "group")
    if data.group is not None:
        extras["by_group"] = result.by_group(data.group, table.index[:10])
    if best := table.index[: options.posterior_features].tolist():
        extras["covariance"] = with_index(result.covariance(best), "feature")
        extras["local_sd"] = with_index(result.local_sd(best), "sample")
        draws = {name: result.local_draws(name, 100, seed=options.seed) for name in best}
        extras["local_draws"] = with_index(pd.concat(draws), "feature", "draw")
    if data.is_table and tester and tester.is_table:
        scored = _with_effects(fit, options, scored, table, extras)
    if options.rows:
        rows = row_places(scored.local.index, list(options.rows), "rows")
        extras["rows"] = row_reports(scored, rows, TOP_LOCAL)
    facts: Settings = {}
    note_scores(fit, scored, table.index)
    if data.is_table and scored.origin and not why_unknown(scored.origin.scorer):
        support = result.support()
        table = table.assign(support=support.mean())
        extras["support"] = with_index(support.astype(np.int8), "sample")
        note_support(fit, scored, table)
    if "set" in table:
        extras["sets"] = _sets(table)
    if result.test:
        facts["test"] = result.test
        facts["conditional"] = bool(tester and tester.is_table)
        if tester and not (tester.is_table or tester.is_taken_for_genome) and data.is_table:
            data.log.notice(MARGINAL, QUALIFIES)
    if result.test and data.positions is not None:
        extras["loci"], facts["genome_wide_p"] = scored.loci(data.positions)
        if tester and not tester.has_learnt_weights:
            note_leads(data, result.test, extras["loci"])
    return Analysis(fit, options, scored, table, facts, thresholds, extras)


def _with_effects(
    fit: Fit,
    options: Options,
    scored: Scored,
    ranked: pd.DataFrame,
    extras: dict[str, pd.DataFrame],
) -> Scored:
    """Adds a table's effects to `extras`, and gives the scores with the sds that its page draws."""
    data = fit.data
    origin = scored.origin
    assert origin
    if "environment" in extras and data.covariates is not None:
        names = extras["environment"]["covariate"].unique()
        labels = [
            n
            for n in names
            if data.covariates[n].dtype == object or data.covariates[n].nunique() == 2
        ]
        if labels:
            extras["environment_effects"] = pd.concat(
                [effects_by_level(fit, fit.spec, options, name) for name in labels]
            )
    if not origin.scorer.has_cheap_intervals:
        return scored
    with np.errstate(invalid="ignore", divide="ignore"):  # a weight of 0 has no scale
        steps = pd.Series(origin.plan.mean_shift / origin.scorer.unit_size("input"), data.X.columns)
    on_link = fit.scorer(replace(options, scale="link")) if data.roles.kind.ratio else None
    effects = describe_effects(data.frame(), scored, ranked, extras.get("pairs"), steps, on_link)
    if len(effects):
        extras["effects"] = effects
        if len(drawn := curves(origin, pd.Index(effects["feature"]))):
            extras["curves"] = drawn
    if len(contrasts := level_contrasts(origin, on_link, list(effects.get("feature", [])))):
        extras["contrasts"] = contrasts
    return replace(scored, local_sd=Explanation(scored).local_sd(ranked.index[:PLOTTED]))


def _sets(table: pd.DataFrame) -> pd.DataFrame:
    """A row per signal: the features that could be it, likeliest first."""
    members = table.dropna(subset="set").sort_values("inclusion", ascending=False, kind="stable")
    rows = [
        (
            number,
            in_set.index[0],
            min(in_set["inclusion"].sum(), 1),
            in_set["weight"].sum(),
            len(in_set),
            ", ".join(in_set.index),
        )
        for number, in_set in members.groupby("set")
    ]
    return pd.DataFrame(rows, columns=["set", "feature", "inclusion", "weight", "size", "members"])


def with_test(table: pd.DataFrame, test: str | None) -> pd.DataFrame:
    """A table that is passed on alone must still say which test it holds."""
    return table.assign(test=test) if test and "test" not in table else table


def with_index(frame: pd.DataFrame, *names: str) -> pd.DataFrame:
    return frame.rename_axis(index=list(names)).reset_index(allow_duplicates=True)


def _top_local(fit: Fit, result: Explanation, features: pd.Index, options: Options) -> pd.DataFrame:
    """The leading features' local scores, one row per feature and sample."""
    model = fit.model
    group = fit.data.group
    compared = options.shapley and isinstance(model, GaussianProcess) and model.kernel == "rbf"
    compared = compared and fit.data.family.is_linear
    if compared and model.solver_ != "exact":
        fit.data.log.notice("Shapley values are left out: they need the exact solver.")
        compared = False
    values = shapley(model, features=features).local if compared else None
    parts = [
        pd.DataFrame(
            {
                "feature": name,
                "group": "all" if group is None else group.fillna("(missing)"),
                "goals": result.local[name],
                "shapley": np.nan if values is None else values[name],
            }
        )
        for name in features
    ]
    return with_index(pd.concat(parts), "sample")
