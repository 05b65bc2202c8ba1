"""A fitted linear background, in a form small enough to store and to test any variant against."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from goals.ground._types import Array
from goals.models._posterior import Tests
from goals.models.solvers._laplace import SURE, without_features


@dataclass
class LinearNull:
    """Rows are weighted by `root`, and `fixed` is projected out. `solved` is then A⁻¹y.

    xᵀA⁻¹x would need a solve for each variant. It is taken to be `rest`·‖x‖² − xᵀUCUᵀx, where U
    holds the leading eigenvectors and `rest` makes a sample of variants come out right. `error` is
    the relative sd of what then remains wrong in their z.
    """

    root: Array
    fixed: Array
    vectors: Array
    corrections: Array
    rest: float
    solved: Array
    tau: float
    error: float
    chances: Array | None

    @classmethod
    def of_covariates(cls, residual: Array, cases: Array | None, covariates: Array) -> "LinearNull":
        """No background at all: a linear or logistic regression."""
        samples, chances = len(residual), None
        fixed, root = np.column_stack([np.ones(samples), covariates]), np.ones(samples)
        tau = residual @ residual / (samples - fixed.shape[1])
        if cases is not None:
            chances = expit(np.clip(without_features(cases, fixed), -SURE, SURE))
            root, tau = np.sqrt(chances * (1 - chances)), 1
            residual = (cases - chances) / root
        fixed = np.linalg.qr(root[:, None] * fixed)[0]
        return cls(
            root, fixed, np.empty((samples, 0)), np.empty((0, 0)), 1, residual, tau, 0, chances
        )

    @property
    def freedom(self) -> int:
        return len(self.root) - self.fixed.shape[1]

    def prepared(self, directions: Array) -> Array:
        weighted = directions if self.chances is None else self.root[:, None] * directions
        return weighted - self.fixed @ (self.fixed.T @ weighted)

    def information(self, prepared: Array) -> Array:
        inside = self.vectors.T @ prepared
        removed = np.einsum("ij,ij->j", inside, self.corrections @ inside)
        return np.maximum(self.rest * np.einsum("ij,ij->j", prepared, prepared) - removed, 0)

    def test(self, directions: Array) -> Tests:
        x = self.prepared(directions)
        length, information = np.sqrt(np.einsum("ij,ij->j", x, x)), self.information(x)
        # What the covariates span leaves only rounding error, which is no evidence.
        whole = np.sqrt(np.einsum("ij,ij->j", directions, directions)) * self.root.mean()
        usable = (length > 1e-9 * whole) & (information > 0)
        spread = np.sqrt(np.where(usable, information, np.nan) * (self.tau or 1))
        z = np.where(usable, self.solved @ x / spread, 0)
        x /= np.where(usable, length, np.inf)
        return Tests(z, self.tau / spread, x)
