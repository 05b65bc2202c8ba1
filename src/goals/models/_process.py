"""What the Gaussian-process regressor and classifier share: their options, and the way from X and y
to a posterior."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, is_regressor
from sklearn.utils.validation import check_is_fitted, check_X_y, validate_data

from goals.mixed_model._likelihood import Gaussian, Likelihood
from goals.models._covariates import Covariates
from goals.models._encoding import Encoded, Encoding, sample_labels
from goals.models._feature_weights import given_weights
from goals.models._fitting import Solved, function_at, learn_and_solve, solve
from goals.models._posterior import KernelModel, Posterior
from goals.models._sampling import Sampling, dependence_of
from goals.models._settings import ADAPTIVE, SOLVERS, check_adaptive, check_learnable
from goals.models._task import Task
from goals.models.adaptive._fit import fit_adaptively
from goals.models.kernels._basis import Basis, is_positive
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.utils._columns import ArrayColumns, Columns, Stream
from goals.utils._errors import InputError, examples
from goals.utils._frames import as_pandas
from goals.utils._memory import MemoryEstimate, available_bytes
from goals.utils._types import Array

ALWAYS_EXACT = 5000  # samples; up to here the approximate solver would need as much memory

SWAMPED = 30  # a feature with so much less spread than another makes 0.1% of the distance


class Process(KernelModel, BaseEstimator):
    def __init__(
        self,
        kernel: str = "rbf",
        theta: str | float = "median",
        noise: str | float = "auto",
        standardize: bool = True,
        feature_weights: Any = "equal",
        solver: str = "auto",
    ) -> None:
        self.kernel = kernel
        self.theta = theta
        self.noise = noise
        self.standardize = standardize
        self.feature_weights = feature_weights
        self.solver = solver

    def _fitted_posterior(self) -> Posterior:
        check_is_fitted(self)
        return self._posterior

    def _labelled_rows(self, X: Any) -> tuple[Scaled, pd.Index]:
        return self._rows(X), self._samples if X is None else sample_labels(X)

    def _target(self, y: Array) -> tuple[Array, Likelihood]:
        return np.asarray(y, dtype=float), Gaussian()

    def _fit(self, X: Any, y: ArrayLike, covariates: Any, clusters: Any, time: Any) -> Array:
        """Sets the fitted attributes, and returns y as numbers."""
        learning = self._check_settings()
        X = X if issparse(X) or isinstance(X, Basis | Encoded) else as_pandas(X)[0]
        _warn_of_other_order(X, y=y, covariates=covariates, clusters=clusters, time=time)
        self._column_labels = X.columns if isinstance(X, pd.DataFrame) else None
        self._source, encoding, labels = self._training_data(X, y)
        target, likelihood = self._target(labels)
        labelled = isinstance(X, pd.DataFrame | Stream)
        self._samples = X.index if labelled else pd.RangeIndex(len(target))
        self._covariates = Covariates(covariates, len(target))
        dependence = dependence_of(clusters, time, len(target))
        equal = isinstance(self.feature_weights, str) and self.feature_weights == "equal"
        task = Task(
            self._source,
            encoding,
            self.kernel,
            self.theta,
            self.standardize or learning,
            None if equal or learning else given_weights(self.feature_weights, encoding.names),
            None if self.noise == "auto" else float(self.noise),
            self._covariates.columns,
            self._covariates.residual(target),
            likelihood,
            X if isinstance(X, Basis) and (equal or learning) else None,
        )
        adaptive = self.kernel == ADAPTIVE
        exact = not adaptive and self._is_exact(task, learning)
        if exact:
            task = replace(task, basis=task.exact_basis())
        if adaptive:
            solved = Solved(
                fit_adaptively(replace(task, standardize=True, basis=None), dependence), np.nan
            )
        elif learning:
            solved = learn_and_solve(task, exact, self.standardize)
        else:
            solved = solve(task, exact)
        self._basis = task.basis if exact else None
        self._posterior = solved.posterior
        posterior = solved.posterior
        posterior.sampling = Sampling(target, self._samples, dependence, self._covariates.numbers)
        if not self.standardize and equal and self.kernel not in ("linear", ADAPTIVE):
            _warn_of_scales(posterior)
        weighting = solved.posterior.weighting
        self.theta_ = solved.theta
        self.noise_ = posterior.noise
        self.tau_ = posterior.tau
        self.alpha_ = posterior.alpha
        self.converged_ = solved.converged
        self.feature_weights_ = weighting.weights if weighting else np.ones(len(encoding.names))
        self.inclusion_ = weighting.inclusion if weighting else None
        self.solver_ = ADAPTIVE if adaptive else "exact" if exact else "approximate"
        self.approximation_error_ = posterior.approximation or 0.0
        fixed = np.zeros(len(target)) if posterior.fixed is None else posterior.fixed
        if likelihood.is_continuous:  # the solver saw y without its mean and covariates
            fixed = fixed + target - task.residual
        self._intercept = fixed.mean()
        self._effects = task.covariates.T @ fixed
        if self.solver_ == "approximate" and self.solver == "auto":
            warnings.warn(
                f"{len(target):,} samples are too many for the exact solver in this memory, so the "
                f"fit is approximate. Its error is about {self.approximation_error_:.1%}.",
                stacklevel=3,
            )
        return target

    def _check_settings(self) -> bool:
        """Whether the weights are to be learnt."""
        if self.kernel != ADAPTIVE:
            Kernel(self.kernel)
        check_adaptive(self.get_params())
        if self.noise != "auto" and not is_positive(self.noise):
            raise InputError(f'noise={self.noise!r} is not "auto" or a positive number.')
        if self.theta not in ("median", "inverse_features") and not is_positive(self.theta):
            raise InputError(
                f'theta={self.theta!r} is not "median", "inverse_features" or a positive number.'
            )
        if self.solver not in SOLVERS:
            raise InputError(f'solver={self.solver!r} is not "auto", "exact" or "approximate".')
        if learning := isinstance(self.feature_weights, str) and self.feature_weights == "learn":
            check_learnable(self.kernel, self.theta)
        return learning

    def _is_exact(self, task: Task, learning: bool) -> bool:
        if self.solver != "auto":
            return self.solver == "exact"
        if task.basis or len(task.residual) <= ALWAYS_EXACT:
            return True
        estimate = MemoryEstimate(solver="auto", learning=learning)
        return estimate.choice(len(task.residual), 0, available_bytes()) == "exact"

    def _latent(self, X: Any, covariates: Any) -> Array:
        check_is_fitted(self)
        training = self._posterior.training
        encoding = self._posterior.geometry.encoding
        if encoding.levels and isinstance(frame := as_pandas(X)[0], pd.DataFrame):
            latent = self._intercept + encoding.averaged(
                lambda values: function_at(self._posterior, training.like(ArrayColumns(values))),
                self._in_order(frame),
                training.centre,
            )
        else:
            latent = self._intercept + function_at(self._posterior, self._rows(X))
        if covariates is not None:
            latent += self._covariates.transform(covariates, len(latent)) @ self._effects
        return latent

    def _training_data(self, X: Any, y: ArrayLike) -> tuple[Columns, Encoding, Array]:
        if isinstance(X, Basis):
            X = Encoded(X.features.source, X.encoding)
        if isinstance(X, Stream | Encoded):
            encoding = X.encoding if isinstance(X, Encoded) else Encoding.of(X)
            self.n_features_in_ = len(encoding.names)
            return X.source, encoding, np.asarray(y)
        validate_data(self, X, y, skip_check_array=True)
        frame_encoding = Encoding.of(X) if isinstance(X, pd.DataFrame) else None
        values, target = check_X_y(
            _numeric(X, frame_encoding),
            y,
            dtype=np.float64,
            order="C",
            copy=True,
            y_numeric=is_regressor(self),
            ensure_min_samples=2,
            estimator=self,
        )
        return ArrayColumns(values), frame_encoding or Encoding.of(values), target

    def _rows(self, X: Any) -> Scaled:
        """X in the kernel's units; the stored training rows if X is None or equals them."""
        check_is_fitted(self)
        features = self._posterior.training
        encoding = self._posterior.geometry.encoding
        if X is None or isinstance(X, Stream | Encoded):
            return features if X is None or X.source is self._source else features.like(X.source)
        X = X if issparse(X) else as_pandas(X)[0]
        dated = isinstance(X, pd.DataFrame) and any(dtype.kind in "mM" for dtype in X.dtypes)
        if encoding.levels or dated:
            return features.like(ArrayColumns(encoding.encode(self._in_order(X))))
        values = validate_data(self, self._in_order(X, False), reset=False, dtype=np.float64)
        return features.like(ArrayColumns(values))

    def _in_order(self, X: Any, check: bool = True) -> Any:
        """scikit-learn checks the order of names that are text. Other labels are matched here."""
        if isinstance(X, pd.DataFrame) and (labels := self._column_labels) is not None:
            same_set = X.shape[1] == len(labels) and labels.isin(X.columns).all()
            X = X[labels] if same_set and not hasattr(self, "feature_names_in_") else X
        if check:
            validate_data(self, X, reset=False, skip_check_array=True)
        return X


def _warn_of_scales(posterior: Posterior) -> None:
    geometry = posterior.geometry
    spreads = geometry.spread[geometry.encoding.starts[:-1]]
    swamped = geometry.encoding.names[spreads * SWAMPED < spreads.max()]
    if len(swamped) and spreads.max() > 1:  # a rare allele beside common ones is no such case
        warnings.warn(
            f"The features' scales differ too much for one length scale: beside "
            f"{geometry.encoding.names[spreads.argmax()]!r}, the kernel hardly sees "
            f"{examples(swamped)}, whose scores are near 0 whatever their effects. Standardise "
            f"the features.",
            stacklevel=4,
        )


def basis_of(model: Process) -> Basis:
    """The exact solver's work on X, without learnt weights. `fit` takes it in place of X."""
    assert model._basis  # noqa: SLF001
    return model._basis  # noqa: SLF001


def column_labels_of(model: Process) -> pd.Index | None:
    """Unlike `feature_names_in_`, these need not be text."""
    return getattr(model, "_column_labels", None)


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
