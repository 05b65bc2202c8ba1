"""Cases and controls, with a logit link; and several classes, each against the rest."""

import warnings
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit, log_expit, softmax

from goals.mixed_model._firth import firth_estimates
from goals.mixed_model._saddlepoint import saddlepoint_z
from goals.mixed_model._score_test import Association
from goals.mixed_model.families._family import TARGET, Family
from goals.mixed_model.families._likelihood import LATENT_LIMIT
from goals.utils._errors import Doubtful, InputError
from goals.utils._types import Array, Arrays, Settings

SEPARATED_TAU = 100  # an sd of 10 in the log-odds, which no overlapping classes need
NEARLY_SEPARATED = 0.95  # the share of rows on the right side
MOST_CONSTRAINTS = 5000  # rows; the others lie far on the right side
LEAST_CHANCE = 1e-9  # or one sure mistake would make the log loss infinite


@dataclass(frozen=True)
class Bernoulli(Family):
    """`observed` is 1 for a case, and `latent` the log-odds. A stored fit may lack the former."""

    name = "binary"
    title = "a binary outcome"
    most_labels = 2
    scales: ClassVar[dict[str, bool]] = {"probability": False, "log_odds": True, "link": True}
    ratio = "odds ratio"
    suits_genomes = True
    measured: ClassVar[dict[str, str]] = {"auc": "AUC", "log_loss": "log loss"}

    def response(self, latent: Array) -> Array:
        return expit(latent)

    @property
    def score(self) -> Array:
        return self.observed - expit(self.latent)

    @property
    def information(self) -> Array:
        return expit(self.latent) * expit(-self.latent)

    def log_densities(self, latent: Array) -> Array:
        return log_expit((2 * self.observed - 1) * latent)

    @property
    def events(self) -> float:
        """The rarer class counts, since logistic regression is biased where that is small."""
        return min(cases := float(self.observed.sum()), len(self.observed) - cases)

    def step_size(self, change: Array) -> float:
        return float(np.abs(change * np.sqrt(self.information)).max())

    @property
    def has_exact_tails(self) -> bool:
        return not self.is_weighted

    def calibrated_z(self, z: Array, x: Array, covariates: Array) -> Array:
        return saddlepoint_z(z, x, expit(self.latent), covariates)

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

    def check_covariates(self) -> None:
        separated = np.abs(self.latent) > LATENT_LIMIT - 4
        if separated.all():
            raise InputError(
                "The covariates separate the cases from the controls perfectly, which leaves "
                "nothing to explain. Is the outcome itself among them?"
            )
        if separated.any():
            warnings.warn(
                f"The covariates separate {separated.sum():,} samples perfectly, as a level with "
                f"only cases or only controls does. Those samples inform no score.",
                stacklevel=2,
            )

    def check_features(self, tau: float) -> None:
        if tau > SEPARATED_TAU and ((self.latent > 0) == self.observed).all():
            warnings.warn(self._separation, Doubtful, stacklevel=2)

    def check_separation(self, X: Array) -> None:
        """By a linear programme (Albert and Anderson 1984), if the fit comes close to it."""
        from scipy.optimize import linprog

        if (
            np.mean((self.latent > 0) == self.observed) < NEARLY_SEPARATED
            or self.events < 2 * X.shape[1]
        ):
            return
        columns = np.column_stack([np.ones(len(X)), X, self.latent])
        doubtful = np.argsort((2 * self.observed - 1) * self.latent)[:MOST_CONSTRAINTS]
        margins = ((2 * self.observed - 1)[:, None] * columns)[doubtful]
        free = (None, None)
        if linprog(0 * margins[0], -margins, -np.ones(len(margins)), bounds=free).success:
            warnings.warn(self._separation, Doubtful, stacklevel=2)

    def most_informative_first(self, rows: Array) -> Array:
        """The classes take turns, so that any first rows are as balanced as they can be."""
        place_in_class = pd.Series(rows).groupby(self.observed[rows]).cumcount()
        return rows[np.argsort(place_in_class.to_numpy(), kind="stable")]

    def to_arrays(self) -> Arrays:
        return {"chances": expit(self.latent), "cases": self.observed}

    @property
    def strata(self) -> Array:
        return self.observed

    def measures(self, y: Array, predicted: Array) -> dict[str, float]:
        from sklearn.metrics import roc_auc_score

        area = roc_auc_score(
            y, predicted, sample_weight=self.sampling if self.is_weighted else None
        )
        loss = self._log_loss(np.where(y, predicted, 1 - predicted))
        return {"r2": self._r2(y, predicted), "auc": float(area), "log_loss": loss}

    @classmethod
    def quantity(cls, facts: Settings, on_link: bool) -> str:
        case = str(facts["case"])
        named = f"{facts['target']} = {case}" if case.isdigit() else f"“{case}”"
        return f"{'log-odds' if on_link else 'probability'} of {named}"

    @property
    def _separation(self) -> str:
        return (
            "The features separate the cases from the controls perfectly. The log-odds scores then "
            "have no natural size, and p is unreliable. Is the outcome among the features?"
        )

    def _log_loss(self, of_own_class: Array) -> float:
        return -self._mean(np.log(np.clip(of_own_class, LEAST_CHANCE, 1 - LEAST_CHANCE)))


@dataclass(frozen=True)
class Classes(Bernoulli):
    """`observed` numbers the classes from 0. In each of its `parts` it is 1 for that class."""

    name = "classes"
    title = "several classes"
    most_labels = 20  # each costs a fit and its tests
    suits_genomes = False
    measured: ClassVar[dict[str, str]] = {"log_loss": "log loss", "accuracy": "accuracy"}
    scenario: ClassVar[Settings] = {"classes": 3}

    def parts(self) -> list[Self]:
        codes = np.unique(self.observed)
        return [replace(self, observed=1.0 * (self.observed == code)) for code in codes]

    def measures(self, y: Array, predicted: Array) -> dict[str, float]:
        """`predicted` has a column for each class."""
        loss = self._log_loss(predicted[np.arange(len(y)), y.astype(int)])
        return {"log_loss": loss, "accuracy": self._mean(predicted.argmax(axis=1) == y)}

    @classmethod
    def simulated(cls, latent: Array, scenario: Settings, rng: Generator) -> Arrays:
        limits = _class_chances(latent, scenario["classes"]).cumsum(axis=1)[:, :-1]
        return {TARGET: 1.0 * (rng.random((len(latent), 1)) > limits).sum(axis=1)}

    @classmethod
    def true_response(cls, latent: Array, scenario: Settings) -> Array:
        return _class_chances(latent, scenario["classes"])[:, -1]

    @property
    def _separation(self) -> str:
        return (
            "The features separate a class from the rest perfectly. Its log-odds and odds ratios "
            "then have no natural size, and its p is unreliable."
        )


def _class_chances(latent: Array, classes: int) -> Array:
    """A multinomial logit, in which the signal favours the later classes."""
    return softmax(np.outer(latent, np.linspace(-1, 1, classes)), axis=1)
