"""The null models of a table: a generalised additive model (GAM; Hastie and Tibshirani 1986).

Each curve and each pair has a normal prior with a variance of its own, which is estimated again in
every null model. So a correlated feature takes over whatever it can of the one that is left out.
"""

from copy import copy
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import blas, lapack

from goals.mixed_model._dependence import Dependence, Whitener
from goals.mixed_model._irls import Step, irls
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import RidgePrecision
from goals.mixed_model.families._family import Family
from goals.utils._types import Array

MOST_ROUNDS = 30  # the variances usually settle in five
TOLERANCE = 0.15  # in a log variance; a test hardly moves with less
SETTLED_STEP = 0.01  # of the linear predictor, by the outcome's own measure
MOST_TURNS = 4  # between the fit and the noise that it assumes
# The least variance of a term's prior, over its estimate's sampling variance. A shrunken term
# leaves part of its effect for a correlated feature to claim, so lines are shrunk least.
LEAST_VARIANCE = 4
LEAST_FOR_LINES = 40
FLAT = 1e-6  # the penalty of a fixed effect, which only keeps collinear ones solvable
ROUNDING = 1e-13  # of a Gram matrix, as a share of its largest eigenvalue
STALE_WEIGHTS = 0.03  # a mean change in the weights, up to which their Gram matrix still serves
MOST_LEVERAGE = 0.9  # or a row that a term fits exactly would have an infinite variance
DEPENDENCE_WORK = 3e7  # multiplications for one trial of REML, of which there are about a hundred


@dataclass(frozen=True)
class Term:
    """Columns that share a variance. They belong to one variable, to two, or to the covariates."""

    variables: tuple[int, ...]
    columns: Array
    is_line: bool = False


@dataclass(frozen=True)
class GamNull(NullModel):
    """
    white_residuals : the residuals, made independent with variance τ
    residual_dof : the rows, less the model's effective degrees of freedom
    leverage : each row's, in the model with every term
    between_dof : the part of `residual_dof` that lies between clusters
    """

    precision: RidgePrecision
    noise: Whitener = field(kw_only=True)
    coefficients: Array = field(kw_only=True)
    white_residuals: Array = field(kw_only=True)
    residual_dof: float = field(kw_only=True)
    leverage: Array = field(kw_only=True)
    between_dof: float = field(kw_only=True)


class Gam:
    """The first term holds the fixed effects. `outcome` starts at a linear predictor of 0.

    `active` says which terms the `full` model has. The others can be brought in for one test.
    """

    def __init__(
        self,
        terms: list[Term],
        active: Array,
        covariates: Array,
        outcome: Family,
        dependence: Dependence,
    ) -> None:
        self.terms = terms
        self.active = active
        self.covariates = covariates
        self.dependence = dependence
        self.design = np.hstack([term.columns for term in terms])
        self.owner = np.repeat(np.arange(len(terms)), [term.columns.shape[1] for term in terms])
        is_line = np.array([term.is_line for term in terms])
        self._least = np.where(is_line, LEAST_FOR_LINES, LEAST_VARIANCE)
        # A linear model's lines are fixed effects, so that without curves a test is that of least
        # squares. Other outcomes' need a prior, or few rows would separate.
        self._fixed = (is_line & outcome.is_linear)[self.owner] | (self.owner == 0)
        self._leverage = np.zeros(len(self.design))
        self._between_dof = np.inf
        self._gram: tuple[Array, Array] | None = None

        penalty = np.where(self._fixed, FLAT, len(self.design) / 100)
        fit = self._fit(active, penalty, outcome, np.zeros(len(penalty)))
        # The weights of IRLS move with the random effects and the spread, so those take turns.
        for _ in range(2 if outcome.is_linear else MOST_TURNS):
            used = len(self.design) - fit.residual_dof + fit.noise.cluster_dof
            family = fit.family.with_spread(used)
            if dependence:
                self._estimate_dependence(fit, family)
            elif family is fit.family:
                break
            fit = self._fit(active, fit.precision.penalty, family, fit.coefficients)
        self._measure_leverage(fit)
        self.full = self._fit(active, fit.precision.penalty, fit.family, fit.coefficients, 1)

    def refitted(self, kept: Array) -> GamNull:
        """With only these terms. It changes nothing here, so several may run at once."""
        full = self.full
        if (kept == self.active).all():
            return full
        beta = full.coefficients * kept[self.owner]
        latent = full.family.latent + self.design @ (beta - full.coefficients)
        # A fit replaces the cached Gram matrix, so each works on a shallow copy of its own.
        return copy(self)._fit(kept, full.precision.penalty, full.family.at(latent), beta)  # noqa: SLF001

    def _fit(
        self,
        kept: Array,
        penalty: Array,
        outcome: Family,
        beta: Array,
        rounds: int = MOST_ROUNDS,
    ) -> GamNull:
        updates = _Updates(self, kept[self.owner], penalty, beta)
        mode = irls(outcome, updates.regress, lambda _, step: step.solution, rounds)
        outcome = outcome.at(mode.step.latent)
        noise = updates.noise
        white = noise.apply((outcome.residuals / noise.weights + updates.shared)[:, None])
        return GamNull(
            RidgePrecision(self.design, noise, updates.penalty, updates.covariance),
            noise.apply_transposed(white)[:, 0],
            updates.tau,
            self.covariates,
            outcome,
            noise=noise,
            coefficients=updates.beta,
            white_residuals=white[:, 0],
            residual_dof=updates.residual_dof,
            leverage=self._leverage,
            between_dof=self._between_dof,
        )

    def next_penalty(self, used: Array, beta: Array, tau: float, information: float) -> Array:
        """MacKay's (1992) update, from each term's effective degrees of freedom."""
        sizes = np.bincount(self.owner, beta**2, len(used)) / tau + self._least / information
        return np.where(self._fixed, FLAT, ((used + 1) / sizes)[self.owner])

    def gram(self, noise: Whitener) -> Array:
        """BᵀV⁻¹B is the dearest step, and is made again only once the weights have moved."""
        weights = noise.weights
        if (
            self._gram is None
            or np.abs(weights - self._gram[0]).sum() > STALE_WEIGHTS * weights.sum()
        ):
            gram = np.zeros((len(self.owner),) * 2)
            for _, white in noise.in_blocks(self.design.__getitem__):
                gram += white.T @ white
            self._gram = weights, gram
        return self._gram[1]

    def _measure_leverage(self, fit: GamNull) -> None:
        covariance = fit.precision.covariance
        for rows, white in fit.noise.in_blocks(self.design.__getitem__):
            self._leverage[rows] = np.einsum("ij,ij->i", white @ covariance, white)
            if fit.noise.between is not None:
                means = fit.noise.between @ white
                self._between_dof = len(means) - np.einsum("ij,ij->", means @ covariance, means)
        self._leverage = np.minimum(self._leverage, MOST_LEVERAGE)

    def _estimate_dependence(self, fit: GamNull, outcome: Family) -> None:
        """In a wide design the least penalised columns stay free, and the rest keep their fit."""
        penalty = fit.precision.penalty
        in_use = np.flatnonzero(self.active[self.owner])
        affordable = max(int(np.sqrt(DEPENDENCE_WORK / len(self.design))), 10)
        order = in_use[np.argsort(penalty[in_use], kind="stable")]
        free, held = np.split(order, [affordable])
        y = outcome.working_response - self.design[:, held] @ fit.coefficients[held]
        self.dependence = self.dependence.fitted(
            y, self.design[:, free], penalty[free], outcome.weights, not outcome.is_linear
        )
        self._gram = None


class _Updates:
    """The state of one fit. Each step of IRLS updates the coefficients, and then the variances."""

    def __init__(self, gam: Gam, kept: Array, penalty: Array, beta: Array) -> None:
        self.gam = gam
        self.kept = kept
        self.beta = beta
        self.next_penalty = penalty
        self.smooth = gam.design @ beta
        self.noise: Whitener = None  # type: ignore[assignment]

    def regress(self, outcome: Family) -> Step:
        gam = self.gam
        self.penalty = penalty = self.next_penalty
        if self.noise is None or not outcome.is_linear:
            self.noise = Whitener(gam.dependence, outcome.weights)
        gram = gam.gram(self.noise)
        inside = np.flatnonzero(self.kept)
        self._half_covariance = _lower_inverse(gram[inside][:, inside], penalty[inside])

        # One Newton step, shortened if it would move the weights far.
        working = outcome.working_response
        gradient = self._solve(working - self.smooth) @ gam.design - penalty * self.beta
        step = np.zeros(len(gradient))
        step[inside] = blas.dsymv(1, self._half_covariance, gradient[inside], lower=1)
        change = gam.design @ step
        latent = self.smooth + change
        if gam.dependence:
            latent = working - self._solve(working - latent) / outcome.weights
        moved = outcome.step_size(latent - outcome.latent)
        length = 1 / max(moved, 1)
        self.beta = self.beta + length * step
        self.smooth = self.smooth + length * change
        latent = outcome.latent + length * (latent - outcome.latent)
        self.shared = latent - self.smooth  # the noise that clusters or neighbours in time share

        freedom = 1 - penalty[inside] * np.diag(self._half_covariance)
        used = np.bincount(gam.owner[inside], freedom, len(gam.terms))
        self.residual_dof = max(len(latent) - used.sum(), 0.5)
        rss = np.sum(self.noise.apply((working - self.smooth)[:, None]) ** 2)
        self.tau = float(outcome.dispersion(max(rss / self.residual_dof, 1e-12), 1.0))
        information = outcome.weights.sum() / (1 + gam.dependence.cluster + gam.dependence.serial)
        updated = gam.next_penalty(used, self.beta, self.tau, information)
        self.next_penalty = np.where(self.kept, updated, penalty)
        settled = np.abs(np.log(self.next_penalty / penalty)).max() < TOLERANCE
        return Step(latent, solution=settled and moved < SETTLED_STEP)

    @property
    def covariance(self) -> Array:
        """Of all columns, with 0 for those that are left out. Only the last step needs it whole."""
        half = self._half_covariance
        whole = np.zeros((len(self.kept), len(self.kept)))
        whole[np.ix_(self.kept, self.kept)] = half + np.tril(half, -1).T
        return whole

    def _solve(self, vector: Array) -> Array:
        return self.noise.solve(vector[:, None])[:, 0]


def _lower_inverse(gram: Array, penalty: Array) -> Array:
    """The lower triangle of (gram + diag(penalty))⁻¹. It overwrites `gram`."""
    gram[np.diag_indices(len(gram))] += penalty
    factor, failed = lapack.dpotrf(gram, lower=1)
    if failed:
        # Rounding has outweighed the penalty of columns that determine each other.
        values, vectors = np.linalg.eigh(gram)
        return np.tril(vectors / np.maximum(values, ROUNDING * values[-1]) @ vectors.T)
    return lapack.dpotri(factor, lower=1, overwrite_c=1)[0]
