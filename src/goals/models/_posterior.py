"""All that the importance measures may know of a fitted kernel model, whichever solver made it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import pandas as pd

from goals.ground._types import Array
from goals.models._basis import Geometry
from goals.models._scaled import Scaled


class NullModel(Protocol):
    """A model without some features, against which those are tested."""

    freedom: int

    def test(self, directions: Array) -> tuple[Array, Array]:
        """Each column's z, and columns whose inner products are the correlations between them."""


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


class Posterior(Protocol):
    """f has mean k(z, C)α, and covariance τ[k(z, z′) − k(z, C) WᵀW k(C, z′)].

    The centres C need not be the training rows.
    """

    @property
    def geometry(self) -> Geometry:
        """The kernel and the centres. Feature weights are part of the centres' scale."""

    @property
    def alpha(self) -> Array:
        """A coefficient per centre."""

    @property
    def tau(self) -> float: ...

    @property
    def training(self) -> Scaled:
        """The rows that the model was fitted to, on the centres' scale."""

    @property
    def residual(self) -> Array:
        """y less its mean and its covariates."""

    @property
    def covariates(self) -> Array:
        """Centred, orthonormal columns."""

    @property
    def weighting(self) -> Weighting | None:
        """None where the weights are equal."""

    def whiten(self, M: Array) -> Array:
        """W M, where M has a row per centre."""

    def solve(self, targets: Array) -> Array:
        """The α that each column would give in place of `residual`."""

    def background(self, without: Array) -> NullModel:
        """The model, fitted again without these columns."""


@runtime_checkable
class KernelModel(Protocol):
    """How an estimator hands over its posterior, without adding to its public names."""

    def __posterior__(self) -> Posterior: ...

    def __rows__(self, X: Any) -> tuple[Scaled, pd.Index]:
        """X, checked and on the centres' scale, with its row labels. None is the training rows."""
