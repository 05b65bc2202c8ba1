"""Exact Gaussian-process regression."""

import warnings
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, check_X_y, validate_data

from goals.ground._columns import ArrayColumns, Columns, Stream
from goals.ground._errors import InputError, examples
from goals.ground._frames import as_pandas
from goals.ground._types import Array
from goals.models._basis import Basis, is_positive
from goals.models._covariates import Covariates
from goals.models._encoding import Encoded, Encoding, sample_labels
from goals.models._exact import ExactPosterior
from goals.models._posterior import Weighting
from goals.models._scaled import Scaled
from goals.models._settings import check_learnable
from goals.models._weighting import given_weights, learn_basis

NEAR_ZERO_NOISE = 0.01


class GaussianProcess(RegressorMixin, BaseEstimator):
    """Centred y = f + ε, with f ~ N(0, τK) and ε ~ N(0, τσ²I).

    Parameters
    ----------
    kernel : "rbf", "linear", "laplacian", "cauchy", "matern32" (also "matern") or "matern52"
    theta : "median", "inverse_features" or a positive number
        The kernel is a function of θ‖x − x′‖², or θ x·x′ if linear. "median" is one over the
        median squared distance between rows; "inverse_features" is 1/J.
    noise : "auto" or a positive number
        σ². "auto" maximises the marginal likelihood.
    standardize : bool
        Scale each feature to unit variance, which makes ξ a number of standard deviations.
    feature_weights : "equal", "learn", or numbers (in order, or by name with 1 for others)
        Each feature's squared difference counts by its weight. "equal" is the paper's model.
        "learn" is ours: it finds the features that matter, and so stays nonlinear among thousands.

    Attributes
    ----------
    theta_, noise_, tau_ : the fitted θ, σ² and τ
    alpha_ : array of shape (samples,), the weights A⁻¹y
    loo_r2_ : leave-one-out R², with θ, σ² and the mean of y held fixed. It is NaN with learnt
        weights, which have seen every y: use scikit-learn's `cross_val_score`.
    feature_weights_ : array of shape (features,)
    inclusion_ : with learnt weights, the chance that each feature has an effect of its own
    converged_ : False if learning the weights stopped early, which also gives a warning

    Examples
    --------
    >>> model = goals.GaussianProcess().fit(X, y)  # doctest: +SKIP
    >>> goals.explain(model, X).table  # doctest: +SKIP
    """

    feature_weights_: Array
    inclusion_: Array | None

    def __init__(
        self,
        kernel: str = "rbf",
        theta: str | float = "median",
        noise: str | float = "auto",
        standardize: bool = True,
        feature_weights: Any = "equal",
    ) -> None:
        self.kernel = kernel
        self.theta = theta
        self.noise = noise
        self.standardize = standardize
        self.feature_weights = feature_weights

    def fit(self, X: Any, y: ArrayLike, covariates: Any = None) -> Self:
        """Fit to X (samples × features), whose `category` columns are categorical features.

        `covariates` (samples × any number) are fixed effects. Text columns are dummy-coded.
        """
        if self.noise != "auto" and not is_positive(self.noise):
            raise InputError(f'noise={self.noise!r} is not "auto" or a positive number.')
        basis, target = self._prepare(X, y, covariates)
        self._mean = target.mean()
        self._covariates = Covariates(covariates, len(target))
        columns, residual = self._covariates.columns, self._covariates.residual(target)
        noise = None if self.noise == "auto" else float(self.noise)
        weighting = None if _is(self.feature_weights, "equal") else Weighting(self.feature_weights_)
        self._unweighted = basis
        if _is(self.feature_weights, "learn"):
            unweighted = partial(ExactPosterior.fit, basis, columns, residual, noise)
            basis, weights, learnt = learn_basis(basis, columns, residual, noise)
            # In the units that the kernel would have with `standardize` as it is.
            units = (
                1
                if self.standardize
                else self._unweighted.features.scale[basis.encoding.starts[:-1]]
            )
            self.feature_weights_, self.inclusion_ = weights / units**2, learnt.inclusion
            self.converged_, noise = learnt.converged, noise or learnt.noise
            weighting = Weighting(self.feature_weights_, learnt.inclusion, learnt.sets, unweighted)
        self._basis, self.theta_ = basis, basis.kernel.theta
        self._posterior = posterior = ExactPosterior.fit(basis, columns, residual, noise)
        posterior.weighting = weighting
        self.alpha_, self.tau_, self.noise_ = posterior.alpha, posterior.tau, posterior.noise
        self.loo_r2_ = np.nan if self.inclusion_ is not None else self._leave_one_out(target)
        if columns.size:
            explained = basis.K @ self.alpha_ + self.noise_ * self.alpha_
            self._fixed_effects = columns.T @ (target - self._mean - explained)
        self._warn_of_duplicates()
        return self

    def predict(self, X: Any, covariates: Any = None) -> Array:
        """The posterior mean. Without `covariates`, it is taken at their training averages."""
        rows = self._rows(X)
        basis = self._basis
        K = (
            basis.K
            if rows is basis.features
            else basis.kernel(basis.kernel.base(rows, basis.features))
        )
        prediction = self._mean + K @ self.alpha_
        if covariates is not None:
            columns = self._covariates.transform(covariates, len(K))
            prediction += columns @ self._fixed_effects if columns.size else 0
        return prediction

    def __posterior__(self) -> ExactPosterior:
        check_is_fitted(self)
        return self._posterior

    def __rows__(self, X: Any) -> tuple[Scaled, pd.Index]:
        return self._rows(X), self._samples if X is None else sample_labels(X)

    def __feature_names__(self) -> pd.Index | None:
        """Unlike `feature_names_in_`, these need not be text."""
        return getattr(self, "_column_labels", None)

    def __basis__(self) -> Basis:
        """The work on X alone, and so without learnt weights. `fit` takes it in place of X."""
        return self._unweighted

    def _prepare(self, X: Any, y: ArrayLike, covariates: Any) -> tuple[Basis, Array]:
        learning = _is(self.feature_weights, "learn")
        if learning:
            check_learnable(self.kernel, self.theta)
        X = X if issparse(X) or isinstance(X, Basis | Encoded) else as_pandas(X)[0]
        _warn_of_other_order(X, y=y, covariates=covariates)
        self._column_labels = X.columns if isinstance(X, pd.DataFrame) else None
        source, encoding, target = self._training_data(X, y)
        self._samples = (
            X.index if isinstance(X, pd.DataFrame | Stream) else pd.RangeIndex(len(target))
        )
        weights = None
        if not (learning or _is(self.feature_weights, "equal")):
            weights = given_weights(self.feature_weights, encoding.names)
        self.feature_weights_ = np.ones(len(encoding.names)) if weights is None else weights
        self.inclusion_ = None
        self.converged_ = True
        if isinstance(X, Basis) and weights is None:
            return X, target
        standardize = self.standardize or learning
        return Basis.of(source, encoding, self.kernel, self.theta, standardize, weights), target

    def _training_data(self, X: Any, y: ArrayLike) -> tuple[Columns, Encoding, Array]:
        if isinstance(X, Basis):
            X = Encoded(X.features.source, X.encoding)
        if isinstance(X, Stream | Encoded):
            encoding = X.encoding if isinstance(X, Encoded) else Encoding.of(X)
            self.n_features_in_ = len(encoding.names)
            return X.source, encoding, np.asarray(y, dtype=float)
        validate_data(self, X, y, skip_check_array=True)
        own = Encoding.of(X) if isinstance(X, pd.DataFrame) else None
        values, target = check_X_y(
            _numeric(X, own),
            y,
            dtype=np.float64,
            order="C",
            copy=True,
            y_numeric=True,
            ensure_min_samples=2,
            estimator=self,
        )
        return ArrayColumns(values), own or Encoding.of(values), target.astype(float)

    def _leave_one_out(self, y: Array) -> float:
        known = ~self._covariates.fitted_exactly
        left_out = self.alpha_[known] / self._posterior.solver.diagonal()[known]
        return float(1 - np.mean(left_out**2) / (np.mean((y - self._mean)[known] ** 2) or 1))

    def _warn_of_duplicates(self) -> None:
        if self.noise_ < NEAR_ZERO_NOISE and len(pairs := self._unweighted.near_duplicates):
            named = [f"{self._samples[a]} and {self._samples[b]}" for a, b in pairs]
            warnings.warn(
                f"{len(pairs)} pair(s) of near-duplicate rows meet a noise of only "
                f"{self.noise_:.2g}: rows {examples(named, 10)}. The fit must bend to explain any "
                f"difference in y within a pair, and that can dominate the scores. Drop one row "
                f"of each pair, or allow more noise.",
                stacklevel=3,
            )

    def _rows(self, X: Any) -> Scaled:
        """X in the kernel's units; the stored training rows if X is None or equals them."""
        check_is_fitted(self)
        features, encoding = self._basis.features, self._basis.encoding
        if X is None or isinstance(X, Stream | Encoded):
            return features if X is None else features.like(X.source)
        X = X if issparse(X) else as_pandas(X)[0]
        if isinstance(X, pd.DataFrame) and (labels := self._column_labels) is not None:
            same_set = X.shape[1] == len(labels) and labels.isin(X.columns).all()
            X = X[labels] if same_set and not hasattr(self, "feature_names_in_") else X
        dated = isinstance(X, pd.DataFrame) and any(dtype.kind in "mM" for dtype in X.dtypes)
        if encoding.levels or dated:
            validate_data(self, X, reset=False, skip_check_array=True)
            return features.like(ArrayColumns(encoding.encode(X)))
        return features.like(ArrayColumns(validate_data(self, X, reset=False, dtype=np.float64)))


def _is(setting: Any, word: str) -> bool:
    return isinstance(setting, str) and setting == word


def _warn_of_other_order(X: Any, **others: Any) -> None:
    """Rows are paired by position, as everywhere in scikit-learn, even if their labels differ."""
    for name, other in others.items():
        if isinstance(X, pd.DataFrame) and isinstance(other, pd.Series | pd.DataFrame):
            same_labels = len(other) == len(X) and other.index.isin(X.index).all()
            if same_labels and not other.index.equals(X.index):
                warnings.warn(
                    f"{name} has the row labels of X in another order, but rows are paired by "
                    f"position. To pair them by label, pass {name}.loc[X.index].",
                    stacklevel=4,
                )


def _numeric(X: Any, encoding: Encoding | None) -> Any:
    """A DataFrame's numbers. The slow path, column by column, can name a faulty cell."""
    if encoding is None:
        return X
    if not encoding.levels and all(map(pd.api.types.is_numeric_dtype, X.dtypes)):
        values = X.to_numpy(dtype=float, na_value=np.nan)
        if np.isfinite(values).all():
            return values
    return encoding.encode(X)
