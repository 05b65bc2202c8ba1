"""Exact Gaussian-process regression."""

import warnings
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
from goals.models._encoding import Encoding, sample_labels
from goals.models._exact import ExactPosterior
from goals.models._noise import noise_from_spectrum
from goals.models._scaled import Scaled
from goals.models._solver import EigenSolver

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

    Attributes
    ----------
    theta_, noise_, tau_ : the fitted θ, σ² and τ
    alpha_ : array of shape (samples,), the weights A⁻¹y
    loo_r2_ : leave-one-out R², with θ, σ² and the mean of y held fixed

    Examples
    --------
    >>> model = goals.GaussianProcess().fit(X, y)  # doctest: +SKIP
    >>> goals.explain(model, X).table  # doctest: +SKIP
    """

    def __init__(
        self,
        kernel: str = "rbf",
        theta: str | float = "median",
        noise: str | float = "auto",
        standardize: bool = True,
    ) -> None:
        self.kernel = kernel
        self.theta = theta
        self.noise = noise
        self.standardize = standardize

    def fit(self, X: Any, y: ArrayLike, covariates: Any = None) -> Self:
        """Fit to X (samples × features), whose `category` columns are categorical features.

        `covariates` (samples × any number) are fixed effects. Text columns are dummy-coded.
        """
        if self.noise != "auto" and not is_positive(self.noise):
            raise InputError(f'noise={self.noise!r} is not "auto" or a positive number.')
        if isinstance(X, Basis):  # the work on X alone, which the workflow shares among fits
            self._column_labels = None
            return self._fit_basis(X, np.asarray(y, dtype=float), covariates, None)
        X = X if issparse(X) else as_pandas(X)[0]
        _warn_of_other_order(X, y=y, covariates=covariates)
        self._column_labels = X.columns if isinstance(X, pd.DataFrame) else None
        source, encoding, target = self._training_data(X, y)
        samples = X.index if isinstance(X, pd.DataFrame | Stream) else None
        basis = Basis.of(source, encoding, self.kernel, self.theta, self.standardize)
        return self._fit_basis(basis, target, covariates, samples)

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

    def _training_data(self, X: Any, y: ArrayLike) -> tuple[Columns, Encoding, Array]:
        if isinstance(X, Stream):
            self.n_features_in_ = X.shape[1]
            return X.source, Encoding.of(X), np.asarray(y, dtype=float)
        validate_data(self, X, y, skip_check_array=True)
        encoding = Encoding.of(X) if isinstance(X, pd.DataFrame) else None
        values, target = check_X_y(
            _numeric(X, encoding),
            y,
            dtype=np.float64,
            order="C",
            copy=True,
            y_numeric=True,
            ensure_min_samples=2,
            estimator=self,
        )
        return ArrayColumns(values), encoding or Encoding.of(values), target.astype(float)

    def _fit_basis(self, basis: Basis, y: Array, covariates: Any, samples: pd.Index | None) -> Self:
        self._basis = basis
        self._samples = pd.RangeIndex(len(y)) if samples is None else samples
        self._mean = y.mean()
        self._covariates = Covariates(covariates, len(y))
        centred, columns = y - self._mean, self._covariates.columns
        residual = self._covariates.residual(y)
        # A centred linear kernel gives the mean no variance; left in, it would pull σ² to 0.
        intercept = np.ones((len(y), int(basis.kernel.name == "linear")))
        fixed = basis.eigenvectors.T @ np.hstack([columns, intercept])
        spectrum = basis.eigenvalues, basis.eigenvectors
        self.theta_ = basis.kernel.theta
        self.noise_ = (
            noise_from_spectrum(basis.eigenvalues, fixed, residual @ basis.eigenvectors)
            if self.noise == "auto"
            else float(self.noise)
        )
        solver = EigenSolver(*spectrum, self.noise_, fixed)
        self.alpha_ = solver.solve(residual[:, None])[:, 0]
        self.tau_ = float(residual @ self.alpha_) / (len(y) - fixed.shape[1])
        known = ~self._covariates.fitted_exactly
        left_out = self.alpha_[known] / solver.diagonal()[known]
        self.loo_r2_ = float(1 - np.mean(left_out**2) / (np.mean(centred[known] ** 2) or 1))
        if columns.size:
            explained = basis.K @ self.alpha_ + self.noise_ * self.alpha_
            self._fixed_effects = columns.T @ (centred - explained)
        self._posterior = ExactPosterior(basis, solver, self.alpha_, self.tau_, residual, columns)
        self._warn_of_duplicates()
        return self

    def _warn_of_duplicates(self) -> None:
        if self.noise_ < NEAR_ZERO_NOISE and len(pairs := self._basis.near_duplicates):
            named = [f"{self._samples[a]} and {self._samples[b]}" for a, b in pairs]
            warnings.warn(
                f"{len(pairs)} pair(s) of near-duplicate rows meet a noise of only "
                f"{self.noise_:.2g}: rows {examples(named, 10)}. The fit must bend to explain any "
                f"difference in y within a pair, and that can dominate the scores. Drop one row "
                f"of each pair, or allow more noise.",
                stacklevel=4,
            )

    def _rows(self, X: Any) -> Scaled:
        """X in the kernel's units; the stored training rows if X is None or equals them."""
        check_is_fitted(self)
        features, encoding = self._basis.features, self._basis.encoding
        if X is None or isinstance(X, Stream):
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


def _warn_of_other_order(X: Any, **others: Any) -> None:
    """Rows are paired by position, as everywhere in scikit-learn, even if their labels differ."""
    for name, other in others.items():
        if isinstance(X, pd.DataFrame) and isinstance(other, pd.Series | pd.DataFrame):
            same_labels = len(other) == len(X) and other.index.isin(X.index).all()
            if same_labels and not other.index.equals(X.index):
                warnings.warn(
                    f"{name} has the row labels of X in another order, but rows are paired by "
                    f"position. To pair them by label, pass {name}.loc[X.index].",
                    stacklevel=3,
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
