"""The posterior whose centres are all the training rows."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from goals.ground._types import Array
from goals.models._background import Background
from goals.models._basis import Basis, Geometry
from goals.models._noise import noise_from_kernel, noise_from_spectrum
from goals.models._posterior import Weighting
from goals.models._scaled import Scaled
from goals.models._solver import CholeskySolver, EigenSolver, factorise

SOUND_NOISE = 1e-6  # relative to K's diagonal; below it, K's rounding error could outweigh σ²


@dataclass
class ExactPosterior:
    geometry: Geometry
    solver: CholeskySolver | EigenSolver
    alpha: Array
    tau: float
    residual: Array
    covariates: Array
    noise: float = np.nan
    weighting: Weighting | None = None

    @classmethod
    def fit(
        cls, basis: Basis, covariates: Array, residual: Array, noise: float | None
    ) -> "ExactPosterior":
        """By the eigendecomposition if the basis has it, and else by a Cholesky factor."""
        fixed = _fixed_effects(basis, covariates)
        solver: CholeskySolver | EigenSolver | None = None
        if basis.spectrum is None:
            noise = noise or noise_from_kernel(basis.K, fixed, residual)
            if noise >= SOUND_NOISE * np.diag(basis.K).mean():
                with suppress(np.linalg.LinAlgError):
                    solver = CholeskySolver(factorise(basis.K.copy(), noise), fixed)
        if solver is None:
            values, vectors = basis.decomposed()
            noise = noise or noise_from_spectrum(values, vectors.T @ fixed, residual @ vectors)
            solver = EigenSolver(values, vectors, noise, vectors.T @ fixed)
        alpha = solver.solve(residual[:, None])[:, 0]
        tau = float(residual @ alpha) / (len(residual) - fixed.shape[1])
        return cls(basis, solver, alpha, tau, residual, covariates, noise or np.nan)

    @property
    def training(self) -> Scaled:
        return self.geometry.features

    def whiten(self, M: Array) -> Array:
        return self.solver.whiten(M)

    def solve(self, targets: Array) -> Array:
        return self.solver.solve(targets)

    def background(self, without: Array) -> Background:
        return Background.without(without, self.geometry, self.covariates, self.residual)

    def in_eigenbasis(self) -> "ExactPosterior":
        assert isinstance(self.geometry, Basis)
        values, vectors = self.geometry.decomposed()
        fixed = vectors.T @ _fixed_effects(self.geometry, self.covariates)
        return replace(self, solver=EigenSolver(values, vectors, self.noise, fixed))


def _fixed_effects(geometry: Geometry, covariates: Array) -> Array:
    """A centred linear kernel gives the mean no variance; left in, it would pull σ² to 0."""
    return np.hstack(
        [covariates, np.ones((len(covariates), int(geometry.kernel.name == "linear")))]
    )
