"""The solver whose centres are all the training rows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from goals.association._exact_null import Background, kernel_without
from goals.ground._types import Array
from goals.models._posterior import Posterior
from goals.models._task import Task
from goals.models.kernels._basis import Basis, Geometry
from goals.models.solvers._factorisations import CholeskySolver, EigenSolver, factorise
from goals.models.solvers._laplace import Regression, Step, find_mode, laplace, without_features
from goals.models.solvers._noise import noise_from_kernel, noise_from_spectrum

SOUND_NOISE = 1e-6  # relative to K's diagonal; below it, K's rounding error could outweigh σ²


@dataclass(kw_only=True)
class ExactPosterior(Posterior):
    solver: CholeskySolver | EigenSolver

    def whiten(self, M: Array) -> Array:
        return self.solver.whiten(M)

    def solve(self, targets: Array) -> Array:
        return self.solver.solve(targets)

    def row_sums(self) -> Array:
        return self.solver.row_sums()

    def backgrounds(self, without: list[Array]) -> Iterator[Background]:
        """σ² is estimated again, since the columns' signal is now noise. A binary τ is kept."""
        y, fixed = self.residual, np.column_stack([np.ones(len(self.residual)), self.covariates])
        freedom = len(y) - fixed.shape[1]
        for columns in without:
            K = kernel_without(columns, self.geometry)
            if self.cases is None or self.chances is None:
                solver = CholeskySolver(factorise(K, noise_from_kernel(K, fixed, y)), fixed)
                target = solver.whiten(y[:, None])[:, 0]
                yield Background(solver, target, target @ target / freedom, freedom)
            else:
                start = logit(np.clip(self.chances, 1e-9, 1 - 1e-9))
                mode = find_mode(self.cases, _regression(K, fixed), self.tau, start, 1e-3)
                solver, target, _ = mode.solution
                yield Background(solver, target, self.tau, freedom, expit(mode.latent))

    def in_eigenbasis(self) -> "ExactPosterior":
        assert isinstance(self.geometry, Basis)
        values, vectors = self.geometry.decomposed()
        fixed = vectors.T @ _fixed_effects(self.geometry, self.covariates)
        return replace(self, solver=EigenSolver(values, vectors, self.noise, fixed))


def fit_exactly(task: Task) -> ExactPosterior:
    basis, y, chances = task.exact_basis(), task.residual, None
    if task.cases is None:
        fixed = _fixed_effects(basis, task.covariates)
        solver, noise = _solver(basis, fixed, y, task.noise, task.fixed)
        alpha = solver.solve(y[:, None])[:, 0]
        tau, latent = float(y @ alpha) / (len(y) - fixed.shape[1]), y - noise * alpha
    else:
        start, tau = without_features(task.cases, task.fixed), task.noise and 1 / task.noise
        mode, tau = laplace(task.cases, _regression(basis.K, task.fixed), start, tau)
        (solver, _, alpha), latent = mode.solution, mode.latent
        noise, chances = 1 / tau, expit(latent)
    needed = task.covariates.size or task.cases is not None
    return ExactPosterior(
        geometry=basis,
        alpha=alpha,
        tau=tau,
        training=basis.features,
        residual=y,
        covariates=task.covariates,
        fixed=latent - basis.K @ alpha if needed else None,
        noise=noise,
        chances=chances,
        solver=solver,
        cases=task.cases,
    )


def _solver(
    basis: Basis, fixed: Array, y: Array, noise: float | None, with_mean: Array
) -> tuple[CholeskySolver | EigenSolver, float]:
    """By the eigendecomposition if the basis has it, and else by a Cholesky factor.

    σ² is estimated `with_mean` as the fixed effects. A centred y has nothing along the kernel's
    constant direction, and a likelihood that counted that would prefer no signal at all.
    """
    if basis.spectrum is None:
        noise = noise or noise_from_kernel(basis.K, with_mean, y)
        if noise >= SOUND_NOISE * np.diag(basis.K).mean():
            with suppress(np.linalg.LinAlgError):
                return CholeskySolver(factorise(basis.K.copy(), noise), fixed), noise
    values, vectors = basis.decomposed()
    noise = noise or noise_from_spectrum(values, vectors.T @ with_mean, y @ vectors)
    return EigenSolver(values, vectors, noise, vectors.T @ fixed), noise


def _regression(K: Array, fixed: Array) -> Regression:
    """A binary sample is an observation of the log-odds, with a noise of one over its weight."""

    def regress(working: Array, weights: Array, tau: float) -> Step:
        noise = 1 / (tau * weights)
        solver = CholeskySolver(factorise(K.copy(), noise), fixed)
        alpha, white = (apply(working[:, None])[:, 0] for apply in (solver.solve, solver.whiten))
        volume = solver.log_determinant - np.log(noise).sum() - fixed.shape[1] * np.log(tau)
        penalty = alpha @ K @ alpha / tau
        return Step(working - noise * alpha, penalty, volume, (solver, white, alpha))

    return regress


def _fixed_effects(geometry: Geometry, covariates: Array) -> Array:
    """A centred linear kernel gives the mean no variance, so there it is a fixed effect."""
    return np.hstack(
        [covariates, np.ones((len(covariates), int(geometry.kernel.name == "linear")))]
    )
