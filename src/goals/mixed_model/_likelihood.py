"""The two kinds of outcome. Each answers for its own weights, residuals, tails and effect sizes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, logit

from goals.mixed_model._firth import firth_estimates
from goals.mixed_model._saddlepoint import saddlepoint_z
from goals.mixed_model._score_test import Association
from goals.utils._types import Array, Arrays

# Log-odds are kept within this. Beyond it a class is as good as certain, and a weight would vanish.
CERTAIN_LOG_ODDS = 18


def _nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True)
class Likelihood(ABC):
    """`observed` is the outcome and `latent` its linear predictor, where a fit needs them."""

    observed: Array = field(default_factory=_nothing)
    latent: Array = field(default_factory=_nothing)

    # A continuous outcome is centred, has a noise variance to estimate, and takes one regression.
    is_continuous: ClassVar[bool]

    @property
    @abstractmethod
    def fitted(self) -> Array:
        """The expected outcome."""

    @property
    @abstractmethod
    def weights(self) -> Array:
        """Each sample's weight in the next regression of IRLS."""

    @property
    def residuals(self) -> Array:
        return self.observed - self.fitted

    @property
    def working_response(self) -> Array:
        """What the next regression of IRLS fits."""
        return self.latent + self.residuals / self.weights

    @abstractmethod
    def starting_at_zero(self, y: Array) -> Self:
        """Before any fit. `y` is the outcome as a continuous model would see it."""

    def at(self, latent: Array) -> Self:
        return replace(self, latent=latent)

    @abstractmethod
    def step_size(self, change: Array) -> float:
        """How far this change of the linear predictor strains IRLS's quadratic approximation."""

    @abstractmethod
    def dispersion(self, estimate: Array | float, known: Array | float) -> Array | float:
        """The `estimate` from the residuals, unless the outcome's mean fixes its variance."""

    @abstractmethod
    def relative_variances(self, samples: int) -> Array:
        """Of the residuals, under the model, with a mean of 1."""

    def calibrated_z(self, z: Array, x: Array, covariates: Array) -> Array:
        """For the score tests of the columns x, the z whose normal tail is the right p."""
        return z

    def calibrated(
        self, found: Association, x: Array, covariates: Array, information: Array | None
    ) -> Association:
        """The same for z, and for the effect sizes too."""
        return found

    def on_rows(self, rows: Array) -> Self:
        if not len(self.observed):
            return self
        return replace(self, observed=self.observed[rows], latent=self.latent[rows])

    def most_informative_first(self, rows: Array) -> Array:
        return rows

    def to_arrays(self) -> Arrays:
        """What a stored fit needs of it."""
        return {}

    @staticmethod
    def from_arrays(stored: Arrays) -> "Likelihood":
        if "chances" not in stored:
            return Gaussian()
        return Bernoulli(stored.get("cases", _nothing()), logit(stored["chances"]))


@dataclass(frozen=True)
class Gaussian(Likelihood):
    is_continuous = True

    @property
    def fitted(self) -> Array:
        return self.latent

    @property
    def weights(self) -> Array:
        return np.ones(len(self.latent))

    def starting_at_zero(self, y: Array) -> Self:
        return replace(self, observed=y, latent=np.zeros_like(y))

    def step_size(self, change: Array) -> float:
        return 0.0  # the approximation is exact

    def dispersion(self, estimate: Array | float, known: Array | float) -> Array | float:
        return estimate

    def relative_variances(self, samples: int) -> Array:
        return np.ones(samples)


@dataclass(frozen=True)
class Bernoulli(Likelihood):
    """`observed` is 1 for a case, and `latent` the log-odds. A stored fit may lack the former."""

    is_continuous = False

    @property
    def fitted(self) -> Array:
        return expit(self.latent)

    @property
    def weights(self) -> Array:
        return self.fitted * expit(-self.latent)

    def log_likelihood(self, latent: Array) -> float:
        return float(log_expit((2 * self.observed - 1) * latent).sum())

    def starting_at_zero(self, y: Array) -> Self:
        return self.at(np.zeros(len(self.observed)))

    def at(self, latent: Array) -> Self:
        return replace(self, latent=np.clip(latent, -CERTAIN_LOG_ODDS, CERTAIN_LOG_ODDS))

    def step_size(self, change: Array) -> float:
        return float(np.abs(change * np.sqrt(self.weights)).max())

    def dispersion(self, estimate: Array | float, known: Array | float) -> Array | float:
        return known

    def relative_variances(self, samples: int) -> Array:
        return self.weights / self.weights.mean()

    def calibrated_z(self, z: Array, x: Array, covariates: Array) -> Array:
        return saddlepoint_z(z, x, self.fitted, covariates)

    def calibrated(
        self, found: Association, x: Array, covariates: Array, information: Array | None
    ) -> Association:
        """With few cases or carriers, both the normal tail and one Newton step are far off."""
        z = self.calibrated_z(found.z, x, covariates)
        error = found.error.copy()
        np.divide(np.abs(found.slope), np.abs(z), out=error, where=np.abs(z) > 1e-6)
        one_step = Association(z, found.slope, error)
        if not len(self.observed):
            return one_step
        return firth_estimates(one_step, x, self.observed, self.latent, covariates, information)

    def most_informative_first(self, rows: Array) -> Array:
        """The classes take turns, so that any first rows are as balanced as they can be."""
        place_in_class = pd.Series(rows).groupby(self.observed[rows]).cumcount()
        return rows[np.argsort(place_in_class.to_numpy(), kind="stable")]

    def to_arrays(self) -> Arrays:
        return {"chances": self.fitted, "cases": self.observed}
