"""Many samples and many features. With equal weights the kernel is then linear in all but name, so
this solver fits the linear one, by passes over the features that cost O(NJ) each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from goals.ground._columns import Columns
from goals.ground._types import Array
from goals.models._encoding import Encoding
from goals.models._likelihood import Gaussian, Likelihood
from goals.models._posterior import Posterior, Refit
from goals.models._task import Task
from goals.models.kernels._basis import Geometry, fitted_kernel, weighted
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.models.solvers._factorisations import LowRankInverse
from goals.models.solvers._krylov import (
    TOLERANCE,
    Deflation,
    Operator,
    conjugate_gradients,
)
from goals.models.solvers._laplace import without_features
from goals.models.solvers._noise import noises_from_products
from goals.models.solvers._packed import Packed

RANK, CHECKED = 96, 24
BINARY_ROUNDS, BINARY_TOLERANCE = 8, 0.05
# A z is wrong by about the tolerance, and xᵀPx by about its square.
SCORE_TOLERANCE, FORM_TOLERANCE = 3e-3, 3e-2


class System:
    """A weighted regression, with everything that its null models share. A sample whose `root`
    weight is 0 is left out."""

    def __init__(self, training: Scaled, theta: float, fixed: Array, root: Array) -> None:
        assert isinstance(training.source, Packed)
        self.training, scale = training, np.sqrt(theta) / training.scale
        span = np.linalg.qr(root[:, None] * fixed)[0]
        self.operator, samples = (
            Operator(training.source, scale, root, span),
            np.count_nonzero(root),
        )
        self.covariates, self.freedom = fixed[:, 1:], samples - fixed.shape[1]
        self.variance = float(
            np.sum((scale * training.source.spread) ** 2) * (root @ root) / samples
        )
        rank = min(RANK, self.freedom // 2, training.shape[1])
        self.deflation = Deflation.of(self.operator, rank, np.random.default_rng(0))

    def best_noises(self, targets: Array, dispersion: float | None) -> list[float]:
        def project(V: Array) -> Array:
            return self.operator.project(V * (self.operator.root > 0)[:, None])

        given = targets, self.freedom, self.variance, dispersion
        return noises_from_products(self.operator.times, project, *given)

    def refits(
        self, targets: Array, noises: list[float], without: list[Array], outcome: Likelihood
    ) -> list[tuple[list[Refit], float]]:
        """For each trait, a refit without each set of features, and the relative sd of the error in
        their z. `targets` are traits × sets × samples, or the same for every set."""
        operator, count, rng = self.operator, len(without), np.random.default_rng(2)
        kept = np.ones((self.training.shape[1], count), dtype=bool)
        for own, columns in zip(kept.T, without, strict=True):
            own[columns] = False
        # The same features calibrate the tests, whether or not the whole model is fitted with them.
        tested = np.array([i for i, columns in enumerate(without) if len(columns)] or [0])
        owners = tested[np.arange(CHECKED) * len(tested) // CHECKED]
        pools = [columns if len(columns) else np.arange(len(kept)) for columns in without]
        checked = self.training.take(np.array([rng.choice(pools[i]) for i in owners]))
        checked = operator.project(operator.root[:, None] * checked)
        rest = max(self.variance - (self.deflation.loadings**2).sum() / self.freedom, 0)
        targets = np.broadcast_to(targets, (len(noises), count, len(checked)))
        tolerances = [SCORE_TOLERANCE if len(own) else TOLERANCE for own in without]
        solved = conjugate_gradients(
            operator,
            np.repeat(noises, count + CHECKED),
            np.hstack([part for own in targets for part in (own.T, checked)]),
            self.deflation,
            rest,
            np.tile(kept[:, np.append(np.arange(count), owners)], len(noises)),
            np.tile(tolerances + [FORM_TOLERANCE] * CHECKED, len(noises)),
        )
        insides, found = list(map(self.deflation.inside, without)), []
        for aims, noise, own in zip(targets, noises, np.hsplit(solved, len(noises)), strict=True):
            exact = (checked * own[:, count:]).sum(axis=0)
            inverses, error = self._inverses(insides, noise, checked, owners, exact)
            taus = (aims * own.T[:count]).sum(axis=1) / self.freedom
            taus = taus if isinstance(outcome, Gaussian) else np.full(count, 1 / noise)
            refits = [
                Refit(inverse, operator.root * alpha, tau, self.covariates, outcome)
                for inverse, alpha, tau in zip(inverses, own.T[:count], taus.tolist(), strict=True)
            ]
            found.append((refits, error))
        return found

    def _inverses(
        self, insides: list[Array], noise: float, checked: Array, owners: Array, exact: Array
    ) -> tuple[list[LowRankInverse], float]:
        """xᵀPx would need a solve for each variant. It is exact along the leading eigenvectors, and
        beside them a constant that makes the `checked` features come out right."""
        operator, U = self.operator, self.deflation.vectors
        identity, inside, sizes = np.eye(U.shape[1]), U.T @ checked, (checked**2).sum(axis=0)
        inverses = [np.linalg.inv(own + noise * identity) for own in insides]
        along = np.array([u @ inverses[i] @ u for i, u in zip(owners, inside.T, strict=True)])
        usable = (outside := sizes - (inside**2).sum(axis=0)) > 1e-6 * sizes.max()
        slope = (exact - along)[usable].sum() / outside[usable].sum() if usable.any() else 1 / noise
        ratios = np.sqrt((along + slope * outside)[exact > 0] / exact[exact > 0])
        return [
            LowRankInverse(operator.root, operator.fixed, U, slope * identity - inverse, slope)
            for inverse in inverses
        ], float(np.sqrt(np.mean((ratios - 1) ** 2))) if len(ratios) else 0.0


@dataclass(kw_only=True)
class IterativePosterior(Posterior):
    """`ridge` is σ² for the linear kernel, and `target` the weighted response."""

    system: System
    inverse: Any
    target: Array
    ridge: float
    known: dict[bytes, Refit]

    def variances(self, M: Array, prior: Callable[[], Array]) -> tuple[Array, Array]:
        learnt = self.inverse.forms(M)
        return self.tau * np.maximum(prior() - learnt, 1e-6 * learnt), self.tau * learnt

    def solve(self, targets: Array) -> Array:
        system, rest = self.system, 1 / self.inverse.rest - self.ridge
        return conjugate_gradients(
            system.operator, self.ridge, targets, system.deflation, max(rest, 0)
        )

    def refits(self, without: list[Array], targets: Array | None = None) -> Iterator[Refit]:
        """All of them share each pass. They keep a binary outcome's weights, and share one σ²."""
        if targets is not None:
            targets = self.system.operator.project(targets.T).T
            ridges = self.system.best_noises(targets[[targets.std(axis=1).argmin()]], None)
            return iter(self.system.refits(targets, ridges, without, self.likelihood)[0][0])
        if new := [columns for columns in without if columns.tobytes() not in self.known]:
            found = self.system.refits(self.target, [self.ridge], new, self.likelihood)[0][0]
            self.known.update(zip(map(np.ndarray.tobytes, new), found, strict=True))
        return (self.known[columns.tobytes()] for columns in without)


def linear_geometry(
    source: Columns,
    encoding: Encoding,
    kernel: str,
    theta: object,
    standardize: bool,
    weights: Array | None,
) -> tuple[Geometry, float]:
    """Packed features under the kernel's tangent, and the noise that the kernel's peak adds."""
    packed = source if isinstance(source, Packed) else Packed(source)
    scale = packed.spread.copy() if standardize else np.ones(packed.shape[1])
    for feature in encoding.levels:
        scale[encoding.columns_of(feature)] = 1
    training = Scaled(packed, packed.centre, scale)
    training = training if weights is None else weighted(training, encoding, weights)
    typical = 2 * float(np.sum((packed.spread / training.scale) ** 2))
    theta = 1 / typical if theta == "median" else theta
    tangent, excess = _linearised(fitted_kernel(kernel, theta, np.empty(0), encoding), typical)
    return Geometry(encoding, training, packed.spread, tangent, np.empty((0, 0))), excess


def fit_iteratively(task: Task) -> IterativePosterior:
    geometry, excess = linear_geometry(*task.design)
    training, kernel = geometry.features, geometry.kernel
    ridge, nothing = task.noise and task.noise + excess, [np.empty(0, dtype=int)]
    if isinstance(outcome := task.likelihood, Gaussian):
        system = System(training, kernel.theta, task.fixed, np.ones(len(task.residual)))
        target = task.residual
        ridge = ridge or system.best_noises(target[None], None)[0]
        (null,), error = system.refits(target, [ridge], nothing, outcome)[0]
        latent = target - ridge * null.residuals
    else:
        # Penalised quasi-likelihood: τ from each working regression, as SAIGE and GMMAT have it.
        latent, excess = without_features(outcome, task.fixed).latent, 0.0
        for _ in range(BINARY_ROUNDS):
            outcome = outcome.at(latent)
            working, weights = outcome.working, outcome.weights
            system = System(training, kernel.theta, task.fixed, root := np.sqrt(weights))
            target = system.operator.project(root * working)
            ridge = task.noise or system.best_noises(target[None], 1.0)[0]
            (null,), error = system.refits(target, [ridge], nothing, outcome)[0]
            before, latent = latent, working - ridge * null.residuals / weights
            if np.sqrt(np.average((latent - before) ** 2, weights=weights)) < BINARY_TOLERANCE:
                break
    assert ridge
    alpha = null.residuals
    plain = Operator(
        system.operator.packed, system.operator.scale, np.ones(len(latent)), task.fixed[:, :1]
    )
    return IterativePosterior(
        geometry=geometry,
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


def _linearised(kernel: Kernel, typical: float) -> tuple[Kernel, float]:
    """At the `typical` squared distance."""
    if kernel.name == "linear":
        return kernel, 0.0
    near, far = kernel(typical * np.array([0.999, 1.001]))
    slope = max((near - far) / (0.001 * typical), 1e-12 / typical)
    return Kernel("linear", slope), max(float(1 - (near + far) / 2 - slope * typical / 2), 0)
