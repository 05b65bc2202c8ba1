"""The null model of a test: the process refitted without some columns."""

from dataclasses import dataclass

import numpy as np

from goals.ground._columns import Subset
from goals.ground._types import Array
from goals.models._basis import Geometry
from goals.models._noise import noise_from_kernel
from goals.models._solver import CholeskySolver, factorise


@dataclass
class Background:
    """`target` is y whitened, and `freedom` its degrees of freedom."""

    solver: CholeskySolver
    target: Array
    freedom: int

    @classmethod
    def without(
        cls, columns: Array, geometry: Geometry, covariates: Array, y: Array
    ) -> "Background":
        """θ is kept and σ² is estimated again, since the columns' signal is now noise."""
        part = Subset(geometry.features, columns)
        base = geometry.base - geometry.kernel.base(part, part, progress=False)
        K = geometry.kernel(base if geometry.kernel.name == "linear" else np.maximum(base, 0))
        fixed = np.column_stack([np.ones(len(y)), covariates])
        solver = CholeskySolver(factorise(K, noise_from_kernel(K, fixed, y)), fixed)
        return cls(solver, solver.whiten(y[:, None])[:, 0], len(y) - fixed.shape[1])

    def test(self, directions: Array) -> tuple[Array, Array]:
        """Each column's score statistic, and the whitened columns at unit length.

        The inner products of the latter are the correlations between the statistics.
        """
        white = self.solver.whiten(directions)
        length = np.sqrt(np.einsum("ij,ij->j", white, white))
        # What the covariates span leaves only rounding error, which is no evidence.
        size = np.sqrt(np.einsum("ij,ij->j", directions, directions))
        white /= np.where(length > 1e-9 * size / self.solver.lower[-1, -1], length, np.inf)
        spread = np.sqrt(self.target @ self.target / self.freedom)
        return self.target @ white / (spread or 1), white
