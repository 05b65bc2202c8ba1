"""The exact null model of a test: the process refitted without some columns."""

from dataclasses import dataclass

import numpy as np

from goals.ground._columns import Subset
from goals.ground._types import Array
from goals.models._posterior import Tests
from goals.models.kernels._basis import Geometry
from goals.models.solvers._factorisations import CholeskySolver


def kernel_without(columns: Array, geometry: Geometry) -> Array:
    """θ is kept, so this is a subtraction."""
    part = Subset(geometry.features, columns)
    base = geometry.base - geometry.kernel.base(part, part, progress=False)
    return geometry.kernel(base if geometry.kernel.name == "linear" else np.maximum(base, 0))


@dataclass
class Background:
    """`target` is y whitened, and `tau` the variance that whitening leaves."""

    solver: CholeskySolver
    target: Array
    tau: float
    freedom: int
    chances: Array | None = None

    def test(self, directions: Array) -> Tests:
        white = self.solver.whiten(directions)
        length = np.sqrt(np.einsum("ij,ij->j", white, white))
        # What the covariates span leaves only rounding error, which is no evidence.
        size = np.sqrt(np.einsum("ij,ij->j", directions, directions))
        length[length <= 1e-9 * size / np.median(np.diag(self.solver.lower))] = np.inf
        white /= length
        spread = np.sqrt(self.tau) or 1
        return Tests(
            self.target @ white / spread, np.where(length < np.inf, spread / length, np.nan), white
        )
