"""The solver for many samples and few features: Nyström's approximation (Williams and Seeger 2001).

The process becomes a regression on a few thousand inducing points C. With LLᵀ = k(C, C), the
columns Φ = k(X, C)L⁻ᵀ have coefficients with a standard normal prior. Rows pass in blocks, so the
memory is that of ΦᵀΦ. The stated error is how far the fitted function moves when half of the
inducing points are taken away, as a share of its sd.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular

from goals.mixed_model._irls import Step, laplace
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import squared_lengths
from goals.mixed_model._reml import NOISE_GRID, minimise_deviance, restricted_deviance
from goals.mixed_model.families._family import Family
from goals.models._posterior import Posterior
from goals.models._task import Task, some_rows
from goals.models.kernels._basis import Geometry, fitted_kernel, scaled_features, weighted
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.models.solvers._iterative import fit_iteratively
from goals.utils._columns import ArrayColumns
from goals.utils._progress import progress_bar
from goals.utils._types import Array

INDUCING_POINTS = 5000  # they span the quadratic terms of about 100 features, in 200 MB
IRLS_INDUCING_POINTS = 1500  # for an outcome that needs a regression at each step
BLOCK_ROWS = 4000  # 160 MB of kernel values at a time
MEDIAN_ROWS = 2000  # their pairs give the median distance to well within 1%
REDUNDANT = 1e-9  # the variance that an inducing point must add to those before it
WELL_CONDITIONED = 1e-3  # the least such variance at which squaring the condition is harmless


@dataclass(frozen=True)
class NormalEquations:
    """DᵀWD, and DᵀW times each target."""

    gram: Array
    moments: Array


class NystromDesign:
    """D = [F, Φ]: the fixed effects and then the inducing points, a block of rows at a time."""

    def __init__(self, geometry: Geometry, lower: Array, training: Scaled, fixed: Array) -> None:
        self.geometry = geometry
        self.lower = lower
        self.training = training
        self.fixed = fixed
        self.fixed_count = fixed.shape[1]

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        """The rows' kernel with the inducing points."""
        for start in range(0, len(self.fixed), BLOCK_ROWS):
            stop = min(start + BLOCK_ROWS, len(self.fixed))
            rows = self.training.of_rows(np.arange(start, stop))
            yield slice(start, stop), self.geometry.kernel.between(rows, self.geometry.features)

    def normal_equations(self, targets: Array, weights: Array | None = None) -> NormalEquations:
        points = len(self.lower)
        root = np.ones(len(targets)) if weights is None else np.sqrt(weights)
        others = root[:, None] * np.hstack([self.fixed, targets])
        # Forming KᵀK first halves the work, but squares the condition number.
        whiten_last = np.diag(self.lower).min() ** 2 > WELL_CONDITIONED
        gram = np.zeros((points, points))
        cross = np.zeros((points, others.shape[1]))
        with progress_bar(len(targets), "Inducing points") as bar:
            for rows, K in self.blocks():
                K *= root[rows, None]
                block = K.T if whiten_last else self.whiten(K.T)
                gram += block @ block.T
                cross += block @ others[rows]
                bar.update(len(K))
        if whiten_last:
            gram = self.whiten(self.whiten(gram).T)
            cross = self.whiten(cross)

        count = self.fixed_count
        top = others[:, :count].T @ others
        return NormalEquations(
            np.block([[top[:, :count], cross[:, :count].T], [cross[:, :count], gram]]),
            np.vstack([top[:, count:], cross[:, count:]]),
        )

    def factor(self, gram: Array, noise: float) -> Array:
        """Of the posterior precision. The fixed effects have no prior."""
        precision = gram.copy()
        has_prior = np.arange(len(gram)) >= self.fixed_count
        precision[np.diag_indices(len(gram))] += noise * has_prior
        return cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False)

    def logdet(self, factor: Array, noise: float) -> float:
        """ln|A| + ln|FᵀA⁻¹F|, less a multiple of ln σ² that cancels in the deviance."""
        return float(2 * np.log(np.diag(factor)).sum() - len(self.lower) * np.log(noise))

    def alpha(self, coefficients: Array) -> Array:
        return solve_triangular(self.lower, coefficients[self.fixed_count :], "T", lower=True)

    def function(self, alpha: Array) -> Array:
        return np.concatenate([K @ alpha for _, K in self.blocks()])

    def whiten(self, M: Array) -> Array:
        return solve_triangular(self.lower, M, lower=True, check_finite=False)


@dataclass(frozen=True)
class RidgeFit:
    """`factor` is that of the posterior precision times `dispersion`, and `moments` are DᵀWy."""

    factor: Array
    moments: Array
    noise: float
    dispersion: float

    def coefficients(self, count: int | None = None) -> Array:
        """Using only the first columns. Their factor is the first rows of the whole one."""
        first = slice(count)
        coefficients = np.zeros(len(self.factor))
        coefficients[first] = cho_solve((self.factor[first, first], True), self.moments[first])
        return coefficients


@dataclass(kw_only=True)
class NystromPosterior(Posterior):
    task: Task
    design: NystromDesign
    fit: RidgeFit

    def variances(self, M: Array, prior: Callable[[], Array]) -> tuple[Array, Array]:
        """Of the part of f that the inducing points span."""
        measures = self.design.whiten(M)
        points = slice(self.design.fixed_count, None)
        white = solve_triangular(self.fit.factor[points, points], measures, lower=True)
        variance = self.fit.dispersion * squared_lengths(white)
        return variance, np.maximum(self.tau * squared_lengths(measures) - variance, 0)

    def solve(self, targets: Array) -> Array:
        design = self.design
        cross = np.sum([K.T @ targets[rows] for rows, K in design.blocks()], axis=0)
        moments = np.vstack([design.fixed.T @ targets, design.whiten(cross)])
        return design.alpha(cho_solve((self.fit.factor, True), moments))

    def row_sums(self) -> Array:
        totals = sum(K.sum(axis=0) for _, K in self.design.blocks())
        return self.design.function(cho_solve((self.design.lower, True), totals)) + self.noise

    def null_models(
        self, without: list[Array], targets: Array | None = None
    ) -> Iterator[NullModel]:
        return fit_iteratively(replace(self.task, noise=None)).null_models(without, targets)


def fit_nystrom(task: Task) -> NystromPosterior:
    design = _design(task)
    fit, family = (_fit_linear if task.family.is_linear else _fit_by_irls)(task, design)
    half_of_points = design.fixed_count + (len(design.lower) + 1) // 2
    coefficients = np.column_stack([fit.coefficients(), fit.coefficients(half_of_points)])
    alpha = design.alpha(coefficients)
    fixed = design.fixed @ coefficients[: design.fixed_count, 0]
    whole, halved = design.function(alpha).T
    return NystromPosterior(
        geometry=design.geometry,
        alpha=alpha[:, 0],
        tau=fit.dispersion / fit.noise,
        training=design.training,
        residual=task.residual,
        covariates=task.covariates,
        fixed=fixed,
        noise=fit.noise * family.noise_unit,
        family=family.at(fixed + whole),
        approximation=float(np.std(whole - halved) / (whole.std() or 1)),
        task=task,
        design=design,
        fit=fit,
    )


def _fit_linear(task: Task, design: NystromDesign) -> tuple[RidgeFit, Family]:
    y = task.residual
    equations = design.normal_equations(np.column_stack([y, task.fixed[:, 0]]))
    moments, with_mean = equations.moments.T
    noise = task.noise
    if not noise:
        # As in the exact solver, REML has the mean among its fixed effects.
        has_mean = design.fixed_count > task.covariates.shape[1]
        gram = equations.gram if has_mean else equations.gram - np.outer(with_mean, with_mean)
        noise = _reml_noise(design, gram, moments, float(y @ y), len(y) - task.fixed.shape[1])
    factor = design.factor(equations.gram, noise)
    unexplained = max(float(y @ y - moments @ cho_solve((factor, True), moments)), 0)
    return RidgeFit(
        factor, moments, noise, unexplained / (len(y) - design.fixed_count)
    ), task.family


def _reml_noise(
    design: NystromDesign, gram: Array, moments: Array, total: float, dof: int
) -> float:
    def deviance(noise: float) -> Array:
        factor = design.factor(gram, noise)
        explained = np.sum(solve_triangular(factor, moments, lower=True, check_finite=False) ** 2)
        unexplained = max(total - explained, 1e-14 * total)
        return restricted_deviance(design.logdet(factor, noise), unexplained, dof)

    # Each trial costs a factorisation, so 5% is close enough.
    return minimise_deviance(deviance, NOISE_GRID[[0, -1]] * np.trace(gram) / dof, tolerance=0.05)


def _fit_by_irls(task: Task, design: NystromDesign) -> tuple[RidgeFit, Family]:
    def regress(outcome: Family, tau: float) -> Step:
        equations = design.normal_equations(outcome.working_response[:, None], outcome.weights)
        fit = RidgeFit(design.factor(equations.gram, 1 / tau), equations.moments[:, 0], 1 / tau, 1)
        coefficients = fit.coefficients()
        fixed = design.fixed @ coefficients[: design.fixed_count]
        return Step(
            latent=fixed + design.function(design.alpha(coefficients)),
            solution=fit,
            penalty=np.sum(coefficients[design.fixed_count :] ** 2) / tau,
            logdet=design.logdet(fit.factor, fit.noise),
        )

    mode, _, family = laplace(task.family, task.fixed, regress, task.noise)
    return mode.solution, family


def _design(task: Task) -> NystromDesign:
    """The inducing points are random rows. A pivoted Cholesky factor puts them in the order of what
    each adds, and drops those that add nothing."""
    source = task.source
    if not isinstance(source, ArrayColumns):
        source = ArrayColumns(source.take(slice(None)))
    training, spread = scaled_features(source, task.encoding, task.standardize)
    if task.weights is not None:
        training = weighted(training, task.encoding, task.weights)

    linear = task.family.is_linear
    drawn = some_rows(len(task.residual), INDUCING_POINTS if linear else IRLS_INDUCING_POINTS)
    candidates = training.of_rows(drawn)
    base = Kernel(task.kernel).base(candidates, candidates)
    kernel = fitted_kernel(task.kernel, task.theta, base[:MEDIAN_ROWS, :MEDIAN_ROWS], task.encoding)
    K = kernel(base)
    factor, order, rank, _ = lapack.dpstrf(K.T, REDUNDANT * K.diagonal().max(), 1, 1)
    chosen = drawn[order[:rank] - 1]

    centres = training.like(ArrayColumns(source.take_rows(chosen, slice(None))))
    geometry = Geometry(task.encoding, centres, spread, kernel, np.empty((0, 0)))
    # As in the exact solver, a regression has its mean taken out, and needs no intercept.
    fixed = task.covariates if linear and kernel.name != "linear" else task.fixed
    return NystromDesign(
        geometry, np.asfortranarray(np.tril(factor[:rank, :rank])), training, fixed
    )
