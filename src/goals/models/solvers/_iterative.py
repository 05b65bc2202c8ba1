"""The solver for many samples and many features, by passes over the features of O(NJ) each.

With equal weights and thousands of features the kernel is linear in all but name. So this solver
fits the kernel's tangent, which is a multiple of the GRM.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from goals.mixed_model._irls import Step, fit_fixed_effects, irls
from goals.mixed_model._krylov import Grm, conjugate_gradients
from goals.mixed_model._loco import LocoModels, LocoSolver
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._packed import Packed
from goals.mixed_model._precision import LowRankPrecision
from goals.mixed_model.families._family import Family
from goals.mixed_model.families._gaussian import Gaussian
from goals.models._encoding import Encoding
from goals.models._posterior import Posterior
from goals.models._task import Task
from goals.models.kernels._basis import Geometry, fitted_kernel, weighted
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.utils._columns import Columns
from goals.utils._types import Array

# Each round of a binary fit costs a whole continuous one. They end once the log-odds move by less
# than this, as a root mean square, which usually takes two or three.
PQL_TOLERANCE = 0.05
MOST_PQL_ROUNDS = 8
NOTHING = np.empty(0, dtype=int)


@dataclass(frozen=True)
class LinearFit:
    """One weighted regression. `target` is the weighted response, and `ridge` the GRM's σ²."""

    solver: LocoSolver
    target: Array
    ridge: float
    whole: LocoModels

    @classmethod
    def of(cls, solver: LocoSolver, target: Array, ridge: float, outcome: Family) -> "LinearFit":
        return cls(
            solver, target, ridge, solver.null_models(target, [ridge], [NOTHING], outcome)[0]
        )

    @property
    def null(self) -> NullModel:
        return self.whole.nulls[0]


@dataclass(kw_only=True)
class IterativePosterior(Posterior):
    """`known` holds the null models that have been fitted, by the columns that they leave out."""

    fit: LinearFit
    known: dict[bytes, NullModel]

    def variances(self, M: Array, prior: Callable[[], Array]) -> tuple[Array, Array]:
        learnt = self.fit.null.precision.quadratic_forms(M)
        return self.tau * np.maximum(prior() - learnt, 1e-6 * learnt), self.tau * learnt

    def solve(self, targets: Array) -> Array:
        fit = self.fit
        precision = fit.null.precision
        assert isinstance(precision, LowRankPrecision)
        rest = max(1 / precision.rest - fit.ridge, 0)
        return conjugate_gradients(fit.solver.grm, fit.ridge, targets, fit.solver.deflation, rest)

    def null_models(
        self, without: list[Array], targets: Array | None = None
    ) -> Iterator[NullModel]:
        """They keep a binary outcome's weights, and share one σ²."""
        solver = self.fit.solver
        if targets is not None:
            return iter(sparse_null_models(solver, targets[None], without)[0].nulls)
        if new := [columns for columns in without if columns.tobytes() not in self.known]:
            (found,) = solver.null_models(self.fit.target, [self.fit.ridge], new, self.family)
            self.known.update(zip(map(np.ndarray.tobytes, new), found.nulls, strict=True))
        return (self.known[columns.tobytes()] for columns in without)


def sparse_null_models(
    solver: LocoSolver, targets: Array, without: list[Array]
) -> list[LocoModels]:
    """Where each trait has its own continuous target for each set: traits × sets × samples.

    A trait's σ² is that of its cleanest target, which is nearly all polygenic effect and noise.
    """
    targets = solver.grm.project(targets.mT).mT
    cleanest = targets[np.arange(len(targets)), targets.std(axis=2).argmin(axis=1)]
    return solver.null_models(targets, solver.reml_noises(cleanest), without, Gaussian())


def loco_solver(geometry: Geometry, fixed: Array, root: Array) -> LocoSolver:
    features = geometry.features
    assert isinstance(features.source, Packed)
    return LocoSolver(features.source, np.sqrt(geometry.kernel.theta) / features.scale, fixed, root)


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
    if weights is not None:
        training = weighted(training, encoding, weights)
    typical_distance = 2 * float(np.sum((packed.spread / training.scale) ** 2))
    if theta == "median":
        theta = 1 / typical_distance
    whole = fitted_kernel(kernel, theta, np.empty(0), encoding)
    tangent, peak = _tangent(whole, typical_distance)
    return Geometry(encoding, training, packed.spread, tangent, np.empty((0, 0))), peak


def fit_iteratively(task: Task) -> IterativePosterior:
    geometry, peak = linear_geometry(*task.design)
    outcome = task.family
    if outcome.is_linear:
        y = task.residual
        solver = loco_solver(geometry, task.fixed, np.ones(len(y)))
        ridge = task.noise + peak if task.noise else solver.reml_noises(y[None])[0]
        fit = LinearFit.of(solver, y, ridge, outcome)
        latent = y - ridge * fit.null.residuals
        noise = max(ridge - peak, 0)
    else:
        step = _penalised_quasi_likelihood(task, geometry)
        fit = step.solution
        latent = step.latent
        noise = fit.ridge

    alpha = fit.null.residuals
    grm = fit.solver.grm
    unweighted = Grm(grm.packed, grm.scale, np.ones(len(latent)), task.fixed[:, :1])
    return IterativePosterior(
        geometry=geometry,
        alpha=alpha,
        tau=float(fit.null.tau),
        training=geometry.features,
        residual=task.residual,
        covariates=task.covariates,
        fixed=latent - unweighted.times(alpha[:, None])[:, 0],
        noise=noise,
        family=fit.null.family,
        approximation=fit.whole.error,
        fit=fit,
        known={NOTHING.tobytes(): fit.null},
    )


def _penalised_quasi_likelihood(task: Task, geometry: Geometry) -> Step:
    """τ comes from REML on each working regression (Breslow and Clayton 1993), as in GMMAT."""

    def regress(outcome: Family) -> Step:
        working = outcome.working_response
        root = np.sqrt(outcome.weights)
        solver = loco_solver(geometry, task.fixed, root)
        target = solver.grm.project(root * working)
        ridge = task.noise or solver.reml_noises(target[None], dispersion=1.0)[0]
        fit = LinearFit.of(solver, target, ridge, outcome)
        return Step(working - ridge * fit.null.residuals / outcome.weights, fit)

    def has_converged(before: Family, step: Step) -> bool:
        change = np.average((step.latent - before.latent) ** 2, weights=before.weights)
        return bool(np.sqrt(change) < PQL_TOLERANCE)

    start = fit_fixed_effects(task.family, task.fixed)
    return irls(start, regress, has_converged, MOST_PQL_ROUNDS).step


def _tangent(kernel: Kernel, distance: float) -> tuple[Kernel, float]:
    """The linear kernel that touches this one at a squared distance, and what it lacks at 0."""
    if kernel.name == "linear":
        return kernel, 0.0
    near, far = kernel(distance * np.array([0.999, 1.001]))
    slope = max((near - far) / (0.001 * distance), 1e-12 / distance)
    peak = 1 - (near + far) / 2 - slope * distance / 2
    return Kernel("linear", slope), max(float(peak), 0)
