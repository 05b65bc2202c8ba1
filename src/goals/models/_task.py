"""What a solver is asked to fit."""

from dataclasses import dataclass, replace

import numpy as np

from goals.mixed_model.families._family import Family
from goals.models._encoding import Encoding
from goals.models.kernels._basis import Basis
from goals.utils._columns import Columns, RowSubset
from goals.utils._types import Array


@dataclass(frozen=True)
class Task:
    """`residual` is y less its mean and covariates.

    `basis` is the exact solver's work on X, where that is done already.
    """

    source: Columns
    encoding: Encoding
    kernel: str
    theta: object
    standardize: bool
    weights: Array | None
    noise: float | None
    covariates: Array
    residual: Array
    family: Family
    basis: Basis | None = None

    @property
    def fixed(self) -> Array:
        """The intercept and the covariates, as orthonormal columns."""
        samples = len(self.residual)
        return np.column_stack([np.full(samples, samples**-0.5), self.covariates])

    @property
    def design(self) -> tuple[Columns, Encoding, str, object, bool, Array | None]:
        """All that the work on X alone depends on."""
        return self.source, self.encoding, self.kernel, self.theta, self.standardize, self.weights

    def exact_basis(self) -> Basis:
        return self.basis or Basis.of(*self.design)

    def on_rows(self, rows: Array) -> "Task":
        covariates = self.covariates[rows] - self.covariates[rows].mean(axis=0)
        left, sizes, _ = np.linalg.svd(covariates, full_matrices=False)
        covariates = left[:, sizes > 1e-6]
        residual = self.residual[rows] - self.residual[rows].mean()
        return replace(
            self,
            source=RowSubset(self.source, rows),
            covariates=covariates,
            residual=residual - covariates @ (covariates.T @ residual),
            family=self.family.on_rows(rows),
            basis=None,
        )


def some_rows(samples: int, most: int) -> Array:
    """The same draw in every fit, in no order, so that any first few are a draw too."""
    return np.random.default_rng(0).permutation(samples)[:most]
