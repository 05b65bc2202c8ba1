"""Many samples and many features. With equal weights the kernel is then linear in all but name, so
this solver fits the linear one, by passes over the features that cost O(NJ) each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from goals.ground._types import Array
from goals.models._likelihood import Gaussian, Likelihood
from goals.models._posterior import Posterior, Refit
from goals.models._task import Task
from goals.models.kernels._basis import Geometry, fitted_kernel, weighted
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.models.solvers._factorisations import LowRankInverse
from goals.models.solvers._krylov import Deflation, Operator, conjugate_gradients, quadrature
from goals.models.solvers._laplace import without_features
from goals.models.solvers._packed import Packed

RANK, PROBES, CHECKED = 96, 15, 24
LOG_NOISES = np.log([1e-3, 1e4])  # over the mean of K's diagonal
BINARY_ROUNDS, BINARY_TOLERANCE = 8, 0.05


class System:
    """The weighted regression of `target`, with everything that its null models share."""

    def __init__(self, training: Scaled, theta: float, fixed: Array, root: Array) -> None:
        assert isinstance(training.source, Packed)
        self.training, self.rng = training, np.random.default_rng(0)
        scale = np.sqrt(theta) / training.scale
        self.operator = Operator(
            training.source, scale, root, np.linalg.qr(root[:, None] * fixed)[0]
        )
        self.covariates, self.freedom = fixed[:, 1:], len(root) - fixed.shape[1]
        self.variances = (scale * training.source.spread) ** 2 * np.mean(root**2)
        rank = min(RANK, self.freedom // 2, training.shape[1])
        self.deflation = Deflation.of(self.operator, rank, self.rng)

    def best_noise(self, target: Array, dispersion: float | None) -> float:
        """By restricted likelihood, with random probes for its determinant."""
        probes = self.rng.choice([-1.0, 1], (len(target), PROBES))
        nodes, weights = quadrature(self.operator, np.column_stack([target, probes]))
        shares = weights[1:] / weights[1:].sum() * self.freedom

        def deviance(log_noise: float) -> float:
            noise = np.exp(log_noise)
            fit = max(np.sum(weights[0] / (nodes[0] + noise)), 1e-300)
            volume = np.sum(shares * np.log(nodes[1:] + noise))
            if dispersion is None:
                return volume + self.freedom * np.log(fit)
            return volume - self.freedom * log_noise + noise * fit / dispersion

        bounds = LOG_NOISES + np.log(self.variances.sum())
        return float(np.exp(minimize_scalar(deviance, bounds=bounds).x))

    def refits(
        self, target: Array, noise: float, without: list[Array], outcome: Likelihood
    ) -> tuple[list[Refit], float]:
        """xᵀPx would need a solve for each variant. It is exact along the leading eigenvectors, and
        beside them a constant that makes a few features come out right: those that are left out, or
        else any. With the refits comes the relative sd of what then remains wrong in their z."""
        operator, U, count = self.operator, self.deflation.vectors, len(without)
        kept = np.ones((len(self.variances), count), dtype=bool)
        for own, columns in zip(kept.T, without, strict=True):
            own[columns] = False
        owners = np.arange(CHECKED) * count // CHECKED
        pools = [columns if len(columns) else np.arange(len(kept)) for columns in without]
        checked = self.training.take(np.array([self.rng.choice(pools[i]) for i in owners]))
        checked = operator.project(operator.root[:, None] * checked)
        beside = self.variances - (self.deflation.loadings**2).sum(axis=1) / self.freedom
        rest = max(beside.sum(), 0)
        right = np.column_stack([np.repeat(target[:, None], count, axis=1), checked])
        systems = kept[:, np.append(np.arange(count), owners)]
        solved = conjugate_gradients(operator, noise, right, self.deflation, rest, systems)
        exact, inside = (checked * solved[:, count:]).sum(axis=0), U.T @ checked
        identity = np.eye(U.shape[1])
        inverses = [
            identity / (noise + rest) - self.deflation.corrections(own, noise, rest)
            for own in kept.T
        ]
        along = np.array([u @ inverses[i] @ u for i, u in zip(owners, inside.T, strict=True)])
        outside = (checked**2).sum(axis=0) - (inside**2).sum(axis=0)
        usable = outside > 1e-6 * (checked**2).sum(axis=0).max()
        slope = (exact - along)[usable].sum() / outside[usable].sum() if usable.any() else 1 / noise
        ratios = np.sqrt((along + slope * outside)[exact > 0] / exact[exact > 0])
        error = float(np.sqrt(np.mean((ratios - 1) ** 2))) if len(ratios) else 0.0
        return [
            Refit(
                LowRankInverse(operator.root, operator.fixed, U, slope * identity - inverse, slope),
                operator.root * own,
                float(target @ own) / self.freedom if isinstance(outcome, Gaussian) else 1 / noise,
                self.covariates,
                outcome,
            )
            for own, inverse in zip(solved.T[:count], inverses, strict=True)
        ], error


@dataclass(kw_only=True)
class IterativePosterior(Posterior):
    """`ridge` is σ² for the linear kernel, and `target` the weighted response."""

    system: System
    inverse: Any
    target: Array
    ridge: float
    known: dict[bytes, Refit]

    def variances(self, M: Array, prior: Callable[[], Array]) -> tuple[Array, Array]:
        learnt = (self.inverse.whiten(M) ** 2).sum(axis=0)
        return self.tau * np.maximum(prior() - learnt, 1e-6 * learnt), self.tau * learnt

    def solve(self, targets: Array) -> Array:
        system, rest = self.system, 1 / self.inverse.rest - self.ridge
        return conjugate_gradients(
            system.operator, self.ridge, targets, system.deflation, max(rest, 0)
        )

    def refits(self, without: list[Array]) -> Iterator[Refit]:
        """All of them share each pass. σ² is kept, and so are a binary outcome's weights."""
        if new := [columns for columns in without if columns.tobytes() not in self.known]:
            found, _ = self.system.refits(self.target, self.ridge, new, self.likelihood)
            self.known.update(zip(map(np.ndarray.tobytes, new), found, strict=True))
        return (self.known[columns.tobytes()] for columns in without)


def fit_iteratively(task: Task) -> IterativePosterior:
    packed, encoding = Packed(task.source), task.encoding
    scale = packed.spread.copy() if task.standardize else np.ones(packed.shape[1])
    for feature in encoding.levels:
        scale[encoding.columns_of(feature)] = 1
    training = Scaled(packed, packed.centre, scale)
    training = training if task.weights is None else weighted(training, encoding, task.weights)
    kernel, excess = _linearised(task, 2 * float(np.sum((packed.spread / training.scale) ** 2)))
    ridge, nothing = task.noise and task.noise + excess, [np.empty(0, dtype=int)]
    if isinstance(outcome := task.likelihood, Gaussian):
        system = System(training, kernel.theta, task.fixed, np.ones(len(task.residual)))
        target = task.residual
        ridge = ridge or system.best_noise(target, None)
        (null,), error = system.refits(target, ridge, nothing, outcome)
        latent = target - ridge * null.residuals
    else:
        # Penalised quasi-likelihood: τ from each working regression, as SAIGE and GMMAT have it.
        latent, excess = without_features(outcome, task.fixed).latent, 0.0
        for _ in range(BINARY_ROUNDS):
            outcome = outcome.at(latent)
            working, weights = outcome.working, outcome.weights
            system = System(training, kernel.theta, task.fixed, root := np.sqrt(weights))
            target = system.operator.project(root * working)
            ridge = task.noise or system.best_noise(target, 1.0)
            (null,), error = system.refits(target, ridge, nothing, outcome)
            before, latent = latent, working - ridge * null.residuals / weights
            if np.sqrt(np.average((latent - before) ** 2, weights=weights)) < BINARY_TOLERANCE:
                break
    assert ridge
    alpha = null.residuals
    plain = Operator(packed, system.operator.scale, np.ones(len(latent)), task.fixed[:, :1])
    return IterativePosterior(
        geometry=Geometry(encoding, training, packed.spread, kernel, np.empty((0, 0))),
        alpha=alpha,
        tau=float(null.tau),
        training=training,
        residual=task.residual,
        covariates=task.covariates,
        fixed=latent - plain.times(alpha[:, None])[:, 0],
        noise=max(ridge - excess, 0),
        likelihood=outcome,
        approximation=error,
        system=system,
        inverse=null.inverse,
        target=target,
        ridge=ridge,
        known={b"": null},
    )


def _linearised(task: Task, typical: float) -> tuple[Kernel, float]:
    """The kernel's tangent at the typical squared distance, and the noise that its peak adds."""
    theta = 1 / typical if task.theta == "median" else task.theta
    kernel = fitted_kernel(task.kernel, theta, np.empty(0), task.encoding)
    if kernel.name == "linear":
        return kernel, 0.0
    near, far = kernel(typical * np.array([0.999, 1.001]))
    slope = max((near - far) / (0.001 * typical), 1e-12 / typical)
    return Kernel("linear", slope), max(float(1 - (near + far) / 2 - slope * typical / 2), 0)
