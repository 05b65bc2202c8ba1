"""Times to an event, with right censoring: Cox's (1972) proportional hazards.

Given the baseline hazard, each row is a Poisson count of 0 or 1, whose mean is its cumulative
hazard. The baseline is estimated afresh at every linear predictor, by Efron's (1977) rule for ties.
So IRLS ends at the maximum of the partial likelihood.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.random import Generator

from goals.mixed_model.families._family import TARGET, Family, Fault
from goals.mixed_model.families._likelihood import nothing
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays, Settings

LEAST_HAZARD = 1e-8  # of a row that left before the first event, and so has no weight
MOST_DESIGN_EFFECT = 10
MOST_COMPARED = 3000  # events; their pairs give the concordance to three digits
# Simulated times are Weibull, with this shape, and this cumulative hazard at their horizon of 1.
SHAPE = 1.5
HAZARD_AT_ONE = 0.5


@dataclass(frozen=True)
class Baseline:
    """
    by_horizon : the cumulative hazard there, at a linear predictor of 0
    own : the same over each row's own time at risk
    log_totals : for each event, ln of the risk set's total hazard; 0 for the other rows
    """

    by_horizon: float
    own: Array
    log_totals: Array


@dataclass(frozen=True)
class Survival(Family):
    """`observed` is 1 if the event was seen at the row's `time`, and `latent` the log hazard."""

    time: Array = field(default_factory=nothing)
    horizon: float = np.inf

    name = "survival"
    title = "survival"
    takes = ("event", "horizon")
    needs = ("event",)
    ratio = "hazard ratio"
    measured: ClassVar[dict[str, str]] = {"concordance": "concordance"}
    scenario: ClassVar[Settings] = {"censoring": "0.5", "time_step": 0.0}

    def response(self, latent: Array) -> Array:
        """The risk of the event by the horizon."""
        hazard = self.baseline.by_horizon * np.exp(np.minimum(latent, self.latent_limit))
        return -np.expm1(-hazard)

    @property
    def score(self) -> Array:
        """The martingale residuals."""
        return self.observed - self.information

    @property
    def information(self) -> Array:
        return np.maximum(self.baseline.own * np.exp(self.latent), LEAST_HAZARD)

    def log_densities(self, latent: Array) -> Array:
        other = self.at(latent)
        return self.observed * other.latent - other.baseline.log_totals

    def design_effects(self, X: Array) -> Array:
        """As its risk sets drift, the baseline takes up part of a column, unknown to the fit."""
        weights = self._row_weights
        X = X - np.average(X, axis=0, weights=self.weights)
        latest_first = np.argsort(-self.time, kind="stable")
        ordered = -self.time[latest_first]
        ends = np.searchsorted(ordered, -self.time, side="right") - 1
        risks = (weights * np.exp(self.latent))[latest_first, None]
        means = ((risks * X[latest_first]).cumsum(axis=0) / risks.cumsum(axis=0))[ends]
        whole = np.maximum(weights * self.information @ X**2, 1e-300)
        left = 1 - weights * self.observed @ means**2 / whole
        return super().design_effects(X) / np.maximum(left, 1 / MOST_DESIGN_EFFECT)

    @property
    def facts(self) -> Settings:
        return {"events": int(self.observed.sum()), "horizon": self.horizon}

    @property
    def strata(self) -> Array | None:
        """A fold can do without censored rows."""
        return self.observed if self.observed.mean() < 0.5 else None

    def measures(self, y: Array, predicted: Array) -> dict[str, float]:
        """Harrell's (1982) C: how often a row has a higher risk than one that outlived it."""
        weights = self._row_weights
        events = np.flatnonzero(self.observed)
        agreeing = pairs = 0.0
        for i in events[:: -(-len(events) // MOST_COMPARED)]:
            later = (y > y[i]) | ((y == y[i]) & (self.observed == 0))
            agreement = (1 + np.sign(predicted[i] - predicted[later])) / 2
            agreeing += weights[i] * (weights[later] @ agreement)
            pairs += weights[i] * weights[later].sum()
        return {"concordance": float(agreeing / pairs) if pairs else 0.5}

    @classmethod
    def quantity(cls, facts: Settings, on_link: bool) -> str:
        if on_link:
            return "log hazard of the event"
        return f"risk of the event (by {facts['target']} = {facts['horizon']:,.12g})"

    @classmethod
    def simulated(cls, latent: Array, scenario: Settings, rng: Generator) -> Arrays:
        until_event = rng.weibull(SHAPE, len(latent)) / (HAZARD_AT_ONE * np.exp(latent)) ** (
            1 / SHAPE
        )
        until_censored = rng.exponential(size=len(latent)) / scenario["censoring"]
        times = np.array([until_event, until_censored])
        if step := scenario["time_step"]:
            times = np.ceil(times / step) * step
        event = 1.0 * (times[0] <= times[1])
        return {TARGET: times.min(axis=0), "event": event, "horizon": np.array(1.0)}

    @classmethod
    def true_response(cls, latent: Array, scenario: Settings) -> Array:
        return -np.expm1(-HAZARD_AT_ONE * np.exp(latent))

    @classmethod
    def _of(cls, columns: Arrays, horizon: float | None) -> Self:
        """The default horizon is the median time, where half of the rows are still followed."""
        time, event = columns[TARGET], columns["event"]
        first, last = time[event > 0].min(), time.max()
        if horizon is None:
            horizon = float(np.clip(float(f"{np.median(time):.2g}"), first, last))
        if not first <= horizon <= last:
            raise InputError(
                f"The horizon {horizon:g} must lie between the first event, at {first:g}, and the "
                f"end of follow-up, at {last:g}. It is in the target's units."
            )
        return cls(event, 0 * event, time=time, horizon=float(horizon))

    @classmethod
    def _faults(cls, columns: Arrays) -> Iterator[Fault]:
        event = columns["event"]
        yield TARGET, columns[TARGET] < 0, "a time to an event cannot be negative"
        yield "event", ~np.isin(event, (0, 1)), "it must be 1 for an event, or 0 if censored"
        if not event.any():
            yield "event", None, "no row has an event, so there is nothing to learn from"

    @property
    def _row_weights(self) -> Array:
        return self.sampling if self.is_weighted else np.ones(len(self.time))

    @cached_property
    def baseline(self) -> Baseline:
        times, moment = np.unique(self.time, return_inverse=True)
        weights = self._row_weights
        risks = weights * np.exp(self.latent)
        at_risk = np.bincount(moment, risks)[::-1].cumsum()[::-1]

        # Of tied events, each in turn sees the others' hazards leave the risk set in equal parts.
        events = np.flatnonzero(self.observed)
        events = events[np.argsort(moment[events], kind="stable")]
        when = moment[events]

        def by_moment(values: Array) -> Array:
            return np.bincount(when, values, len(times))

        tied = by_moment(np.ones(len(when)))[when]
        gone = (np.arange(len(when)) - np.searchsorted(when, when)) / tied
        totals = at_risk[when] - gone * by_moment(risks[events])[when]
        steps = by_moment(weights[events])[when] / tied / totals
        own = by_moment(steps).cumsum()[moment] - self.observed * by_moment(gone * steps)[moment]
        log_totals = np.zeros(len(moment))
        log_totals[events] = by_moment(np.log(totals))[when] / tied
        return Baseline(float(steps[times[when] <= self.horizon].sum()), own, log_totals)
