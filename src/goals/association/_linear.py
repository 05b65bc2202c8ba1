"""The score test of a column's linear effect."""

import numpy as np

from goals.association._firth import refitted
from goals.association._laws import as_z, mixture_tail
from goals.association._null import NullModel
from goals.association._saddlepoint import corrected
from goals.ground._types import Array
from goals.models._likelihood import Bernoulli


def linear_test(null: NullModel, x: Array) -> tuple[Array, Array]:
    """The z, unshrunk slope and standard error of each column, stacked; and columns whose inner
    products are the correlations between the z."""
    white = null.whiten(x)
    length = np.sqrt(np.einsum("ij,ij->j", white, white))
    length[length == 0] = np.nan
    spread = np.sqrt(np.where(null.tau, null.tau, 1))[..., None]
    z, error = np.nan_to_num(null.scores(x) / length / spread), spread / length
    white /= np.nan_to_num(length, nan=1)
    return beyond_normal(null, x, z, z * error, error, error**-2), white


def levels_test(null: NullModel, one_hot: Array) -> float:
    """The |z| whose p is that of any difference between the levels, whatever their order."""
    white = null.whiten(one_hot)
    sizes, turn = np.linalg.eigh(white.T @ white)
    kept = sizes > 1e-9 * sizes.max()
    Q = np.sum((null.scores(one_hot) @ turn)[kept] ** 2 / sizes[kept]) / (null.tau or 1)
    return float(as_z(mixture_tail(np.array(Q), np.ones(len(kept)) * kept)))


def beyond_normal(
    null: NullModel, x: Array, z: Array, slope: Array, error: Array, information: Array | None
) -> Array:
    """With few cases or carriers, a binary outcome's z and one-step slope are both far off."""
    if isinstance(outcome := null.likelihood, Bernoulli):
        z = corrected(z, x, outcome.chances, null.covariates)
        error = np.where(np.abs(z) > 1e-6, np.abs(slope / np.where(z == 0, 1, z)), error)
        if len(outcome.cases):
            slope, error = refitted(slope, error, x, outcome, null.covariates, information)
    return np.array([z, slope, error])
