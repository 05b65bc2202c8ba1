"""A neural network with trained hidden layers and a variational Gaussian last layer."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import BayesianRidge
from sklearn.neural_network import MLPRegressor
from sklearn.utils.validation import check_is_fitted, validate_data

from goals.models.kernels._scaled import moments
from goals.utils._columns import ArrayColumns
from goals.utils._errors import InputError
from goals.utils._types import Array


@dataclass(frozen=True)
class HiddenLayers:
    """`layers` holds each one's weights and bias. The first takes standardised features."""

    centre: Array
    spread: Array
    layers: list[tuple[Array, Array]]

    def first(self, X: Array) -> Array:
        """The first layer, before its activation."""
        weights, bias = self.layers[0]
        return (X - self.centre) / self.spread @ weights + bias

    def last(self, first: Array) -> Array:
        hidden = np.maximum(first, 0)
        for weights, bias in self.layers[1:]:
            hidden = np.maximum(hidden @ weights + bias, 0)
        return hidden


class BayesianNetwork(RegressorMixin, BaseEstimator):
    """f = H(x) w: ReLU layers H are point estimates, and w has a Gaussian posterior.

    Features are standardised, so ξ is a number of standard deviations.

    Parameters
    ----------
    hidden : the width of each hidden layer
    penalty : the L2 penalty on the weights while the hidden layers are trained
    epochs : the most passes over the data
    covariance : "full" or "diagonal"
        The variational family for w. Both optima have a closed form and the same mean.
        "diagonal" ignores the correlation between hidden units.
    random_state : seeds the training

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.BayesianNetwork().fit(X, y)
    >>> int(goals.explain(model, X).table.index[0])
    0
    """

    def __init__(
        self,
        hidden: Sequence[int] = (64, 32),
        penalty: float = 1.0,
        epochs: int = 200,
        covariance: str = "full",
        random_state: int | None = 0,
    ) -> None:
        self.hidden = hidden
        self.penalty = penalty
        self.epochs = epochs
        self.covariance = covariance
        self.random_state = random_state

    def fit(self, X: Any, y: ArrayLike) -> Self:
        if self.covariance not in ("full", "diagonal"):
            raise InputError(f'covariance={self.covariance!r} is not "full" or "diagonal".')
        X, target = validate_data(
            self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=2
        )
        centre, spread = moments(ArrayColumns(X))
        y_scale = target.std() or 1.0
        scaled = (target - target.mean()) / y_scale
        trained = MLPRegressor(
            hidden_layer_sizes=tuple(self.hidden),
            alpha=self.penalty,
            max_iter=self.epochs,
            random_state=self.random_state,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # `epochs` is a budget
            trained.fit((X - centre) / spread, scaled)
        layers = list(zip(trained.coefs_[:-1], trained.intercepts_[:-1], strict=True))
        self._hidden = HiddenLayers(centre, spread, layers)
        last = BayesianRidge().fit(self._hidden.last(self._hidden.first(X)), scaled)
        covariance = last.sigma_
        if self.covariance == "diagonal":
            covariance = np.diag(1 / np.diag(np.linalg.inv(covariance)))
        self.weights_ = last.coef_ * y_scale
        self.weight_covariance_ = covariance * y_scale**2
        self._intercept = target.mean() + last.intercept_ * y_scale
        return self

    def predict(self, X: Any) -> Array:
        hidden, rows = self.__hidden__(X)
        return hidden.last(hidden.first(rows)) @ self.weights_ + self._intercept

    def __hidden__(self, X: Any) -> tuple[HiddenLayers, Array]:
        """The trained layers, and X checked: what a scorer needs beside the last layer."""
        check_is_fitted(self)
        return self._hidden, validate_data(self, X, reset=False, dtype=np.float64)
