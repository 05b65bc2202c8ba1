"""The solver whose centres are all the training rows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from goals.ground._types import Array
from goals.models._likelihood import Bernoulli, Gaussian
from goals.models._posterior import Posterior, Refit
from goals.models._task import Task
from goals.models.kernels._basis import Basis, Geometry
from goals.models.solvers._factorisations import CholeskySolver, EigenSolver, factorise
from goals.models.solvers._laplace import Regression, Step, find_mode, laplace, without_features
from goals.models.solvers._noise import noise_by_quadrature, noise_from_kernel, noise_from_spectrum

SOUND_NOISE = 1e-6  # relative to K's diagonal; below it, K's rounding error could outweigh σ²


# Beyond these, and with more features than samples, single precision serves the large products.
SINGLE_SAMPLES, SINGLE_NOISE = 2000, 0.01


@dataclass(kw_only=True)
class ExactPosterior(Posterior):
    solver: CholeskySolver | EigenSolver

    def whiten(self, M: Array) -> Array:
        return self.solver.whiten(M)

    def solve(self, targets: Array) -> Array:
        return self.solver.solve(targets)

    def row_sums(self) -> Array:
        return self.solver.row_sums()

    def refits(self, without: list[Array], targets: Array | None = None) -> Iterator[Refit]:
        for i, columns in enumerate(without):
            own = self if targets is None else replace(self, residual=targets[i])
            yield own.refit(self.geometry.without(columns), self.covariates)

    def refit(self, K: Array, covariates: Array) -> Refit:
        """σ² is estimated again, since signal that K has lost is now noise. A binary τ is kept."""
        y = self.residual
        fixed = np.column_stack([np.ones(len(K)), covariates])
        outcome = self.likelihood
        if isinstance(outcome, Bernoulli):
            mode = find_mode(outcome, _regression(K, fixed), self.tau, 1e-3)
            solver, alpha = mode.solution
            return Refit(solver, alpha, self.tau, covariates, outcome.at(mode.latent))
        noise = (noise_by_quadrature if self.single else noise_from_kernel)(K, fixed, y)
        solver = CholeskySolver(factorise(K, noise), fixed)
        solver.single = self.single
        alpha = solver.solve(y[:, None])[:, 0]
        return Refit(solver, alpha, y @ alpha / (len(y) - fixed.shape[1]), covariates, outcome)

    def in_eigenbasis(self) -> "ExactPosterior":
        assert isinstance(self.geometry, Basis)
        values, vectors = self.geometry.decomposed()
        fixed = vectors.T @ _fixed_effects(self.geometry, self.covariates)
        return replace(self, solver=EigenSolver(values, vectors, self.noise, fixed))


def fit_exactly(task: Task) -> ExactPosterior:
    basis, y, outcome = task.exact_basis(), task.residual, task.likelihood
    if isinstance(outcome, Gaussian):
        fixed = _fixed_effects(basis, task.covariates)
        solver, noise = _solver(basis, fixed, y, task.noise, task.fixed)
        alpha = solver.solve(y[:, None])[:, 0]
        tau, latent = float(y @ alpha) / (len(y) - fixed.shape[1]), y - noise * alpha
    else:
        start = without_features(outcome, task.fixed)
        mode, tau = laplace(start, _regression(basis.K, task.fixed), task.noise and 1 / task.noise)
        (solver, alpha), latent = mode.solution, mode.latent
        noise, outcome = 1 / tau, outcome.at(latent)
    needed = task.covariates.size or isinstance(outcome, Bernoulli)
    samples, columns = basis.features.shape
    single = (
        samples > SINGLE_SAMPLES
        and columns > samples
        and noise > SINGLE_NOISE * np.diag(basis.K).mean()
    )
    if isinstance(solver, CholeskySolver):
        solver.single = single
    return ExactPosterior(
        single=single,
        geometry=basis,
        alpha=alpha,
        tau=tau,
        training=basis.features,
        residual=y,
        covariates=task.covariates,
        fixed=latent - basis.K @ alpha if needed else None,
        noise=noise,
        likelihood=outcome,
        solver=solver,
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
        alpha = solver.solve(working[:, None])[:, 0]
        volume = solver.log_determinant - np.log(noise).sum() - fixed.shape[1] * np.log(tau)
        penalty = alpha @ K @ alpha / tau
        return Step(working - noise * alpha, penalty, volume, (solver, alpha))

    return regress


def _fixed_effects(geometry: Geometry, covariates: Array) -> Array:
    """A centred linear kernel gives the mean no variance, so there it is a fixed effect."""
    return np.hstack(
        [covariates, np.ones((len(covariates), int(geometry.kernel.name == "linear")))]
    )
