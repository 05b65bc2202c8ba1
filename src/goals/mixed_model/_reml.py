"""Restricted maximum likelihood (REML; Patterson and Thompson 1971) for σ², with τ profiled out.

There is one criterion, `restricted_deviance`. It needs ln|A| and yᵀPy at each trial σ², which come
from K's spectrum where K can be held, and from a quadrature where it cannot.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal, lapack
from scipy.optimize import brentq, minimize_scalar

from goals.mixed_model._krylov import Quadrature, lanczos_quadratures
from goals.mixed_model._precision import DiagonalPrecision, project_out, squared_lengths
from goals.utils._types import Array

# Trial values of σ² over K's mean diagonal, from interpolation to no signal, at eight a decade.
NOISE_GRID = np.geomspace(1e-6, 1e4, 81)
# Single precision cannot resolve a smaller σ², and the solves would take very many passes.
QUADRATURE_LIMITS = np.array([1e-3, 1e4])
PROBES = 15  # random vectors for ln|A|; with y they fill the 16 lanes of a vectorised product
SETTLED = 0.005  # a relative change in σ² that moves no z visibly
FEWEST_NODES = 7  # with fewer, two estimates can agree by chance
GOLDEN_RATIO = (5**0.5 - 1) / 2
GOLDEN_STEPS = 14  # they find σ² within about 1%, which moves a z by about 0.001


def restricted_deviance(logdet: Array | float, quadratic: Array | float, dof: int) -> Array:
    """−2 ln L up to a constant, from ln|A| + ln|FᵀA⁻¹F| and yᵀPy."""
    return logdet + dof * np.log(np.maximum(quadratic, 1e-300))


def minimise_deviance(
    deviance: Callable[[float], Array | float], limits: Array, tolerance: float = 1e-5
) -> float:
    """The best σ² within `limits`, by Brent's method on its logarithm."""
    best = minimize_scalar(
        lambda log_noise: deviance(np.exp(log_noise)),
        bounds=np.log(limits),
        options={"xatol": tolerance},
    )
    return float(np.exp(best.x))


def reml_noise(K: Array, fixed: Array, y: Array) -> float:
    """K is made tridiagonal, so that a trial costs O(N). One trait needs no eigenvectors."""
    workspace = int(lapack.dsytrd_lwork(len(K), lower=1)[0])
    reflectors, diagonal, beside, scales, _ = lapack.dsytrd(K.T, lower=1, lwork=workspace)
    rotated = np.column_stack([fixed, y])
    workspace = 64 * rotated.shape[1] + 8192
    rotated[1:] = lapack.dormqr("L", "T", reflectors[1:, :-1], scales, rotated[1:], workspace)[0]
    values = np.maximum(eigvalsh_tridiagonal(diagonal, beside, lapack_driver="sterf"), 0)
    return _exact_optimum(
        values, rotated, lambda noise: lapack.dptsv(diagonal + noise, beside, rotated)[2]
    )


def reml_noise_from_spectrum(values: Array, fixed: Array, y: Array) -> float:
    """From K's eigenvalues, with the fixed effects and y rotated into its eigenbasis."""
    rotated = np.column_stack([fixed, y])
    return _exact_optimum(values, rotated, lambda noise: rotated / (values + noise)[:, None])


def reml_noises_from_spectrum(values: Array, fixed: Array, Y: Array) -> Array:
    """The same for each column of Y, by one golden-section search over all of them.

    It takes 15 trials where the exact optimum takes 100, which matters for thousands of traits.
    """
    dof = len(values) - fixed.shape[1]

    def deviance(log_noise: Array) -> Array:
        precision = DiagonalPrecision(values, np.exp(log_noise), fixed)
        quadratic = squared_lengths(precision.whiten(Y.T[..., None]))[:, 0]
        return restricted_deviance(precision.logdet, quadratic, dof)

    limits = np.log(NOISE_GRID[[0, -1]] * (values.mean() or 1))
    near, far = np.tile(limits[:, None], Y.shape[1])
    best = near + GOLDEN_RATIO * (far - near)
    least = deviance(best)
    for _ in range(GOLDEN_STEPS):
        trial = near + GOLDEN_RATIO * (best - near)
        at_trial = deviance(trial)
        better = at_trial < least
        near = np.where(better, near, far)
        far = np.where(better, best, trial)
        best = np.where(better, trial, best)
        least = np.minimum(at_trial, least)
    return np.exp(best)


def _exact_optimum(values: Array, rotated: Array, solve: Callable[[float], Array]) -> float:
    """A grid, and then a root of the slope. `solve(σ²)` is A⁻¹ times `rotated`, which is [F, y]."""
    y = rotated[:, -1]
    if not y.any():
        return 1.0
    dof = len(rotated) - rotated.shape[1] + 1

    def deviance_and_slope(noise: float) -> tuple[Array, float]:
        solved = solve(noise)
        solved_fixed = solved[:, :-1]
        gram = rotated.T @ solved
        fixed_covariance = np.linalg.inv(gram[:-1, :-1])
        alpha = solved[:, -1] - solved_fixed @ (fixed_covariance @ gram[:-1, -1])
        quadratic = y @ alpha
        logdet = np.log(values + noise).sum() - np.linalg.slogdet(fixed_covariance)[1]
        trace = (1 / (values + noise)).sum() - np.sum(
            solved_fixed @ fixed_covariance * solved_fixed
        )
        return restricted_deviance(logdet, quadratic, dof), trace - dof * (
            alpha @ alpha
        ) / quadratic

    def slope(noise: float) -> float:
        return deviance_and_slope(noise)[1]

    grid = NOISE_GRID * (values.mean() or 1)
    best = int(np.argmin([deviance_and_slope(noise)[0] for noise in grid]))
    low = grid[max(best - 1, 0)]
    high = grid[min(best + 1, len(grid) - 1)]
    if slope(low) < 0 < slope(high):
        return float(brentq(slope, low, high, xtol=1e-13 * low))
    return float(grid[best])


def reml_noise_by_quadrature(K: Array, fixed: Array, y: Array) -> float:
    """Nearly the σ² of `reml_noise`, in O(N²). A null model's z hardly moves with it."""
    span = np.linalg.qr(fixed)[0]
    single = K.astype(np.float32)

    def project(V: Array) -> Array:
        return project_out(span, V)

    def times(V: Array) -> Array:
        return project(single @ V.astype(np.float32))

    dof = len(y) - span.shape[1]
    return reml_noises_from_products(times, project, y[None], dof, np.diag(K).mean())[0]


def reml_noises_from_products(
    times: Callable[[Array], Array],
    project: Callable[[Array], Array],
    targets: Array,
    dof: int,
    scale: float,
    dispersion: float | None = None,
) -> list[float]:
    """By stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), for each row of `targets`.

    `times` multiplies by K, whose mean diagonal is `scale`. `project` removes the fixed effects.
    `dispersion` is τσ², where the likelihood fixes it. Each σ² is kept as soon as it has settled,
    so that none depends on the other traits.
    """
    probes = np.random.default_rng(1).choice([-1.0, 1], (PROBES, targets.shape[1]))
    noises = [np.nan] * len(targets)
    unsettled = set(range(len(targets)))
    limits = QUADRATURE_LIMITS * scale
    for quadrature in lanczos_quadratures(times, project(np.vstack([probes, targets]).T)):
        for trait in list(unsettled):
            before = noises[trait]
            deviance = _quadrature_deviance(quadrature, PROBES + trait, dof, dispersion)
            noises[trait] = minimise_deviance(deviance, limits)
            # Among relatives, too few nodes hold σ² at its lower limit, where it only seems steady.
            off_limit = noises[trait] > (1 + SETTLED) * limits[0]
            steady = abs(before / noises[trait] - 1) < SETTLED
            if off_limit and steady and quadrature.nodes.shape[1] >= FEWEST_NODES:
                unsettled.remove(trait)
        if not unsettled:
            break
    return noises


def _quadrature_deviance(
    quadrature: Quadrature, row: int, dof: int, dispersion: float | None
) -> Callable[[float], Array | float]:
    """The quadrature's first rows are the probes', and `row` is y's."""
    nodes = quadrature.nodes
    weights = quadrature.weights
    multiplicities = weights[:PROBES] / weights[:PROBES].sum() * dof

    def deviance(noise: float) -> Array | float:
        quadratic = np.sum(weights[row] / (nodes[row] + noise))
        logdet = np.sum(multiplicities * np.log(nodes[:PROBES] + noise))
        if dispersion is None:
            return restricted_deviance(logdet, quadratic, dof)
        return logdet - dof * np.log(noise) + noise * quadratic / dispersion

    return deviance
