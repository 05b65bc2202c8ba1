"""The posterior whose centres are all the training rows."""

from dataclasses import dataclass

from goals.ground._types import Array
from goals.models._background import Background
from goals.models._basis import Geometry
from goals.models._scaled import Scaled
from goals.models._solver import Solver


@dataclass
class ExactPosterior:
    geometry: Geometry
    solver: Solver
    alpha: Array
    tau: float
    residual: Array
    covariates: Array

    @property
    def training(self) -> Scaled:
        return self.geometry.features

    def whiten(self, M: Array) -> Array:
        return self.solver.whiten(M)

    def solve(self, targets: Array) -> Array:
        return self.solver.solve(targets)

    def background(self, without: Array) -> Background:
        return Background.without(without, self.geometry, self.covariates, self.residual)
