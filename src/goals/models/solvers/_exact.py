"""The exact solver: a Gaussian process whose centres are all the training rows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from goals.mixed_model._irls import Regression, Step, find_mode, laplace
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import CholeskyPrecision, SpectralPrecision, factorise
from goals.mixed_model._reml import reml_noise, reml_noise_by_quadrature, reml_noise_from_spectrum
from goals.mixed_model.families._family import Family
from goals.models._posterior import Posterior
from goals.models._task import Task
from goals.models.kernels._basis import Basis, Geometry
from goals.utils._types import Array

SOUND_NOISE = 1e-6  # relative to K's diagonal; below it, K's rounding error could outweigh σ²
# Single precision halves the time of the large products. It pays from this many samples on, and
# from this σ² on it moves a score by under 10⁻⁴ of its size.
SINGLE_SAMPLES = 2000
SINGLE_NOISE = 0.01


@dataclass(kw_only=True)
class ExactPosterior(Posterior):
    precision: CholeskyPrecision | SpectralPrecision

    def whiten(self, M: Array) -> Array:
        return self.precision.whiten(M)

    def solve(self, targets: Array) -> Array:
        return self.precision.solve(targets)

    def row_sums(self) -> Array:
        return self.precision.row_sums()

    def null_models(
        self, without: list[Array], targets: Array | None = None
    ) -> Iterator[NullModel]:
        for i, columns in enumerate(without):
            y = self.residual if targets is None else targets[i]
            yield self.null_model(self.geometry.without(columns), self.covariates, y)

    def null_model(self, K: Array, covariates: Array, y: Array) -> NullModel:
        """σ² is estimated again, since signal that K has lost is now noise. A binary τ is kept."""
        fixed = np.column_stack([np.ones(len(K)), covariates])
        if not self.family.is_linear:
            mode = find_mode(self.family, _regression(K, fixed), self.tau, tolerance=1e-3)
            precision, alpha = mode.solution
            return NullModel(precision, alpha, self.tau, covariates, self.family.at(mode.latent))
        noise = (reml_noise_by_quadrature if self.single else reml_noise)(K, fixed, y)
        precision = CholeskyPrecision(factorise(K, noise), fixed)
        precision.single = self.single
        alpha = precision.solve(y[:, None])[:, 0]
        return NullModel(precision, alpha, y @ alpha / (len(y) - fixed.shape[1]), covariates)

    def in_eigenbasis(self) -> "ExactPosterior":
        assert isinstance(self.geometry, Basis)
        values, vectors = self.geometry.decomposed()
        fixed = _fixed_effects(self.geometry, self.covariates)
        return replace(self, precision=SpectralPrecision(values, vectors, self.noise, fixed))


def fit_exactly(task: Task) -> ExactPosterior:
    basis = task.exact_basis()
    y = task.residual
    outcome = task.family
    if outcome.is_linear:
        fixed = _fixed_effects(basis, task.covariates)
        precision, noise = _precision_and_noise(basis, fixed, task)
        alpha = precision.solve(y[:, None])[:, 0]
        tau = float(y @ alpha) / (len(y) - fixed.shape[1])
        latent = y - noise * alpha
    else:
        regress = _regression(basis.K, task.fixed)
        mode, tau, outcome = laplace(outcome, task.fixed, regress, task.noise)
        precision, alpha = mode.solution
        latent = mode.latent
        noise = outcome.noise_unit / tau

    samples, columns = basis.features.shape
    large = columns > samples > SINGLE_SAMPLES
    single = large and noise > SINGLE_NOISE * np.diag(basis.K).mean()
    if isinstance(precision, CholeskyPrecision):
        precision.single = single
    has_fixed_effects = task.covariates.size or not outcome.is_linear
    return ExactPosterior(
        single=single,
        geometry=basis,
        alpha=alpha,
        tau=tau,
        training=basis.features,
        residual=y,
        covariates=task.covariates,
        fixed=latent - basis.K @ alpha if has_fixed_effects else None,
        noise=noise,
        family=outcome,
        precision=precision,
    )


def _precision_and_noise(
    basis: Basis, fixed: Array, task: Task
) -> tuple[CholeskyPrecision | SpectralPrecision, float]:
    """By the eigendecomposition if the basis has it, and else by a Cholesky factor.

    REML has the mean among its fixed effects. A centred y has nothing along the kernel's constant
    direction, and a likelihood that counted that would prefer no signal at all.
    """
    y = task.residual
    noise = task.noise
    if basis.spectrum is None:
        noise = noise or reml_noise(basis.K, task.fixed, y)
        if noise >= SOUND_NOISE * np.diag(basis.K).mean():
            with suppress(np.linalg.LinAlgError):
                return CholeskyPrecision(factorise(basis.K.copy(), noise), fixed), noise
    values, vectors = basis.decomposed()
    noise = noise or reml_noise_from_spectrum(values, vectors.T @ task.fixed, y @ vectors)
    return SpectralPrecision(values, vectors, noise, fixed), noise


def _regression(K: Array, fixed: Array) -> Regression:
    """Each row is an observation of the linear predictor, with a noise of one over its weight."""

    def regress(outcome: Family, tau: float) -> Step:
        working = outcome.working_response
        noise = 1 / (tau * outcome.weights)
        precision = CholeskyPrecision(factorise(K.copy(), noise), fixed)
        alpha = precision.solve(working[:, None])[:, 0]
        return Step(
            latent=working - noise * alpha,
            solution=(precision, alpha),
            penalty=alpha @ K @ alpha / tau,
            logdet=precision.logdet - np.log(noise).sum() - fixed.shape[1] * np.log(tau),
        )

    return regress


def _fixed_effects(geometry: Geometry, covariates: Array) -> Array:
    """A centred linear kernel gives the mean no variance, so there it is a fixed effect."""
    if geometry.kernel.name != "linear":
        return covariates
    return np.column_stack([covariates, np.ones(len(covariates))])
