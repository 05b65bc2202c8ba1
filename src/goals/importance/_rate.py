"""RATE in closed form, from the Gaussian posterior of the effect-size analogue β = L f.

Everything is held in K's eigenbasis U, where the posterior of f is diagonal but for covariates.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import eigh, solve_triangular

from goals.importance.scorers._outputs import best_of
from goals.mixed_model._precision import SpectralPrecision, squared_lengths
from goals.models._gaussian_process import GaussianProcess
from goals.models._posterior import needs_exact, posterior_of
from goals.models._settings import ADAPTIVE
from goals.models.kernels._basis import Basis
from goals.models.kernels._kernel import Kernel
from goals.models.solvers._exact import ExactPosterior
from goals.utils._errors import InputError
from goals.utils._types import Array

PROJECTIONS = ("least_squares", "covariance")
RANK_TOLERANCE = 1e-11  # of the largest singular value; smaller ones are rounding error


def rate(model: GaussianProcess, *, projection: str = "least_squares") -> pd.DataFrame:
    """Relative centrality of each feature of a fitted `GaussianProcess`.

    Parameters
    ----------
    projection : "least_squares" for β = X⁺f, or "covariance" for β = cov(X, f)

    Returns
    -------
    DataFrame
        Indexed by feature, best first, with columns kld and rate. Its `attrs` hold `delta`, the
        distance Σ rate·ln(J·rate) from uniform, and `ess`, the effective sample size in percent,
        which is 100/(1 + delta). Where β's covariance is singular (J ≥ N, or collinear columns),
        kld is the mean-shift term.

    References
    ----------
    Crawford, Flaxman, Runcie and West (2019), Annals of Applied Statistics 13:958.

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> round(float(goals.rate(model)["rate"].sum()), 6)
    1.0
    """
    posterior = exact_posterior(best_of(model))
    if projection not in PROJECTIONS:
        raise InputError(f"projection={projection!r} is not one of {PROJECTIONS}.")
    basis = posterior.geometry
    assert isinstance(basis, Basis)
    space = ColumnSpace.of(basis)
    kld = divergences(posterior, space.directions, space.rank, space.maps(basis, projection))
    kld = np.add.reduceat(kld, basis.encoding.starts[:-1])  # a category sums its levels
    shares = kld / kld.sum()
    table = pd.DataFrame({"kld": kld, "rate": shares}, basis.encoding.names.rename("feature"))
    table = table.sort_values("rate", ascending=False, kind="stable")
    delta = float(shares[shares > 0] @ np.log(len(shares) * shares[shares > 0]))
    table.attrs = {"delta": delta, "ess": 100 / (1 + delta)}
    return table


def exact_posterior(model: Any) -> ExactPosterior:
    """RATE works in K's eigenbasis, which only the exact solver has."""
    if not isinstance(model, GaussianProcess):
        raise InputError(f"RATE needs a goals.GaussianProcess, not a {type(model).__name__}.")
    if not (family := posterior_of(model).family).is_linear:
        raise family.refusal("RATE")
    if model.kernel == ADAPTIVE:
        raise InputError('RATE needs a kernel such as "rbf". With the adaptive one, rank by rms.')
    if not isinstance(posterior := posterior_of(model), ExactPosterior):
        raise needs_exact("RATE")
    return posterior.in_eigenbasis()


@dataclass(frozen=True)
class ColumnSpace:
    """X's left singular vectors. `directions` is them in the eigenbasis, then their complement."""

    vectors: Array
    squares: Array
    directions: Array
    rank: int

    @classmethod
    def of(cls, basis: Basis) -> "ColumnSpace":
        X = basis.features
        if X.shape[1] < X.shape[0]:
            vectors, singular, _ = np.linalg.svd(X.take(slice(None)), full_matrices=False)
            squares = singular**2
            tolerance = RANK_TOLERANCE**2
        else:
            squares, vectors = eigh(Kernel("linear").base(X, X), driver="evd")
            squares = squares[::-1]
            vectors = vectors[:, ::-1].copy()
            tolerance = RANK_TOLERANCE
        rank = int((squares > tolerance * squares[0]).sum())
        return cls(vectors[:, :rank], squares[:rank], basis.decomposed()[1].T @ vectors, rank)

    def maps(self, basis: Basis, projection: str) -> Iterator[tuple[Array, Array]]:
        """Uᵀ Lᵀ and Uᵀ L⁺, in blocks of features."""
        X = basis.features
        inside = self.directions[:, : self.rank]
        for span in X.spans():
            coordinates = self.vectors.T @ X.take(span)
            plain = inside @ coordinates
            inverse = inside @ (coordinates / self.squares[:, None])
            dof = X.shape[0] - 1
            yield (
                (inverse, plain) if projection == "least_squares" else (plain / dof, inverse * dof)
            )


def divergences(
    posterior: ExactPosterior, directions: Array, rank: int, maps: Iterable[tuple[Array, Array]]
) -> Array:
    solver: Any = posterior.precision
    if posterior.tau <= 0 or rank == 0:
        raise InputError("RATE is undefined when y or every feature is constant.")
    latent = _Latent(solver, posterior.tau, directions, rank)
    mean = solver.values * (solver.vectors.T @ posterior.alpha)
    full_rank = rank == posterior.training.shape[1]
    blocks = []
    for forward, backward in maps:
        effect = mean @ forward
        precision = latent.precision(backward)
        if full_rank:
            variance = latent.variance(forward)
            inflation = np.maximum(variance * precision, 1)
            spread = inflation - 1 - np.log(inflation)
            blocks.append((spread + effect**2 * (inflation - 1) / variance) / 2)
        else:
            blocks.append(effect**2 * precision / 2)
    return np.concatenate(blocks)


class _Latent:
    """The posterior covariance of f, C = diag(c) + BBᵀ, seen from the column space of X."""

    def __init__(self, solver: SpectralPrecision, tau: float, directions: Array, rank: int) -> None:
        values = solver.values
        self.c = tau * values * solver.noise / (values + solver.noise)
        fixed = directions[:, :0] if solver.span is None else solver.span
        self.B = np.sqrt(tau) * values[:, None] * solver.root * fixed
        self.inside = directions[:, :rank]
        outside = directions[:, rank:]
        # If X spans most of the space, it is cheaper to invert C and remove the rest.
        self.by_complement = (
            directions.shape[1] == len(values)
            and 2 * rank > len(values)
            and not self.B.size
            and self.c.min() > 1e-6 * self.c.max()
        )
        if self.by_complement:
            self.rest = (
                np.linalg.qr(outside / np.sqrt(self.c)[:, None])[0] / np.sqrt(self.c)[:, None]
            )
        else:
            root = np.vstack([np.sqrt(self.c)[:, None] * self.inside, self.B.T @ self.inside])
            self.triangle = np.linalg.qr(root, mode="r")

    def variance(self, M: Array) -> Array:
        return self.c @ M**2 + squared_lengths(self.B.T @ M)

    def precision(self, M: Array) -> Array:
        """diag(Mᵀ C⁺ M), with C restricted to the column space."""
        if self.by_complement:
            return np.einsum("i,ij,ij->j", 1 / self.c, M, M) - squared_lengths(self.rest.T @ M)
        return squared_lengths(solve_triangular(self.triangle, self.inside.T @ M, trans="T"))
