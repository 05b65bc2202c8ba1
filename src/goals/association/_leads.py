"""The additive model of a genome: a polygenic background, and the leads of a stepwise search."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from goals.association._null import NullModel
from goals.ground._columns import Columns
from goals.ground._parallel import in_parallel
from goals.ground._types import Array
from goals.models._posterior import Posterior
from goals.models.kernels._basis import Geometry
from goals.models.kernels._scaled import Scaled
from goals.models.learning._features import curvature
from goals.models.solvers._exact import ExactPosterior

LEAST_Z, PASSES, MOST_IN_BACKGROUND = 3.7, 5, 500
RELATED = 0.3  # the relationship from which two samples are relatives
CANDIDATE_CELLS = 20_000_000
COLLINEAR = 0.9  # r² with the leads before it, beyond which a column is no lead
COPY = 0.5  # r² with a lead, from which a column carries the same signal


@dataclass(frozen=True)
class Leads:
    """Their columns in the order found, and each one's z given those before it."""

    columns: Array
    z: Array
    copied: Array  # for each column of X, the lead whose signal it carries, or -1


def find_leads(X: Columns, y: Array, covariates: Array, most: int, least: float = LEAST_Z) -> Leads:
    """Forward selection by least squares. Each pass over the standardised X gives the candidates
    for many steps."""
    samples, residual, strengths = len(y), y.copy(), []
    chosen: list[int] = []
    span = new = covariates
    left, copied = np.full(X.shape[1], float(samples)), np.full(X.shape[1], -1)
    for done in range(PASSES + 1):
        both = np.column_stack([residual, new])
        found = np.hstack(list(in_parallel(partial(_products, both, X), X.spans())))
        left -= (found[1:] ** 2).sum(axis=0)
        if chosen:
            leads, copies = np.nonzero(found[1:] ** 2 > COPY * samples)
            copied[copies] = len(chosen) - new.shape[1] + leads
        z = np.abs(found[0]) / np.sqrt(np.maximum(left, (1 - COLLINEAR) * samples))
        z /= residual.std() or 1
        if z.max() < least or len(chosen) == most or done == PASSES:
            break
        best = np.argsort(-z, kind="stable")[: max(CANDIDATE_CELLS // samples, 200)]
        best = np.sort(best)
        x, before = X.take(best), span.shape[1]
        scores, sizes = found[0, best], left[best]
        while len(chosen) < most:
            own = np.abs(scores) / np.sqrt(
                np.where(sizes > (1 - COLLINEAR) * samples, sizes, np.inf)
            )
            spread = np.sqrt(residual @ residual / (samples - 1 - span.shape[1]))
            if own[i := int(own.argmax())] <= least * spread:
                break
            chosen.append(best[i])
            strengths.append(own[i] / spread)
            direction = x[:, i] - span @ (x[:, i] @ span)
            direction /= np.linalg.norm(direction)
            shared, along = direction @ x, direction @ residual
            scores, sizes = scores - along * shared, sizes - shared**2
            residual, span = residual - along * direction, np.column_stack([span, direction])
        if not (new := span[:, before:]).size:
            break
    return Leads(np.array(chosen, dtype=int), np.array(strengths), copied)


def _products(given: Array, X: Columns, span: slice) -> Array:
    return given.T @ X.take(span)


def without_leads(posterior: Posterior, sets: Array, numbers: list[int]) -> Array:
    """For each set of chromosomes, y less the effects of the leads that lie on the others.

    A lead with a copy in the set stays in y, or a misplaced marker would hide the true locus.
    """
    training, y, covariates = posterior.training, posterior.residual, posterior.covariates
    X = Scaled(training.source, training.centre, posterior.geometry.spread)
    leads = find_leads(X, y, covariates, min(MOST_IN_BACKGROUND, len(y) // 20))
    x = X.take(leads.columns)
    x -= covariates @ (covariates.T @ x)
    slopes, order = np.linalg.solve(x.T @ x, y @ x), np.arange(x.shape[1])
    stay = [(sets[leads.columns] == n) | np.isin(order, leads.copied[sets == n]) for n in numbers]
    return y - np.where(stay, 0, slopes) @ x.T


def additive_null(posterior: Posterior, leads: Array) -> NullModel:
    """The leads and their dominance are fixed effects, so that neither can pass for a pair."""
    fixed = np.hstack(
        [posterior.covariates, leads / len(leads) ** 0.5, curvature(leads) / len(leads) ** 0.5]
    )
    left, sizes, _ = np.linalg.svd(fixed - fixed.mean(axis=0), full_matrices=False)
    fixed = left[:, sizes > 1e-6]
    if isinstance(posterior, ExactPosterior):
        K = _tangent(posterior.geometry)
        first, second = np.nonzero(np.triu(RELATED * (own := K.diagonal().mean()) < K, k=1))
        shared = (K[first, second] / own) ** 2
        r = (refit := posterior.refit(K, fixed)).residuals
        # Relatives share products, and whatever the background has left of a family's effect.
        inflation = 1 + 2 * (r[first] * r[second]) @ shared / (r @ r or 1)
        return NullModel(**vars(refit), inflation=max(float(inflation), 1))
    return next(NullModel.without(posterior, [np.empty(0, dtype=int)])).given(fixed)


def _tangent(geometry: Geometry) -> Array:
    """The kernel's linear part. Its curved part would absorb the very pairs that are sought."""
    kernel, base = geometry.kernel, geometry.base
    if kernel.name == "linear":
        return kernel(base)
    means = base.mean(axis=0)
    near, far = kernel(means.mean() * np.array([0.999, 1.001]))
    K = means[:, None] - base
    K += means - means.mean()
    K *= (near - far) / (0.002 * means.mean())
    return K
