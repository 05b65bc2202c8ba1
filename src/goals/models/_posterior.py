"""All that the importance measures may know of a fitted kernel model, whichever solver made it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from goals.mixed_model._null_model import NullModel
from goals.mixed_model.families._family import Family
from goals.mixed_model.families._gaussian import Gaussian
from goals.models._data import Data
from goals.models._sampling import Sampling
from goals.models.kernels._basis import Geometry
from goals.models.kernels._scaled import Scaled
from goals.utils._errors import InputError
from goals.utils._types import Array


@dataclass(frozen=True)
class Weighting:
    """A weight per feature. The rest is there if they were learnt, and so have seen y.

    `sets` numbers the signals from 0, with −1 for none. `unweighted` fits the model with equal
    weights, whose tests the learning cannot bias.
    """

    weights: Array
    inclusion: Array | None = None
    sets: Array | None = None
    unweighted: "Callable[[], Posterior] | None" = None


@dataclass(kw_only=True)
class Posterior:
    """f has mean k(z, C)α, and covariance τ[k(z, z′) − k(z, C) WᵀW k(C, z′)].

    A solver fills in the fields, and gives `whiten` or `variances`, `solve`, `row_sums` and
    `null_models`.

    geometry : the kernel and the centres C. Feature weights are part of the centres' scale
    training : the rows that were fitted, on that scale. They need not be the centres
    residual, covariates : y less its mean and covariates; and those, centred and orthonormal
    fixed : the fitted intercept and covariates, at each training row
    family : the kind of outcome, as fitted
    approximation : a measure of the solver's error; None if it is exact
    single : whether the fit is large and noisy enough for products in single precision
    sampling : clusters, time and gaps
    addend : some features, and a further term of f that depends on those alone
    """

    geometry: Geometry
    alpha: Array
    tau: float
    training: Scaled
    residual: Array
    covariates: Array
    fixed: Array | None = None
    noise: float = np.nan
    family: Family = field(default_factory=Gaussian)
    weighting: Weighting | None = None
    approximation: float | None = None
    single: bool = False
    sampling: Sampling = field(default_factory=Sampling)
    addend: "tuple[Array, Posterior] | None" = None

    @property
    def data(self) -> Data:
        encoding = self.geometry.encoding
        ignored = np.flatnonzero(np.isinf(self.training.scale[encoding.starts[:-1]]))
        outcome = self.residual, self.covariates, self.family, self.sampling
        return Data(self.training.source, encoding, *outcome, ignored)

    def whiten(self, M: Array) -> Array:
        """W M, where M has a row per centre."""
        raise needs_exact("A joint covariance")

    def variances(self, M: Array, prior: Callable[[], Array]) -> tuple[Array, Array]:
        """For each linear measure of f, whose mean is a column of M times α: its posterior
        variance, and that of its mean under the prior. `prior()` is its prior variance over τ."""
        white = self.whiten(M)
        learnt = np.einsum("ij,ij->j", white, white)
        return self.tau * np.maximum(prior() - learnt, 0), self.tau * learnt

    def centring(self, M: Array) -> Array:
        """What the variance of each mean under the prior gains because y has been centred.

        It is a loss where the noise dominates: a shift lowers the kernel with every row, and a
        centred y has nothing in that direction.
        """
        intercept = not self.family.is_linear or self.geometry.kernel.name == "linear"
        if intercept or abs(self.residual.mean()) > 1e-6 * self.residual.std():
            return np.zeros(M.shape[1])
        solved, total = self._constant
        level, cross = solved.T @ M
        return self.tau * level * (level * total - 2 * cross)

    @cached_property
    def _constant(self) -> tuple[Array, float]:
        sums = self.row_sums()
        return self.solve(np.column_stack([np.full(len(sums), 1 / len(sums)), sums])), sums.sum()

    def row_sums(self) -> Array:
        """Of the prior covariance of y, over τ."""
        raise NotImplementedError

    def solve(self, targets: Array) -> Array:
        """The α that each column would give in place of `residual`."""
        raise NotImplementedError

    def null_models(
        self, without: list[Array], targets: Array | None = None
    ) -> Iterator[NullModel]:
        """Fitted again without each set of columns, and to its own row of `targets` if given."""
        raise NotImplementedError


def needs_exact(what: str) -> InputError:
    return InputError(
        f"{what} needs the exact solver, whose memory grows as the square of the samples. "
        f"Fit fewer of them, with solver=exact."
    )


class KernelModel:
    """An estimator with a `Posterior`. Other modules reach that through the functions below, so
    that it adds nothing to the estimator's public names."""

    def _fitted_posterior(self) -> Posterior:
        raise NotImplementedError

    def _fitted_parts(self) -> "list[KernelModel]":
        return [self]

    def _labelled_rows(self, X: Any) -> tuple[Scaled, pd.Index]:
        raise NotImplementedError


def posterior_of(model: KernelModel) -> Posterior:
    return model._fitted_posterior()  # noqa: SLF001


def parts_of(model: KernelModel) -> list[KernelModel]:
    """Itself, or else a model of each of several classes against the rest."""
    return model._fitted_parts()  # noqa: SLF001


def rows_of(model: KernelModel, X: Any) -> tuple[Scaled, pd.Index]:
    """X, checked and on the centres' scale, with its row labels. None is the training rows."""
    return model._labelled_rows(X)  # noqa: SLF001
