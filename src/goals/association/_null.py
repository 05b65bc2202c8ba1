"""The null model that every score test is made against, whichever solver fitted it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from goals.ground._types import Array
from goals.models._likelihood import Bernoulli, Likelihood
from goals.models._posterior import Posterior, Refit
from goals.models.solvers._factorisations import Inverse, LowRankInverse
from goals.models.solvers._laplace import without_features


@dataclass(frozen=True)
class NullModel(Refit):
    """Columns F have the scores FᵀPy, which under the null are normal with covariance τFᵀPF.

    Traits that share P may be tested together: `residuals` then has a column for each, and `tau`
    a number.
    """

    # How much more a product of two features varies than independent samples would make it.
    inflation: float = field(default=1.0, kw_only=True)

    @classmethod
    def without(
        cls, posterior: Posterior, columns: list[Array], targets: Array | None = None
    ) -> Iterator["NullModel"]:
        """The model fitted again without each set of columns. Without all, it is a regression."""
        if len(columns[0]) == posterior.training.shape[1] and len(columns) == 1:
            return iter(
                [cls.regression(posterior.residual, posterior.covariates, posterior.likelihood)]
            )
        return (cls(**vars(refit)) for refit in posterior.refits(columns, targets))

    @classmethod
    def regression(cls, residual: Array, covariates: Array, outcome: Likelihood) -> "NullModel":
        """No background at all."""
        fixed, root = np.column_stack([np.ones(len(residual)), covariates]), np.ones(len(residual))
        tau = (residual**2).sum(axis=0) / (len(residual) - fixed.shape[1])
        if isinstance(outcome, Bernoulli):
            outcome = without_features(outcome, fixed)
            residual, root, tau = outcome.cases - outcome.chances, np.sqrt(outcome.weights), 1.0
        span = np.linalg.qr(root[:, None] * fixed)[0]
        inverse = LowRankInverse(root, span, span[:, :0], np.empty((0, 0)), 1)
        return cls(inverse, residual, tau, covariates, outcome)

    @property
    def freedom(self) -> int:
        return len(self.residuals) - 1 - self.covariates.shape[1]

    def given(self, covariates: Array) -> "NullModel":
        """With these fixed effects, which include its own, at the same variances."""
        white = self.inverse.whiten(covariates)
        left, sizes, right = np.linalg.svd(white, full_matrices=False)
        kept = sizes > 1e-6 * max(sizes.max(initial=0), 1e-3)
        columns = covariates @ (right[kept].T / sizes[kept])
        inverse = _Given(self.inverse, left[:, kept], solved := self.inverse.solve(columns))
        scores = columns.T @ self.residuals
        tau = self.tau
        if not isinstance(self.likelihood, Bernoulli):
            tau = np.maximum(tau * self.freedom - (scores**2).sum(axis=0), 0) / (
                self.freedom - kept.sum()
            )
        return NullModel(
            inverse, self.residuals - solved @ scores, tau, covariates, self.likelihood
        )

    def scores(self, F: Array) -> Array:
        return self.residuals.T @ F

    def whiten(self, F: Array) -> Array:
        """Columns whose inner products are FᵀPF: the law of any quadratic form in the scores."""
        white, size = self.inverse.whiten(F), np.einsum("ij,ij->j", F, F)
        # What the covariates span leaves only rounding error, which is no evidence.
        spanned = F.sum(axis=0) ** 2 / len(F) + ((self.covariates.T @ F) ** 2).sum(axis=0)
        white[:, size - spanned <= 1e-12 * size] = 0
        return white


@dataclass(frozen=True)
class _Given:
    """P less further fixed effects F, where FᵀPF = I. `white` is WF and `solved` PF."""

    inner: Inverse
    white: Array
    solved: Array

    def whiten(self, M: Array) -> Array:
        return self.inner.whiten(M) - self.white @ (self.solved.T @ M)

    def solve(self, M: Array) -> Array:
        return self.inner.solve(M) - self.solved @ (self.solved.T @ M)
