"""Counts: negative binomial, with a log link and an exposure."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from numpy.random import Generator
from scipy.special import xlogy

from goals.mixed_model.families._family import TARGET, Family, Fault
from goals.mixed_model.families._likelihood import nothing
from goals.utils._types import Array, Arrays, Settings

MOST_OVERDISPERSION = 1e3


@dataclass(frozen=True)
class Counts(Family):
    """A count has the mean μ = exposure × rate × exp(latent), and the variance μ + αμ².

    `rate` is the whole table's, and `overdispersion` is α.
    """

    exposure: Array = field(default_factory=nothing)
    rate: float = 1.0
    overdispersion: float = 0.0
    is_newtons: bool = False

    name = "count"
    title = "counts"
    takes = ("exposure",)
    has_dispersion = True
    ratio = "rate ratio"
    measured: ClassVar[dict[str, str]] = {
        "deviance": "mean Poisson deviance",
        "deviance_explained": "share of deviance explained",
    }
    scenario: ClassVar[Settings] = {"exposure": "1", "dispersion": 0.5}

    def response(self, latent: Array) -> Array:
        return self.rate * np.exp(np.minimum(latent, self.latent_limit))

    @property
    def score(self) -> Array:
        mean = self._mean_count(self.latent)
        return (self.observed - mean) / (1 + self.overdispersion * mean)

    @property
    def information(self) -> Array:
        mean = self._mean_count(self.latent)
        inflation = 1 + self.overdispersion * mean
        if self.is_newtons:
            return mean * (1 + self.overdispersion * self.observed) / inflation**2
        return mean / inflation

    def for_newton(self) -> Self:
        return replace(self, is_newtons=True)

    def log_densities(self, latent: Array) -> Array:
        mean = self._mean_count(latent)
        alpha = max(self.overdispersion, 1e-12)
        return xlogy(self.observed, mean) - (self.observed + 1 / alpha) * np.log1p(alpha * mean)

    @property
    def facts(self) -> Settings:
        return {"dispersion": self.overdispersion}

    @property
    def strata(self) -> Array | None:
        """A fold can do without zeros."""
        any_event = 1.0 * (self.observed > 0)
        return any_event if any_event.mean() < 0.5 else None

    def measures(self, y: Array, predicted: Array) -> dict[str, float]:
        """Poisson's deviance, which needs no α, and so can be set beside any other model's."""

        def deviance(mean: Array) -> float:
            return 2 * self._mean(xlogy(y, y / mean) - y + mean)

        ours = deviance(self.exposure * predicted)
        one_rate = deviance(self.exposure * self._mean(y) / self._mean(self.exposure))
        return {"deviance": ours, "deviance_explained": 1 - ours / one_rate}

    @classmethod
    def quantity(cls, facts: Settings, on_link: bool) -> str:
        if "exposure" not in facts:
            return f"{'log ' * on_link}expected count of {facts['target']}"
        return f"{'log ' * on_link}rate of {facts['target']} per unit of {facts['exposure']}"

    @classmethod
    def simulated(cls, latent: Array, scenario: Settings, rng: Generator) -> Arrays:
        mean = scenario["exposure"] * np.exp(latent)
        if alpha := scenario["dispersion"]:
            mean = mean * rng.gamma(1 / alpha, alpha, len(latent))
        return {TARGET: 1.0 * rng.poisson(mean), "exposure": scenario["exposure"]}

    @classmethod
    def true_response(cls, latent: Array, scenario: Settings) -> Array:
        return np.exp(latent)

    @classmethod
    def _of(cls, columns: Arrays, horizon: float | None) -> Self:
        y = columns[TARGET]
        exposure = columns.get("exposure", np.ones(len(y)))
        return cls(y, 0 * y, exposure=exposure, rate=float(y.sum() / exposure.sum()))

    @classmethod
    def _faults(cls, columns: Arrays) -> Iterator[Fault]:
        y = columns[TARGET]
        yield TARGET, y < 0, "a count cannot be negative"
        whole = "a count is a whole number (for a rate, give its count and its exposure)"
        yield TARGET, np.abs(y - y.round()) > 1e-6, whole
        yield "exposure", columns.get("exposure", np.ones(1)) <= 0, "an exposure must be positive"
        if not y.any():
            yield TARGET, None, "every count is 0, so there are no events to learn from"

    def _mean_count(self, latent: Array) -> Array:
        return self.exposure * self.response(latent)

    def with_new_spread(self, used_dof: float) -> Self:
        """α maximises the normal pseudo-likelihood (Carroll and Ruppert 1982)."""
        from scipy.optimize import brentq

        mean = self._mean_count(self.latent)
        squares = (self.observed - mean) ** 2 / self._unfitted(used_dof)

        def excess(alpha: float) -> float:
            inflation = 1 + alpha * mean
            return self._mean((squares - mean * inflation) / inflation**2)

        alpha = 0.0 if excess(0) <= 0 else MOST_OVERDISPERSION
        if alpha and excess(alpha) < 0:
            alpha = brentq(excess, 0, alpha, xtol=1e-9, rtol=1e-6)
        return super(Counts, replace(self, overdispersion=alpha)).with_new_spread(used_dof)


def looks_like_counts(y: Array) -> bool:
    """Whole numbers from 0, with most of Poisson's spread and skew, which codes and grades lack."""
    if y.min() != 0 or (y % 1).any() or not y.any():
        return False
    spread = y.var() / y.mean()
    skew = np.mean((y - y.mean()) ** 3) / y.std() ** 3 * np.sqrt(y.mean())
    return bool(spread > 0.75 and skew > 0.5)  # Poisson's are both 1
