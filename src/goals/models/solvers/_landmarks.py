"""Many samples and few features: the process as a regression on a few thousand landmarks C.

With LLᵀ = k(C, C), the features Φ = k(X, C)L⁻ᵀ have a standard normal prior. Rows pass in blocks,
so the memory is that of ΦᵀΦ. The measure of error is how far the fitted function moves when half of
the landmarks are taken away, as a share of its sd.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular
from scipy.optimize import minimize_scalar

from goals.ground._columns import ArrayColumns
from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.models._likelihood import Bernoulli, Gaussian
from goals.models._posterior import Posterior, Refit
from goals.models._task import Task, some_rows
from goals.models.kernels._basis import Geometry, fitted_kernel, scaled_features, weighted
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.models.solvers._iterative import fit_iteratively
from goals.models.solvers._laplace import Step, laplace, without_features
from goals.models.solvers._noise import NOISE_GRID

LANDMARKS = 5000
BINARY_LANDMARKS = 1500  # a binary outcome says less, and needs a regression for each Newton step
BLOCK_ROWS = 4000
REDUNDANT = 1e-9  # the variance that a landmark must add to those before it
WELL_CONDITIONED = 1e-3


class Design:
    """The fixed effects and then Φ, a block of rows at a time."""

    def __init__(self, geometry: Geometry, lower: Array, training: Scaled, fixed: Array) -> None:
        self.geometry, self.lower, self.training, self.fixed = geometry, lower, training, fixed
        self.free = fixed.shape[1]

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        """The rows' kernel with the landmarks."""
        kernel, centres = self.geometry.kernel, self.geometry.features
        for start in range(0, len(self.fixed), BLOCK_ROWS):
            rows = np.arange(start, min(start + BLOCK_ROWS, len(self.fixed)))
            yield slice(start, rows[-1] + 1), kernel.between(self.training.of_rows(rows), centres)

    def normal_equations(self, targets: Array, weights: Array | None = None) -> tuple[Array, Array]:
        """DᵀWD and DᵀW·targets."""
        count = len(self.lower)
        root = np.ones(len(targets)) if weights is None else np.sqrt(weights)
        # Forming KᵀK first halves the work, but squares the condition number.
        late = np.diag(self.lower).min() ** 2 > WELL_CONDITIONED
        others = root[:, None] * np.hstack([self.fixed, targets])
        gram, cross = np.zeros((count, count)), np.zeros((count, others.shape[1]))
        with progress_bar(len(targets), "Landmarks") as bar:
            for rows, K in self.blocks():
                K *= root[rows, None]
                block = K.T if late else self._forward(K.T)
                gram += block @ block.T
                cross += block @ others[rows]
                bar.update(len(K))
        if late:
            gram, cross = self._forward(self._forward(gram).T), self._forward(cross)
        top, free = others[:, : self.free].T @ others, self.free
        left = np.block([[top[:, :free], cross[:, :free].T], [cross[:, :free], gram]])
        return left, np.vstack([top[:, free:], cross[:, free:]])

    def factor(self, left: Array, noise: float) -> Array:
        """Of the posterior precision. The fixed effects have no prior."""
        precision = left.copy()
        precision[np.diag_indices(len(left))] += noise * (np.arange(len(left)) >= self.free)
        return cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False)

    def alpha(self, coefficients: Array) -> Array:
        return solve_triangular(self.lower, coefficients[self.free :], "T", lower=True)

    def function(self, alpha: Array) -> Array:
        return np.concatenate([K @ alpha for _, K in self.blocks()])

    def _forward(self, M: Array) -> Array:
        return solve_triangular(self.lower, M, lower=True, check_finite=False)


@dataclass(kw_only=True)
class LandmarkPosterior(Posterior):
    """`factor` is that of the posterior precision, times `dispersion`."""

    task: Task
    design: Design
    factor: Array
    dispersion: float

    def variances(self, M: Array, prior: Callable[[], Array]) -> tuple[Array, Array]:
        """Of the part of f that the landmarks span."""
        measures, free = solve_triangular(self.design.lower, M, lower=True), self.design.free
        left = solve_triangular(self.factor[free:, free:], measures, lower=True)
        variance = self.dispersion * (left**2).sum(axis=0)
        return variance, np.maximum(self.tau * (measures**2).sum(axis=0) - variance, 0)

    def solve(self, targets: Array) -> Array:
        design = self.design
        cross = sum(K.T @ targets[rows] for rows, K in design.blocks())
        right = np.vstack(
            [design.fixed.T @ targets, solve_triangular(design.lower, cross, lower=True)]
        )
        return design.alpha(cho_solve((self.factor, True), right))

    def row_sums(self) -> Array:
        totals = sum(K.sum(axis=0) for _, K in self.design.blocks())
        return self.design.function(cho_solve((self.design.lower, True), totals)) + self.noise

    def refits(self, without: list[Array], targets: Array | None = None) -> Iterator[Refit]:
        return fit_iteratively(replace(self.task, noise=None)).refits(without, targets)


def fit_on_landmarks(task: Task) -> LandmarkPosterior:
    source = (
        task.source
        if isinstance(task.source, ArrayColumns)
        else ArrayColumns(task.source.take(slice(None)))
    )
    training, spread = scaled_features(source, task.encoding, task.standardize)
    training = training if task.weights is None else weighted(training, task.encoding, task.weights)
    design = _design(task, training, spread)
    if isinstance(outcome := task.likelihood, Gaussian):
        left, right = design.normal_equations(np.column_stack([task.residual, task.fixed[:, 0]]))
        total, freedom = float(task.residual @ task.residual), len(task.residual) - design.free
        # As in the exact solver, σ² is estimated with the mean as a fixed effect.
        centred = (
            left if design.free > task.covariates.shape[1] else left - np.outer(*right.T[[1, 1]])
        )
        restricted = len(task.residual) - task.fixed.shape[1]
        noise = task.noise or _best_noise(design, centred, right[:, 0], total, restricted)
        factor = design.factor(left, noise)
        unexplained = total - right[:, 0] @ cho_solve((factor, True), right[:, 0])
        dispersion = max(float(unexplained), 0) / freedom
        tau = dispersion / noise
    else:

        def regress(working: Array, weights: Array, tau: float) -> Step:
            left, right = design.normal_equations(working[:, None], weights)
            factor = design.factor(left, 1 / tau)
            found = cho_solve((factor, True), right[:, 0])
            latent = design.fixed @ found[: design.free] + design.function(design.alpha(found))
            volume = 2 * np.log(np.diag(factor)).sum() + len(design.lower) * np.log(tau)
            return Step(latent, np.sum(found[design.free :] ** 2) / tau, volume, (factor, right))

        start = without_features(outcome, task.fixed)
        mode, tau = laplace(start, regress, task.noise and 1 / task.noise)
        (factor, right), noise, dispersion = mode.solution, 1 / tau, 1.0
    # The first rows of a Cholesky factor are the factor for the first landmarks.
    half, coefficients = design.free + (len(design.lower) + 1) // 2, np.zeros((len(factor), 2))
    coefficients[:, 0] = cho_solve((factor, True), right[:, 0])
    coefficients[:half, 1] = cho_solve((factor[:half, :half], True), right[:half, 0])
    alpha, fixed = design.alpha(coefficients), design.fixed @ coefficients[: design.free, 0]
    whole, halved = design.function(alpha).T
    return LandmarkPosterior(
        geometry=design.geometry,
        alpha=alpha[:, 0],
        tau=tau,
        training=training,
        residual=task.residual,
        covariates=task.covariates,
        fixed=fixed,
        noise=noise,
        likelihood=outcome if isinstance(outcome, Gaussian) else outcome.at(fixed + whole),
        approximation=float(np.std(whole - halved) / (whole.std() or 1)),
        task=task,
        design=design,
        factor=factor,
        dispersion=dispersion,
    )


def _design(task: Task, training: Scaled, spread: Array) -> Design:
    """Landmarks are random rows, in the order of what each adds, less those that add nothing."""
    binary = isinstance(task.likelihood, Bernoulli)
    drawn = some_rows(len(task.residual), BINARY_LANDMARKS if binary else LANDMARKS)
    candidates = training.of_rows(drawn)
    base = Kernel(task.kernel).base(candidates, candidates)
    kernel = fitted_kernel(task.kernel, task.theta, base[:2000, :2000], task.encoding)
    K = kernel(base)
    factor, order, rank, _ = lapack.dpstrf(K.T, REDUNDANT * K.diagonal().max(), 1, 1)
    chosen = drawn[order[:rank] - 1]
    centres = training.like(ArrayColumns(training.source.take_rows(chosen, slice(None))))
    geometry = Geometry(task.encoding, centres, spread, kernel, np.empty((0, 0)))
    # As in the exact solver, a regression has its mean taken out, and needs no intercept.
    fixed = task.fixed if binary or kernel.name == "linear" else task.covariates
    return Design(geometry, np.asfortranarray(np.tril(factor[:rank, :rank])), training, fixed)


def _best_noise(design: Design, left: Array, right: Array, total: float, freedom: int) -> float:
    def deviance(log_noise: float) -> float:
        factor = design.factor(left, np.exp(log_noise))
        explained = np.sum(solve_triangular(factor, right, lower=True, check_finite=False) ** 2)
        volume = 2 * np.log(np.diag(factor)).sum() - len(design.lower) * log_noise
        return freedom * np.log(max(total - explained, 1e-14 * total, 1e-300)) + volume

    bounds = np.log(NOISE_GRID[[0, -1]] * np.trace(left) / freedom)
    return float(np.exp(minimize_scalar(deviance, bounds=bounds, options={"xatol": 0.05}).x))
