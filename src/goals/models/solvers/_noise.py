"""The σ² of largest restricted likelihood, with τ profiled out.

K is first made diagonal or tridiagonal by a rotation, so that each trial of σ² costs O(N).
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal, lapack
from scipy.optimize import brentq

from goals.ground._types import Array

# The search for σ², relative to the mean of K's diagonal.
NOISE_GRID = np.geomspace(1e-6, 1e4, 81)


def noise_from_spectrum(values: Array, fixed: Array, y: Array) -> float:
    """From K's eigenvalues, with the fixed effects and y rotated into its eigenbasis."""
    rotated = np.column_stack([fixed, y])
    return _search(values, rotated, lambda noise: rotated / (values + noise)[:, None])


def noise_from_kernel(K: Array, fixed: Array, y: Array) -> float:
    """The same σ² without eigenvectors, which one trait does not need."""
    work = int(lapack.dsytrd_lwork(len(K), lower=1)[0])
    packed, diagonal, beside, scales, _ = lapack.dsytrd(K.T, lower=1, lwork=work)
    rotated = np.column_stack([fixed, y])
    work = 64 * rotated.shape[1] + 8192
    rotated[1:] = lapack.dormqr("L", "T", packed[1:, :-1], scales, rotated[1:], work)[0]
    values = np.maximum(eigvalsh_tridiagonal(diagonal, beside, lapack_driver="sterf"), 0)
    return _search(
        values, rotated, lambda noise: lapack.dptsv(diagonal + noise, beside, rotated)[2]
    )


def _search(values: Array, rotated: Array, solve: Callable[[float], Array]) -> float:
    """A grid, then a root finder. `solve(σ²)` is A⁻¹ times `rotated`, whose last column is y."""
    if not rotated[:, -1].any():
        return 1.0
    freedom = len(rotated) - rotated.shape[1] + 1

    def deviance(noise: float) -> tuple[float, float]:
        """−2 log likelihood up to a constant, and its slope in σ²."""
        solved = solve(noise)
        gram = rotated.T @ solved
        inverse = np.linalg.inv(gram[:-1, :-1])
        alpha = solved[:, -1] - solved[:, :-1] @ (inverse @ gram[:-1, -1])
        fit = rotated[:, -1] @ alpha
        log_determinant = np.log(values + noise).sum() - np.linalg.slogdet(inverse)[1]
        trace = (1 / (values + noise)).sum() - np.sum(solved[:, :-1] @ inverse * solved[:, :-1])
        return freedom * np.log(fit) + log_determinant, trace - freedom * (alpha @ alpha) / fit

    grid = NOISE_GRID * (values.mean() or 1)
    best = int(np.argmin([deviance(noise)[0] for noise in grid]))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    if deviance(low)[1] < 0 < deviance(high)[1]:
        return float(brentq(lambda noise: deviance(noise)[1], low, high, xtol=1e-13 * low))
    return float(grid[best])
