"""A continuous outcome with normal noise, as in the paper."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from goals.mixed_model.families._family import Family
from goals.utils._types import Array, Arrays, Settings

LEAST_NOISE = 1e-6  # of y's variance


@dataclass(frozen=True)
class Gaussian(Family):
    """It holds y only during a fit, which has taken out the mean and the covariates."""

    name = "continuous"
    title = "a continuous outcome"
    is_linear = True
    has_dispersion = True
    latent_limit = np.inf
    scales: ClassVar[dict[str, bool]] = {"link": False}  # which is y's own
    suits_genomes = True
    measured: ClassVar[dict[str, str]] = {"r2": "R²"}

    def response(self, latent: Array) -> Array:
        return latent

    @property
    def score(self) -> Array:
        return self.observed - self.latent

    @property
    def information(self) -> Array:
        return np.ones(len(self.latent))

    def log_densities(self, latent: Array) -> Array:
        return -((self.observed - latent) ** 2) / 2

    @property
    def events(self) -> float:
        return np.inf

    def starting_at_zero(self, y: Array) -> Self:
        if self.is_weighted:
            return super().starting_at_zero(y)
        return replace(self, observed=y, latent=np.zeros_like(y))

    def step_size(self, change: Array) -> float:
        return 0.0  # the approximation is exact

    def relative_variances(self, samples: int) -> Array:
        return np.ones(samples)

    def measures(self, y: Array, predicted: Array) -> dict[str, float]:
        return {"r2": self._r2(y, predicted)}

    @classmethod
    def quantity(cls, facts: Settings, on_link: bool) -> str:
        scale = f" (on the {facts['transform']} scale)" if "transform" in facts else ""
        return f"predicted {facts['target']}{scale}"

    @classmethod
    def _of(cls, columns: Arrays, horizon: float | None) -> Self:
        return cls()

    def weighted(self, y: Array, sampling: Array) -> Family:
        centre, spread = float(y.mean()), float(y.std()) or 1.0
        standard = (y - centre) / spread
        return WeightedGaussian(standard, 0 * standard, sampling, centre=centre, spread=spread)


@dataclass(frozen=True)
class WeightedGaussian(Gaussian):
    """REML would read sampling weights as precisions. So this is fitted as the other outcomes are,
    in sds of y, and the scale of its weights takes the place of 1/σ²."""

    centre: float = 0.0
    spread: float = 1.0

    is_linear = False

    def response(self, latent: Array) -> Array:
        return self.centre + self.spread * latent

    @property
    def noise_unit(self) -> float:
        return 1 / self.weight_scale

    @property
    def _most_weight_scale(self) -> float:
        return 1 / LEAST_NOISE
