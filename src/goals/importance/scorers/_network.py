"""GOALS for the Bayesian-last-layer network, where a local score is linear in the last weights."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from goals.importance._plan import Plan
from goals.importance.scorers._scorer import Scorer, Scores, model_frame
from goals.models._encoding import Encoding
from goals.models._network import BayesianNetwork
from goals.utils._types import Array


class NetworkScorer(Scorer):
    default_unit = "sd"

    def __init__(self, model: BayesianNetwork, X: Any) -> None:
        frame = model_frame(model, X)
        self.model = model
        self.samples = frame.index
        self.encoding = Encoding(Encoding.of(frame).names, {})
        self.X = frame if hasattr(model, "feature_names_in_") else frame.to_numpy()
        self._hidden, self._rows = model.__hidden__(self.X)
        self._standard = (self._rows - self._hidden.centre) / self._hidden.spread
        self._first = self._hidden.first(self._rows)
        self._last = self._hidden.last(self._first)

    def unit_size(self, unit: str) -> Array:
        return np.ones_like(self._hidden.spread) if unit == "sd" else 1 / self._hidden.spread

    def values(self, features: Array) -> Array:
        return self._rows[:, features]

    def with_values(self, feature: int, values: Array) -> Scorer:
        X = pd.DataFrame(self.X).astype(float)
        X.isetitem(feature, values)
        return NetworkScorer(self.model, X)

    def predictions(self) -> Array:
        return self.model.predict(self.X)

    def ways(self, plan: Plan) -> Array:
        return plan.ways(self._standard[:, plan.members])

    def observed_range(self) -> Array:
        return np.array([self._standard.min(axis=0), self._standard.max(axis=0)])

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        for unit in range(len(plan)):
            change = self._change(plan, unit)
            # No null sd: the hidden layers were trained on y, so a z score would not be normal.
            sd = np.sqrt(self._covariance(change.mean(axis=0)[None]))[0] if uncertainty else None
            yield Scores(np.array([unit]), change @ self.model.weights_[:, None], sd)

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        return self._covariance(self._change(plan, unit))

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        return np.diag(self._covariance(weights @ self._change(plan, unit)))

    def local_variances(self, plan: Plan, unit: int) -> Array:
        change = self._change(plan, unit)
        return np.einsum("ik,ik->i", change @ self.model.weight_covariance_, change)

    @property
    def has_cheap_intervals(self) -> bool:
        return True

    def covariance(self, plan: Plan) -> Array:
        means = [self._change(plan, unit).mean(axis=0) for unit in range(len(plan))]
        return self._covariance(np.array(means))

    def refitted(self, y: Array) -> Scorer:
        return NetworkScorer(clone(self.model).fit(self.X, y), self.X)

    def _change(self, plan: Plan, unit: int) -> Array:
        """The change in the last hidden layer. A shift updates the first layer directly."""
        features = plan.features_of(unit)
        ways = self.ways(plan.only(np.array([unit])))
        step = ways * plan.shifts_of(unit) @ self._hidden.layers[0][0][features]
        return ways * (self._hidden.last(self._first + step) - self._last)

    def _covariance(self, change: Array) -> Array:
        return change @ self.model.weight_covariance_ @ change.T
