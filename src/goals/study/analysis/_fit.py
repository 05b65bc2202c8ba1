"""Fit a model to one trait."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.base import clone

from goals.data._dataset import Dataset
from goals.importance._explain import make_scorer, make_tester, plan_for, score_plan
from goals.importance._observed import can_be_tested, observed_data
from goals.importance._plan import locate
from goals.importance._scored import Scored
from goals.importance._tester import Tester
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._scorer import Scorer
from goals.models._by_name import build_estimator, process_for
from goals.models._posterior import parts_of, posterior_of
from goals.models._process import basis_of
from goals.models._sampling import Sampling, dependence_of
from goals.models._settings import ADAPTIVE
from goals.models.kernels._basis import Basis
from goals.study.analysis._data import adjusted_target
from goals.utils._errors import InputError, suggestion
from goals.utils._types import Settings


@dataclass(frozen=True)
class ModelSpec:
    kernel: str = "rbf"
    theta: str | float = "median"
    noise: str | float = "auto"
    standardize: bool = True
    feature_weights: Any = "equal"
    solver: str = "auto"
    adjust: bool = True
    estimator: str | None = None
    arguments: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Options:
    rank_by: str = "rms"
    test: str = "auto"
    shift: str = "forward"
    xi: float = 1.0
    xi_by_feature: Mapping[str, float] = field(default_factory=dict)
    xi_by_group: Mapping[str, float] = field(default_factory=dict)
    feature_groups: Mapping[str, list[str]] = field(default_factory=dict)
    interaction_tests: bool | None = None  # by default, wherever the model has tests
    interact_with: Sequence[str] = ()
    permutations: int = 0
    pairs: int = 0
    folds: int = 0
    rows: Sequence[str] = ()
    scale: str | None = None
    target_class: int | None = None  # its place, among several
    posterior_features: int = 0
    shapley: bool = False
    all_local: bool = False
    seed: int = 0


class Fit:
    """A model fitted to a data set, with the X and y that it saw."""

    def __init__(self, data: Dataset, spec: ModelSpec, seed: int = 0) -> None:
        self.data = data
        self.spec = spec
        self.model: Any
        self.unit = "sd" if spec.standardize else "input"
        self.X: Any = None
        self.y = data.y.to_numpy()
        if spec.estimator is None:
            process = process_for(
                data.roles.kind,
                data.roles.horizon,
                spec.kernel,
                spec.theta,
                spec.noise,
                spec.standardize,
                feature_weights(data, spec),
                spec.solver if spec.kernel == ADAPTIVE else data.solver,
            )
            self.model = self._fitted(process, data.X)
        else:
            self.X = data.frame()
            self.y = adjusted_target(data)
            try:
                self.model = build_estimator(spec.estimator, spec.arguments, seed).fit(
                    self.X, self.y
                )
            except ValueError as error:
                raise InputError(f"{spec.estimator} could not be fitted: {error}") from error

    def _fitted(self, process: Any, X: Any) -> Any:
        data = self.data
        given = data.shared_noise | dict(data.beside.items())
        for part in parts_of(process.fit(X, self.y, data.covariates, **given)):
            self._describe(posterior_of(part).sampling)
        return process

    def _describe(self, sampling: Sampling) -> None:
        """With what the file showed of the rows, for the checks."""
        data = self.data
        sampling.gaps = data.gaps()
        sampling.labels = {str(name): each.to_numpy() for name, each in data.labels.items()}
        sampling.unused = {str(name): each.to_numpy() for name, each in data.unused.items()}

    @property
    def basis(self) -> Basis:
        """Of a Gaussian process: the work on X alone."""
        return basis_of(self.model)

    def with_noise(self, noise: str | float) -> "Fit":
        """The same Gaussian process with another σ², on the kernel that is built already."""
        if noise == self.model.noise:
            return self
        other = copy(self)
        process = clone(self.model).set_params(noise=noise)
        other.model = self._fitted(process, self.basis)
        return other

    def scorer(self, options: Options) -> Scorer:
        return make_scorer(self.model, self.X, options.target_class, scale=options.scale)

    def tester(self, options: Options) -> Tester | None:
        """An estimator gets a table's tests, which are about the data, and none in a genome."""
        data = self.data
        scorer = self.scorer(options)
        if isinstance(scorer, KernelScorer):
            places = data.positions
            return make_tester(
                scorer, None if places is None else places["chromosome"], options.test
            )
        if not (data.is_table and can_be_tested(scorer)):
            return None
        dependence = dependence_of(len(data.y), **data.shared_noise)
        observed = observed_data(scorer, data.y.to_numpy(), None, dependence, data.covariates)
        self._describe(observed.sampling)
        return Tester(scorer, None, observed)

    def score(self, options: Options, groups: Any = None, **more: Any) -> Scored:
        scorer = more["tester"].scorer if more.get("tester") else self.scorer(options)
        plan = plan_for(scorer, shifts(self.data, options), self.unit, groups, options.shift)
        return score_plan(scorer, plan, scorer.sign, **more)


def feature_weights(data: Dataset, spec: ModelSpec) -> Any:
    """Weights by name may list features that quality control has left out."""
    if not isinstance(spec.feature_weights, Mapping):
        return spec.feature_weights
    gone = {name for kind, name, _ in data.log.removed if kind == "feature"}
    return {name: weight for name, weight in spec.feature_weights.items() if name not in gone}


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
