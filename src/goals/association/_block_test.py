"""The variance-component score test of a block of columns in a GAM, as in SKAT (Wu et al. 2011).

Its distribution is taken twice, and the larger p is kept. The model's variance fails if the noise
is uneven, and the robust variance (White 1980) if few rows decide.
"""

from dataclasses import dataclass

import numpy as np

from goals.association._gam import MOST_LEVERAGE, GamNull
from goals.mixed_model._pvalues import f_mixture_logsf, weighted_min_p
from goals.utils._types import Array

# A robust variance from few rows is very noisy. So it is averaged with the model's, which counts as
# this many rows. With fewer, a rare flag loses power; with more, uneven noise gets through.
PRIOR_ROWS = 6
# Of the level, for a curve or a pair. Residuals that still hold the effect are safe against
# outliers, but cap the evidence. Those that do not are kept for overwhelming effects.
NULL_RESIDUALS_SHARE = 0.99
KNOWN_SCALE = 1e9  # degrees of freedom


@dataclass(frozen=True)
class _Law:
    """Of Q: a χ² mixture with the eigenvalues of `covariance`, at an estimated scale."""

    covariance: Array
    dof: float


def block_log_p(
    null: GamNull, blocks: list[Array], lines: bool = False, beside: Array | None = None
) -> Array:
    """ln p for the sum of each block's squared scores. `lines` says that they are straight lines.

    The columns `beside` are not tested, but are fitted with a block when the noise is measured.
    """
    widths = [block.shape[1] for block in blocks]
    F = np.hstack(blocks if beside is None else [*blocks, beside])
    F = jackknifed(null, F)
    white = null.whiten(F)
    scores = null.scores(F)

    Q = np.zeros((len(blocks), 3))
    dof = np.ones((len(blocks), 3))
    weights = np.zeros((len(blocks), 3, max(*widths, 1)))
    *each_block, of_beside = np.split(np.arange(F.shape[1]), np.cumsum(widths))
    for i, columns in enumerate(each_block):
        if not white[:, columns].any():
            continue
        fitted = np.append(columns, of_beside)
        laws = _laws(null, white[:, columns], white[:, fitted], scores[fitted])
        Q[i] = np.sum(scores[columns] ** 2)
        dof[i] = [law.dof for law in laws]
        weights[i, :, : len(columns)] = np.linalg.eigvalsh([law.covariance for law in laws])

    by_model, by_null_residuals, by_own_residuals = f_mixture_logsf(
        Q, np.maximum(weights, 0), dof
    ).T
    if not null.family.has_dispersion:
        robust = by_null_residuals
    elif lines:
        robust = by_own_residuals
    else:
        shares = [NULL_RESIDUALS_SHARE, 1 - NULL_RESIDUALS_SHARE]
        robust = weighted_min_p([by_null_residuals, by_own_residuals], shares)
    return np.maximum(by_model, robust)


def jackknifed(null: GamNull, F: Array) -> Array:
    """A fit takes more from the residuals of heavy rows. If y decides the weights, that biases a
    score. So with sampling weights, the columns give each row its leave-one-out residual."""
    if not null.family.is_weighted:
        return F
    unexplained = null.whiten(F)[: len(F)] / np.sqrt(null.noise.weights)[:, None]
    return F + unexplained * (null.leverage / (1 - null.leverage))[:, None]


def _laws(null: GamNull, white: Array, fitted: Array, scores: Array) -> list[_Law]:
    """By the model; by the null's residuals; and by those left by the `fitted` columns."""
    samples = len(null.residuals)
    rows, priors = np.split(white, [samples])
    variances = null.family.white_variances
    from_priors = priors.T @ priors
    information = white.T @ white
    if null.family.is_weighted:
        information = rows.T @ (variances[:, None] * rows) + from_priors

    def robust(residuals: Array, leverage: Array, tau: float | Array) -> Array:
        """HC2 (MacKinnon and White 1985)."""
        terms = rows * (residuals / np.sqrt(1 - leverage))[:, None]
        return terms.T @ terms + tau * from_priors

    by_null = robust(null.white_residuals, null.leverage, null.tau)
    if not null.family.has_dispersion:
        dof = with_clusters(null, white, KNOWN_SCALE)
        return [_Law(information, dof), _Law(by_null, dof), _Law(by_null, dof)]

    # The noise is measured after fitting the block, so that a strong effect cannot hide itself.
    values, vectors = np.linalg.eigh(fitted.T @ fitted)
    free = values > 1e-9 * values.max()
    to_orthonormal = vectors[:, free] / np.sqrt(values[free])
    basis = fitted[:samples] @ to_orthonormal
    residuals = null.white_residuals - basis @ (scores @ to_orthonormal)
    added_leverage = np.einsum("ij,ij->i", basis, basis)
    residual_dof = null.residual_dof - added_leverage.sum()
    if residual_dof < 1 - 1e-6:  # the block leaves nothing to measure the noise by
        return [_Law(0 * information, 1)] * 3
    tau = null.family.dispersion(max(residuals @ residuals / residual_dof, 1e-14), null.tau)
    dof = with_clusters(null, white, residual_dof)

    # Satterthwaite's degrees of freedom for the robust variance (Bell and McCaffrey 2002).
    leverage = np.minimum(null.leverage + added_leverage, MOST_LEVERAGE)
    shares = variances * np.einsum("ij,ij->i", rows, rows)
    robust_dof = shares.sum() ** 2 / (shares**2 / (1 - leverage)).sum()
    trust = robust_dof / (robust_dof + PRIOR_ROWS)
    moderated = trust * robust(residuals, leverage, tau) + (1 - trust) * tau * information
    moderated_dof = min(dof, robust_dof / trust**2)
    return [
        _Law(tau * information, dof),
        _Law(by_null, with_clusters(null, white, KNOWN_SCALE)),
        _Law(moderated, moderated_dof),
    ]


def with_clusters(null: GamNull, white: Array, dof: float) -> float:
    """What varies between clusters has only their degrees of freedom (Satterthwaite 1946)."""
    if null.noise.between is None:
        return dof
    rows = white[: len(null.residuals)]
    between = np.sum((null.noise.between @ rows) ** 2) / np.sum(rows**2)
    between_dof = max(null.between_dof, 0.5)
    return min(dof, 1 / (between**2 / between_dof + (1 - between) ** 2 / dof))
