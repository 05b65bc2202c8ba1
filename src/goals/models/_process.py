"""What the Gaussian-process regressor and classifier share: their options, and the way from X and y
to a posterior."""

import warnings
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, is_regressor
from sklearn.utils.validation import (
    check_consistent_length,
    check_is_fitted,
    check_X_y,
    validate_data,
)

from goals.mixed_model.families._family import WEIGHTS, Family
from goals.models._covariates import Covariates
from goals.models._encoding import Encoded, Encoding, sample_labels
from goals.models._feature_weights import given_weights
from goals.models._fitting import Solved, function_at, learn_and_solve, solve
from goals.models._outcome import check_is_built, family_of, on_rows, rows_with_weight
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

    def _fitted_parts(self) -> list[KernelModel]:
        check_is_fitted(self)
        return list(self._parts or [self])

    def _labelled_rows(self, X: Any) -> tuple[Scaled, pd.Index]:
        """If X is what was fitted, its rows of weight 0 are left out again."""
        training = self._fitted_posterior().training
        kept = self._kept
        is_whole = kept is not None and X is not None and len(X) == self._rows_given
        if is_whole and self._rows(on_rows(X, np.asarray(kept))) is training:
            return training, self._samples
        return self._rows(X), self._samples if X is None else sample_labels(X)

    def _target(self, y: Array) -> tuple[Array, type[Family]]:
        """y as numbers, and its kind."""
        raise NotImplementedError

    def _fit(self, X: Any, y: Any, horizon: float | None = None, **by_row: Any) -> Array:
        """Sets the fitted attributes, and returns y as numbers."""
        learning = self._check_settings()
        X = X if issparse(X) or isinstance(X, Basis | Encoded) else as_pandas(X)[0]
        _warn_of_other_order(X, y=y, **by_row)
        self._kept = kept = rows_with_weight(by_row[WEIGHTS], y)
        if kept is not None:
            self._rows_given = len(y)
            check_consistent_length(X, y, *by_row.values())
            X, y = on_rows(X, kept), on_rows(y, kept)
            by_row = {name: on_rows(values, kept) for name, values in by_row.items()}
        self._column_labels = X.columns if isinstance(X, pd.DataFrame) else None
        self._source, encoding, labels = self._training_data(X, y)
        target, kind = self._target(labels)
        self._samples = pd.RangeIndex(len(target)) if kept is None else pd.Index(kept)
        self._samples = X.index if isinstance(X, pd.DataFrame | Stream) else self._samples
        self._covariates = Covariates(by_row.pop("covariates"), len(target))
        dependence = dependence_of(len(target), *map(by_row.pop, ("clusters", "time", "space")))
        family = family_of(kind, target, by_row, horizon, self._samples)
        if family.is_weighted:
            dependence = replace(dependence, sampling=family.sampling)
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
            family,
            X if isinstance(X, Basis) and (equal or learning) else None,
        )
        check_is_built(task, learning, dependence.places is not None)
        self.solver_ = self._solver_for(task, learning)
        self._basis = task.exact_basis() if self.solver_ == "exact" else None
        task = replace(task, basis=self._basis)
        sampling = Sampling(target, self._samples, dependence, self._covariates.numbers)
        self._parts: list[Process] = []
        if len(parts := family.parts()) == 1:
            self._solve(task, sampling, learning)
        else:
            self._solve_each(parts, task, sampling)
        if not self.standardize and equal and self.kernel not in ("linear", ADAPTIVE):
            _warn_of_scales(self._posterior)
        if self.solver_ == "approximate" and self.solver == "auto":
            warnings.warn(
                f"{len(target):,} samples are too many for the exact solver in this memory, so the "
                f"fit is approximate. Its error is about {self.approximation_error_:.1%}.",
                stacklevel=3,
            )
        return target

    def _solve(self, task: Task, sampling: Sampling, learning: bool) -> None:
        exact = self.solver_ == "exact"
        if self.solver_ == ADAPTIVE:
            task = replace(task, standardize=True)
            solved = Solved(fit_adaptively(task, sampling.dependence), np.nan)
        elif learning:
            solved = learn_and_solve(task, exact, self.standardize)
        else:
            solved = solve(task, exact)
        self._posterior = posterior = solved.posterior
        posterior.sampling = sampling
        weighting = posterior.weighting
        self.theta_ = solved.theta
        self.noise_: Any = posterior.noise
        self.tau_: Any = posterior.tau
        self.alpha_ = posterior.alpha
        self.converged_ = solved.converged
        features = len(task.encoding.names)
        self.feature_weights_ = weighting.weights if weighting else np.ones(features)
        self.inclusion_ = weighting.inclusion if weighting else None
        self.approximation_error_ = posterior.approximation or 0.0
        fixed = np.zeros(len(task.residual)) if posterior.fixed is None else posterior.fixed
        if task.family.is_linear:  # the solver saw y without its mean and covariates
            fixed = fixed + np.asarray(sampling.y) - task.residual
        self._intercept = fixed.mean()
        self._effects = task.covariates.T @ fixed

    def _solve_each(self, families: list[Family], task: Task, sampling: Sampling) -> None:
        """They share the work on X."""
        parts = [copy(self) for _ in families]
        for part, family in zip(parts, families, strict=True):
            own = replace(task, family=family, residual=self._covariates.residual(family.observed))
            part._solve(own, replace(sampling, y=family.observed), learning=False)  # noqa: SLF001
        self.__dict__.update(vars(parts[-1]), _parts=parts)
        for name in ("noise_", "tau_", "alpha_"):
            setattr(self, name, np.array([getattr(part, name) for part in parts]))
        self.approximation_error_ = max(part.approximation_error_ for part in parts)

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

    def _solver_for(self, task: Task, learning: bool) -> str:
        if self.kernel == ADAPTIVE:
            return ADAPTIVE
        if self.solver != "auto":
            return self.solver
        if task.basis or len(task.residual) <= ALWAYS_EXACT:
            return "exact"
        estimate = MemoryEstimate(solver="auto", learning=learning)
        is_exact = estimate.choice(len(task.residual), 0, available_bytes()) == "exact"
        return "exact" if is_exact else "approximate"

    def _latent(self, X: Any, covariates: Any) -> Array:
        """With a column for each part, if there are several."""
        check_is_fitted(self)
        if self._parts:
            return np.column_stack([part._latent(X, covariates) for part in self._parts])  # noqa: SLF001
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
