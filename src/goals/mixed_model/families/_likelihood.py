"""What a fit or a test may ask of an outcome: its link, weights, residuals and tails."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import ClassVar, Self

import numpy as np

from goals.mixed_model._score_test import Association
from goals.utils._types import Array, Arrays

LATENT_LIMIT = 18  # beyond it an event is as good as certain or impossible, and a weight vanishes
SETTLED_SPREAD = 0.05  # a relative change in the rows' total weight that moves no result
MOST_LEVERAGE = 0.9


def nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True)
class Likelihood(ABC):
    """
    observed, latent : the outcome and its linear predictor, where a fit needs them
    sampling : the rows' sampling weights, with a mean of 1; empty if they are equal
    weight_scale : by what those are multiplied, so that the fit knows how much they tell
    """

    observed: Array = field(default_factory=nothing)
    latent: Array = field(default_factory=nothing)
    sampling: Array = field(default_factory=nothing)
    weight_scale: float = 1.0

    # One regression fits it, once y is centred, and estimates its noise too. The rest take IRLS.
    is_linear: ClassVar[bool] = False
    # Its mean does not fix its variance, which a test must therefore measure beside the effect.
    has_dispersion: ClassVar[bool] = False
    latent_limit: ClassVar[float] = LATENT_LIMIT

    @abstractmethod
    def response(self, latent: Array) -> Array:
        """What is predicted and scored: the inverse of the link."""

    @property
    @abstractmethod
    def score(self) -> Array:
        """Each row's slope of the log likelihood in its linear predictor."""

    @property
    @abstractmethod
    def information(self) -> Array:
        """The variance of each row's score."""

    @abstractmethod
    def log_densities(self, latent: Array) -> Array:
        """Each row's, up to a constant."""

    @property
    def events(self) -> float:
        """How many there are to learn from. They limit the size of a model, as the rows do."""
        return float(self.observed.sum())

    @property
    def is_weighted(self) -> bool:
        return bool(len(self.sampling))

    @property
    def weights(self) -> Array:
        """Each row's weight in the next regression of IRLS."""
        return self._counted(self.information)

    @property
    def residuals(self) -> Array:
        return self._counted(self.score)

    @property
    def working_response(self) -> Array:
        """What the next regression of IRLS fits."""
        return self.latent + self.score / self.information

    def log_likelihood(self, latent: Array) -> float:
        return float(self._counted(self.log_densities(latent)).sum())

    def at(self, latent: Array) -> Self:
        return replace(self, latent=np.clip(latent, -self.latent_limit, self.latent_limit))

    def for_newton(self) -> Self:
        """With the observed information in place of the expected, where the two differ."""
        return self

    def starting_at_zero(self, y: Array) -> Self:
        """Before any fit. `y` is the outcome as a linear model would see it."""
        return self.at(np.zeros(len(self.observed))).with_new_spread(1)

    def step_size(self, change: Array) -> float:
        """How far this change of the linear predictor strains IRLS's quadratic approximation.

        Under a log link any rise does, but a fall only in a row that has weight to lose.
        """
        return float(np.maximum(change, -change * np.sqrt(np.minimum(self.weights, 1))).max())

    def with_spread(self, used_dof: float) -> Self:
        """With its own spread estimated from these residuals; itself, if that changes little."""
        other = self.with_new_spread(used_dof)
        is_settled = abs(np.log(other.weights.sum() / self.weights.sum())) < SETTLED_SPREAD
        return self if is_settled else other

    def dispersion(self, estimate: Array | float, known: Array | float) -> Array | float:
        """The `estimate` from a regression's residuals, unless the weights fix the variance."""
        return estimate if self.is_linear else known

    @property
    def noise_unit(self) -> float:
        """The noise's variance that the setting `noise` is measured in, times τ."""
        return 1.0

    def relative_variances(self, samples: int) -> Array:
        """Of the residuals, under the model, with a mean of 1."""
        return self.weights / self.weights.mean()

    @property
    def white_variances(self) -> Array:
        """Of the whitened residuals. A row that stands for many is no more precise for that."""
        if not self.is_weighted:
            return np.ones(len(self.latent))
        return self.sampling / np.average(self.sampling, weights=self.weights)

    def design_effects(self, X: Array) -> Array:
        """By what factor a fit understates the variance of each column's slope (Kish 1965)."""
        if not self.is_weighted:
            return np.ones(X.shape[1])
        squares = (X - np.average(X, axis=0, weights=self.weights)) ** 2
        assumed = np.maximum(self.weights @ squares, 1e-300)
        return np.maximum(self.weights * self.white_variances @ squares / assumed, 1)

    @property
    def has_exact_tails(self) -> bool:
        """Whether `calibrated_z` knows a score's whole distribution."""
        return False

    def calibrated_z(self, z: Array, x: Array, covariates: Array) -> Array:
        """For the score tests of the columns x, the z whose normal tail is the right p."""
        return z

    def calibrated(
        self, found: Association, x: Array, covariates: Array, information: Array | None
    ) -> Association:
        """The same for z, and for the effect sizes too."""
        return found

    def check_covariates(self) -> None:  # noqa: B027 (most outcomes have nothing to check)
        """At the fit of the covariates alone."""

    def check_features(self, tau: float) -> None:  # noqa: B027
        """At the whole fit, whose prior has this variance."""

    def check_separation(self, X: Array) -> None:  # noqa: B027
        """At any fit to a table with these columns."""

    def mapped(self, rows_of: Callable[[Array], Array]) -> Self:
        """With this applied to all that it holds for each row."""
        held = {each.name: getattr(self, each.name) for each in fields(self)}
        by_row = {name: v for name, v in held.items() if isinstance(v, np.ndarray) and len(v)}
        return replace(self, **{name: rows_of(values) for name, values in by_row.items()})  # type: ignore[arg-type]

    def on_rows(self, rows: Array) -> Self:
        return self.mapped(lambda values: values[rows])

    def most_informative_first(self, rows: Array) -> Array:
        return rows

    def to_arrays(self) -> Arrays:
        """What a genome's stored fit needs of it."""
        return {}

    def _counted(self, values: Array) -> Array:
        return self.weight_scale * self.sampling * values if self.is_weighted else values

    def with_new_spread(self, used_dof: float) -> Self:
        """Weights are scaled so that the scores vary as much as the information says, as in Rao
        and Scott's (1981) correction. Their own total is arbitrary."""
        if not self.is_weighted:
            return self
        variance = np.sum((self.sampling * self.score) ** 2 / self._unfitted(used_dof))
        scale = self.sampling @ self.information / max(variance, 1e-300)
        return replace(self, weight_scale=min(float(scale), self._most_weight_scale))

    @property
    def _most_weight_scale(self) -> float:
        """At which the lightest row counts as one."""
        return float(1 / self.sampling.min())

    def _unfitted(self, used_dof: float) -> Array:
        """One less each row's leverage, which is taken to follow its weight."""
        return 1 - np.minimum(used_dof * self.weights / self.weights.sum(), MOST_LEVERAGE)
