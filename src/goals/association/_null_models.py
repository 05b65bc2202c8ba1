"""The null models of a genome, made from a fitted process."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from goals.association._leads import sparse_targets
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import column_span
from goals.models._posterior import Posterior
from goals.models.kernels._basis import Geometry
from goals.models.kernels._scaled import Scaled
from goals.models.learning._features import curvature
from goals.models.solvers._exact import ExactPosterior
from goals.utils._types import Array

MOST_SETS = 32  # each costs a factorisation, so the scaffolds of a draft genome are pooled
RELATED = 0.3  # the relationship from which two samples count: full siblings have 0.5


def pooled(labels: Array) -> Array:
    """Number the chromosomes. Of too many, the smallest share a number, in sets of like size."""
    codes = pd.factorize(labels)[0]
    sizes = np.bincount(codes)
    if len(sizes) <= MOST_SETS:
        return codes
    sets = np.empty(len(sizes), dtype=int)
    filled = np.zeros(MOST_SETS)
    for chromosome in np.argsort(-sizes, kind="stable"):
        sets[chromosome] = filled.argmin()
        filled[sets[chromosome]] += sizes[chromosome]
    return sets[codes]


def standardised(posterior: Posterior) -> Scaled:
    """The training rows, without any feature weights."""
    training = posterior.training
    return Scaled(training.source, training.centre, posterior.geometry.spread)


def loco_null_models(
    posterior: Posterior, sets: Array, wanted: Iterable[int], sparse: bool = False
) -> Iterator[tuple[int, NullModel]]:
    """Leave one chromosome out (LOCO) of the polygenic effect, for each of the `wanted` numbers.

    `sets` has a number for each feature. One that no feature has leaves nothing out. A `sparse`
    background also takes the other chromosomes' leads out of y.
    """
    numbers = list(wanted)
    set_of_column = np.repeat(sets, np.diff(posterior.geometry.encoding.starts))
    without = [np.flatnonzero(set_of_column == number) for number in numbers]
    y = posterior.residual
    nulls: Iterable[NullModel]
    if not numbers:
        nulls = []
    elif len(numbers) == 1 and len(without[0]) == len(set_of_column):
        nulls = [NullModel.regression(y, posterior.covariates, posterior.family)]
    elif sparse and sets.any():
        targets = sparse_targets(standardised(posterior), y, posterior.covariates, without)
        nulls = posterior.null_models(without, targets)
    else:
        nulls = posterior.null_models(without)
    return zip(numbers, nulls, strict=True)


def whole_null_model(posterior: Posterior) -> NullModel:
    """With every feature in the polygenic effect."""
    return next(posterior.null_models([np.empty(0, dtype=int)]))


def lead_effects(posterior: Posterior, leads: Array) -> Array:
    """Orthonormal columns for the covariates, the leads and their dominance."""
    effects = np.hstack([leads, curvature(leads)]) / len(leads) ** 0.5
    fixed = np.hstack([posterior.covariates, effects])
    return column_span(fixed - fixed.mean(axis=0), 1e-6)


def additive_null(posterior: Posterior, fixed: Array) -> NullModel:
    """The null model of tests of interactions: a polygenic effect with the GRM as its covariance.

    The `fixed` effects hold the covariates, and whatever else must not pass for a pair.
    """
    if not isinstance(posterior, ExactPosterior):  # the other solvers' null models have the GRM
        return whole_null_model(posterior).given(fixed)

    grm = _grm(posterior.geometry)
    diagonal = grm.diagonal().mean()
    first, second = np.nonzero(np.triu(grm > RELATED * diagonal, k=1))
    shared_products = (grm[first, second] / diagonal) ** 2
    null = posterior.null_model(grm, fixed, posterior.residual)
    # Relatives share products, and whatever the background has left of a family's effect.
    r = null.residuals
    inflation = 1 + 2 * (r[first] * r[second]) @ shared_products / (r @ r or 1)
    return replace(null, inflation=max(float(inflation), 1))


def _grm(geometry: Geometry) -> Array:
    """The kernel's linear part. Its curved part would absorb the very pairs that are sought."""
    kernel = geometry.kernel
    if kernel.name == "linear":
        return kernel(geometry.base)
    # Double centring turns squared distances into inner products.
    means = geometry.base.mean(axis=0)
    grm = means[:, None] - geometry.base
    grm += means - means.mean()
    near, far = kernel(means.mean() * np.array([0.999, 1.001]))
    grm *= (near - far) / (0.002 * means.mean())
    return grm
