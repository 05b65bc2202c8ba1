"""The null model that every score test is made against, whichever solver fitted it."""

from dataclasses import dataclass, field, replace

import numpy as np

from goals.mixed_model._irls import fit_fixed_effects
from goals.mixed_model._precision import (
    DiagonalPrecision,
    LowRankPrecision,
    Precision,
    squared_lengths,
)
from goals.mixed_model._score_test import Association, score_test
from goals.mixed_model.families._family import Family
from goals.mixed_model.families._gaussian import Gaussian
from goals.utils._types import Array


@dataclass(frozen=True)
class NullModel:
    """Columns X have the scores XᵀPy, which under the null are normal with covariance τXᵀPX.

    precision : applies P
    residuals : Py. For several traits it has a column for each, and `tau` has a number for each
    covariates : the fixed effects beside the intercept, centred and orthonormal
    inflation : how much more a product of two features varies than it would without relatives
    """

    precision: Precision
    residuals: Array
    tau: float | Array
    covariates: Array
    family: Family = field(default_factory=Gaussian)
    inflation: float = field(default=1.0, kw_only=True)

    @classmethod
    def regression(cls, y: Array, covariates: Array, outcome: Family) -> "NullModel":
        """Without any random effect. `y` is centred, and free of the covariates."""
        fixed = np.column_stack([np.ones(len(y)), covariates])
        outcome = outcome.starting_at_zero(y)
        if not outcome.is_linear:
            outcome = fit_fixed_effects(outcome, fixed)
        mean_square = (y**2).sum(axis=0) / (len(y) - fixed.shape[1])
        precision = LowRankPrecision.of_regression(outcome.weights, fixed)
        return cls(
            precision, outcome.residuals, outcome.dispersion(mean_square, 1.0), covariates, outcome
        )

    @classmethod
    def in_eigenbasis(cls, values: Array, noise: Array, fixed: Array, Y: Array) -> "NullModel":
        """Continuous traits, the columns of Y, each with its own σ². Everything here, and every
        column that is tested, is rotated into the eigenbasis of K."""
        precision = DiagonalPrecision(values, noise, fixed)
        white = precision.whiten(Y.T[..., None])
        tau = squared_lengths(white)[:, 0] / (len(values) - fixed.shape[1])
        return cls(precision, (precision.root * white)[..., 0].T, tau, fixed[:, 1:])

    @property
    def dof(self) -> int:
        return len(self.residuals) - 1 - self.covariates.shape[1]

    def given(self, covariates: Array) -> "NullModel":
        """With these fixed effects, which include its own, at the same variance components."""
        left, lengths, right = np.linalg.svd(self.precision.whiten(covariates), full_matrices=False)
        new = lengths > 1e-6 * max(lengths.max(initial=0), 1e-3)
        columns = covariates @ (right[new].T / lengths[new])
        scores = columns.T @ self.residuals
        unexplained = np.maximum(self.tau * self.dof - (scores**2).sum(axis=0), 0)
        return replace(
            self,
            precision=self.precision.with_whitened_fixed(left[:, new]),
            residuals=self.residuals - self.precision.solve(columns) @ scores,
            tau=self.family.dispersion(unexplained / (self.dof - new.sum()), self.tau),
            covariates=covariates,
        )

    def scores(self, X: Array) -> Array:
        return self.residuals.T @ X

    def whiten(self, X: Array) -> Array:
        """Columns whose inner products are XᵀPX, which gives the distribution of any test."""
        white = self.precision.whiten(X)
        white[:, self.spans(X)] = 0
        return white

    def spans(self, X: Array) -> Array:
        """Which columns the fixed effects span. They leave only rounding error, and no evidence."""
        lengths = squared_lengths(X)
        spanned = X.sum(axis=0) ** 2 / len(X) + squared_lengths(self.covariates.T @ X)
        return lengths - spanned <= 1e-12 * lengths

    def test(self, X: Array, information: Array | None = None) -> Association:
        """The score test of each column. `information` is the diagonal of XᵀPX, if it is known."""
        if information is None:
            information = self.precision.quadratic_forms(X)
        found = score_test(self.scores(X), information, self.tau)
        return self.family.calibrated(found, X, self.covariates, found.error**-2)
