"""A neural network with trained hidden layers and a variational Gaussian last layer."""

import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import BayesianRidge
from sklearn.neural_network import MLPRegressor
from sklearn.utils.validation import check_is_fitted, validate_data

from goals._errors import InputError
from goals._types import Array
from goals.models._columns import ArrayColumns, moments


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
        self._centre, self._spread = moments(ArrayColumns(X))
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
            trained.fit((X - self._centre) / self._spread, scaled)
        self._layers = list(zip(trained.coefs_[:-1], trained.intercepts_[:-1], strict=True))
        last = BayesianRidge().fit(self._activations(self._first_layer(X)), scaled)
        covariance = last.sigma_
        if self.covariance == "diagonal":
            covariance = np.diag(1 / np.diag(np.linalg.inv(covariance)))
        self.weights_ = last.coef_ * y_scale
        self.weight_covariance_ = covariance * y_scale**2
        self._intercept = target.mean() + last.intercept_ * y_scale
        return self

    def predict(self, X: Any) -> Array:
        return self._activations(self._first_layer(self._rows(X))) @ self.weights_ + self._intercept

    def _rows(self, X: Any) -> Array:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, dtype=np.float64)

    def _first_layer(self, X: Array) -> Array:
        weights, bias = self._layers[0]
        return (X - self._centre) / self._spread @ weights + bias

    def _activations(self, first_layer: Array) -> Array:
        hidden = np.maximum(first_layer, 0)
        for weights, bias in self._layers[1:]:
            hidden = np.maximum(hidden @ weights + bias, 0)
        return hidden
