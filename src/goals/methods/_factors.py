"""Compute the design-only factors that `_factor_specs` names, and fit a trait on them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._plan import make_plan
from goals.importance._rate import ColumnSpace
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._forms import mean_weights
from goals.methods._design import Design
from goals.methods._factor_specs import Factor
from goals.mixed_model.families._by_name import FAMILIES
from goals.models._by_name import process_for
from goals.models._encoding import Encoded
from goals.models._feature_weights import given_weights
from goals.models._gaussian_process import GaussianProcess
from goals.models._posterior import parts_of, posterior_of
from goals.models._sampling import dependence_of
from goals.models._settings import ADAPTIVE
from goals.models.kernels._basis import Basis
from goals.utils._columns import ArrayColumns
from goals.utils._types import Array, Arrays


def factor(design: Design, wanted: Factor) -> Arrays:
    return design.shared(wanted.key, lambda: _BUILDERS[wanted.kind](design, wanted))


def fit_process(
    design: Design,
    y: Array,
    *,
    kernel: str,
    theta: str | float,
    noise: str | float,
    feature_weights: Any = "equal",
    outcome: str = "continuous",
) -> GaussianProcess:
    X: Basis | Encoded = Encoded(ArrayColumns(design.X), design.encoding)
    if kernel != ADAPTIVE:
        X = _basis(design, Factor("basis", kernel, theta))
    # The model knows the features by position alone.
    if isinstance(feature_weights, dict) and any(isinstance(k, str) for k in feature_weights):
        feature_weights = given_weights(feature_weights, design.frame.columns)
    beside = dict(design.beside)
    horizon = float(beside.pop("horizon")) if "horizon" in beside else None
    kind = FAMILIES[design.outcome or outcome]
    model = process_for(kind, horizon, kernel, theta, noise, True, feature_weights)
    return model.fit(X, y, **beside)


def last_class(model: Any) -> Any:
    """The one whose probability is scored, if it is a classifier."""
    return getattr(model, "classes_", [None])[-1]


def fit_for_tests(design: Design, y: Array, **settings: Any) -> GaussianProcess:
    """Its tests know of the design's gaps, clusters and time."""
    model = fit_process(design, y, **settings)
    dependence = dependence_of(len(y), design.clusters, design.time)
    for part in parts_of(model):
        sampling = posterior_of(part).sampling
        sampling.gaps = design.gaps
        sampling.dependence = replace(dependence, sampling=sampling.dependence.sampling)
    return model


def _basis(design: Design, wanted: Factor) -> Basis:
    def restore() -> Basis:
        source = ArrayColumns(design.X)
        if design.has(wanted.basis.key):
            return Basis.from_arrays(
                factor(design, wanted.basis), source, design.encoding, wanted.kernel
            )
        return Basis.of(source, design.encoding, wanted.kernel, wanted.theta, True)

    return design.shared(f"restored_{wanted.basis.key}", restore)


def _build_basis(design: Design, wanted: Factor) -> Arrays:
    return _basis(design, wanted).to_arrays()


def _build_mean(design: Design, wanted: Factor) -> Arrays:
    basis = _basis(design, wanted)
    samples = len(design.X)
    features = len(design.encoding.names)
    plan = make_plan(basis.encoding, pd.RangeIndex(samples), wanted.detail, np.ones(features), None)
    return {"weights": mean_weights(Rows(basis, basis.features), basis.encoding, plan)}


def _build_rate(design: Design, wanted: Factor) -> Arrays:
    basis = _basis(design, wanted)
    space = ColumnSpace.of(basis)
    forward, backward = zip(*space.maps(basis, str(wanted.detail)), strict=True)
    return {
        "directions": space.directions,
        "rank": np.array(space.rank),
        "forward": np.hstack(forward),
        "backward": np.hstack(backward),
    }


_BUILDERS = {"basis": _build_basis, "mean": _build_mean, "rate": _build_rate}
