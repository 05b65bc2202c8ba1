"""The σ² of largest restricted likelihood, with τ profiled out.

K is first made diagonal or tridiagonal by a rotation, so that each trial of σ² costs O(N).
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal, lapack
from scipy.optimize import brentq, minimize_scalar

from goals.ground._types import Array
from goals.models.solvers._krylov import quadratures

# The search for σ², relative to the mean of K's diagonal.
NOISE_GRID = np.geomspace(1e-6, 1e4, 81)
PROBES, SETTLED, FEWEST_NODES = 15, 0.005, 7
QUADRATURE_LIMITS = np.array([1e-3, 1e4])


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


def noise_by_quadrature(K: Array, fixed: Array, y: Array) -> float:
    """Nearly the same σ², from products with K alone. A null model's z hardly moves with it."""
    span, single = np.linalg.qr(fixed)[0], K.astype(np.float32)

    def project(V: Array) -> Array:
        return V - span @ (span.T @ V)

    def times(V: Array) -> Array:
        return project(single @ V.astype(np.float32))

    freedom = len(y) - span.shape[1]
    return noises_from_products(times, project, y[None], freedom, np.diag(K).mean())[0]


def noises_from_products(
    times: Callable[[Array], Array],
    project: Callable[[Array], Array],
    targets: Array,
    freedom: int,
    scale: float,
    dispersion: float | None = None,
) -> list[float]:
    """For each row of `targets`, as soon as its own has settled. They share the random probes that
    give the determinant. `project` removes the fixed effects."""
    probes = np.random.default_rng(1).choice([-1.0, 1], (PROBES, targets.shape[1]))
    noises, unsettled = [np.nan] * len(targets), set(range(len(targets)))
    for nodes, weights in quadratures(times, project(np.vstack([probes, targets]).T)):
        for i in list(unsettled):
            own, before = [PROBES + i, *range(PROBES)], noises[i]
            noises[i] = _from_nodes(nodes[own], weights[own], freedom, scale, dispersion)
            # Among relatives, too few nodes hold σ² at its lower limit, where it only seems steady.
            free = noises[i] > (1 + SETTLED) * QUADRATURE_LIMITS[0] * scale
            if free and abs(before / noises[i] - 1) < SETTLED and nodes.shape[1] >= FEWEST_NODES:
                unsettled.remove(i)
        if not unsettled:
            break
    return noises


def _from_nodes(
    nodes: Array, weights: Array, freedom: int, scale: float, dispersion: float | None
) -> float:
    """The first row is y's, and the others are the probes'."""
    shares = weights[1:] / weights[1:].sum() * freedom

    def deviance(log_noise: float) -> float:
        noise = np.exp(log_noise)
        fit = max(np.sum(weights[0] / (nodes[0] + noise)), 1e-300)
        volume = np.sum(shares * np.log(nodes[1:] + noise))
        if dispersion is None:
            return volume + freedom * np.log(fit)
        return volume - freedom * log_noise + noise * fit / dispersion

    return float(np.exp(minimize_scalar(deviance, bounds=np.log(QUADRATURE_LIMITS * scale)).x))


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
