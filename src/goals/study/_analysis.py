"""Fit a model to one trait and explain it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from goals._errors import InputError, examples, suggestion
from goals._types import Settings
from goals.data._dataset import Dataset
from goals.importance._explain import explain, keep_local
from goals.importance._interactions import interactions
from goals.importance._loci import find_loci
from goals.importance._plan import locate
from goals.importance._result import Explanation
from goals.importance._shapley import shapley
from goals.importance._significance import DESCRIPTIONS
from goals.models._by_name import build_estimator
from goals.models._covariates import Covariates
from goals.models._gaussian_process import GaussianProcess
from goals.models._network import BayesianNetwork
from goals.models._posterior import from_sklearn

LEVEL = 0.05
FEW_FEATURES = 1000
TOP_LOCAL = 100


@dataclass(frozen=True)
class ModelSpec:
    kernel: str = "rbf"
    theta: str | float = "median"
    noise: str | float = "auto"
    standardize: bool = True
    adjust: bool = True
    estimator: str | None = None
    arguments: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Options:
    rank_by: str = "rms"
    test: str = "auto"
    xi: float = 1.0
    xi_by_feature: Mapping[str, float] = field(default_factory=dict)
    xi_by_group: Mapping[str, float] = field(default_factory=dict)
    feature_groups: Mapping[str, list[str]] = field(default_factory=dict)
    permutations: int = 0
    pairs: int = 0
    posterior_features: int = 0
    shapley: bool = False
    all_local: bool = False
    seed: int = 0


@dataclass
class Analysis:
    """`table` is ranked by `rank_by`; `extras` are further tables, by file name."""

    data: Dataset
    options: Options
    result: Explanation
    table: pd.DataFrame
    facts: Settings
    thresholds: dict[str, float]
    extras: dict[str, pd.DataFrame]

    @property
    def test_description(self) -> str:
        return DESCRIPTIONS.get(self.result.test or "", "")


class Fit:
    """A model fitted to a data set, with the X and y that it saw."""

    def __init__(self, data: Dataset, spec: ModelSpec, seed: int = 0) -> None:
        self.data = data
        self.model: Any
        self.unit = "sd" if spec.standardize else "input"
        self.X: Any = None
        self.y = data.y.to_numpy()
        if spec.estimator is None:
            process = GaussianProcess(spec.kernel, spec.theta, spec.noise, spec.standardize)
            self.model = process.fit(data.X, self.y, data.covariates)
        else:
            self.X, self.y = data.frame(), adjusted_target(data)
            try:
                self.model = build_estimator(spec.estimator, spec.arguments, seed).fit(
                    self.X, self.y
                )
            except ValueError as error:
                raise InputError(f"{spec.estimator} could not be fitted: {error}") from error

    def explain(self, options: Options, **more: Any) -> Explanation:
        return explain(self.model, self.X, shifts(self.data, options), xi_unit=self.unit, **more)


def adjusted_target(data: Dataset) -> Any:
    """For a model without fixed effects, y less its least-squares fit to the covariates."""
    y = data.y.to_numpy()
    return y if data.covariates is None else Covariates(data.covariates, len(y)).residual(y)


def shifts(data: Dataset, options: Options) -> Any:
    """A feature's own ξ outranks that of a sample's group, which outranks the general one."""
    by_row = np.full((1, 1), options.xi)
    if options.xi_by_group:
        assert data.group is not None
        labels = data.group.dropna().unique()
        if unknown := sorted(set(options.xi_by_group) - set(labels)):
            hint = suggestion(unknown[0], labels)
            raise InputError(f"xi_by_group: no sample has the label {unknown[0]!r}. {hint}")
        by_row = data.group.map(options.xi_by_group).fillna(options.xi).to_numpy(float)[:, None]
    if not options.xi_by_feature:
        return by_row
    xi = np.repeat(by_row, data.X.shape[1], axis=1)
    named = locate(data.X.columns, list(options.xi_by_feature), "xi_by_feature")
    xi[:, named] = list(options.xi_by_feature.values())
    return xi


def analyse(data: Dataset, spec: ModelSpec, options: Options) -> Analysis:
    """Warnings on the way become notices in the data's log."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        analysis = _analyse(data, Fit(data, spec, options.seed), options)
    for warning in caught:
        data.log.notice(str(warning.message))
    return analysis


def _analyse(data: Dataset, fit: Fit, options: Options) -> Analysis:
    model = fit.model
    bayesian = isinstance(model, GaussianProcess | BayesianNetwork) or bool(from_sklearn(model))
    everything = options.all_local or data.X.shape[1] <= FEW_FEATURES
    testing: Settings = {"uncertainty": bayesian}
    if bayesian and not isinstance(model, BayesianNetwork):
        testing["test"] = options.test
        if options.test == "auto" and data.positions is not None:
            testing["chromosomes"] = data.positions["chromosome"]
    result = fit.explain(options, local=everything, **testing)
    table = result.table.sort_values(options.rank_by, key=np.abs, ascending=False, kind="stable")
    if not everything:
        result = keep_local(result, table.index[:TOP_LOCAL])
        data.log.notice(f"Local scores are written for the top {TOP_LOCAL} features (--all-local).")
    thresholds = {}
    if options.permutations:
        rms = options.rank_by == "rms"
        thresholds = result.thresholds(
            LEVEL, permutations=options.permutations, seed=options.seed, y=fit.y, rms=rms
        ).to_dict()
    if options.xi != 1 and all(dtype == "category" for dtype in getattr(data.X, "dtypes", [0])):
        data.log.notice("--xi has no effect: every feature is categorical.")
    extras = {"top_local": _top_local(fit, result, table.index[:2], options)}
    if options.feature_groups:
        groups = fit.explain(options, groups=options.feature_groups, **testing)
        extras["groups"] = with_test(groups.table, groups).rename_axis("group").reset_index()
    if data.group is not None:
        extras["by_group"] = result.by_group(data.group, table.index[:10])
    if options.pairs:
        xi = shifts(data, options)
        extras["pairs"] = interactions(model, fit.X, xi, top=options.pairs, xi_unit=fit.unit)
    if best := table.index[: options.posterior_features].tolist():
        extras["covariance"] = with_index(result.covariance(best), "feature")
        extras["local_sd"] = with_index(result.local_sd(best), "sample")
        draws = {name: result.local_draws(name, 100, seed=options.seed) for name in best}
        extras["local_draws"] = with_index(pd.concat(draws), "feature", "draw")
    facts = _facts(data, model) | {"standardize": fit.unit == "sd"}
    if result.test:
        facts["test"] = result.test
    if result.test and data.positions is not None:
        extras["loci"], facts["genome_wide_p"] = find_loci(result, data.positions)
    return Analysis(data, options, result, table, facts, thresholds, extras)


def with_test(table: pd.DataFrame, result: Explanation) -> pd.DataFrame:
    """A table that is passed on alone must still say which test it holds."""
    return table.assign(test=result.test) if result.test and "test" not in table else table


def with_index(frame: pd.DataFrame, *names: str) -> pd.DataFrame:
    return frame.rename_axis(index=list(names)).reset_index(allow_duplicates=True)


def _top_local(fit: Fit, result: Explanation, features: pd.Index, options: Options) -> pd.DataFrame:
    """The leading features' local scores, one row per feature and sample."""
    model, group = fit.model, fit.data.group
    compared = options.shapley and isinstance(model, GaussianProcess) and model.kernel == "rbf"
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


def _facts(data: Dataset, model: Any) -> Settings:
    facts = {
        "target": data.y.name,
        "samples": data.X.shape[0],
        "features": data.X.shape[1],
        "covariates": [] if data.covariates is None else list(data.covariates),
        "model": type(model).__name__,
    }
    if not isinstance(model, GaussianProcess):
        return facts
    pairs = [" and ".join(pair) for pair in data.y.index.to_numpy()[model._basis.near_duplicates]]
    data.log.count("pairs of near-duplicate samples kept", len(pairs))
    if pairs:
        data.log.notice(f"Near-duplicate samples (--drop-near-duplicates): {examples(pairs, 10)}.")
    if model.loo_r2_ <= 0:
        data.log.notice("The model predicts no better than the mean, so the ranking may be noise.")
    fitted = {"theta": model.theta_, "noise": model.noise_, "loo_r2": model.loo_r2_}
    return facts | {"kernel": model.kernel} | fitted
