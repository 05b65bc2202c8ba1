"""Traits: a signal, population structure, an environment and noise, each at a set share."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.importance._operator import Shifts
from goals.mixed_model.families._family import TARGET
from goals.simulate._formula import Formula
from goals.simulate._noise import Noise, draw_noise
from goals.simulate._outcomes import drawn_family, family_settings, sampled
from goals.simulate._panel import Panel
from goals.simulate._paper_signal import PaperSignal
from goals.simulate._plasmode import PlasmodeSignal
from goals.simulate._shares import has_own_signal, variance_shares
from goals.simulate._signals import ROUNDING, Signal, UserSignal, scale_factor
from goals.utils._types import Array, Arrays, Settings

TRIED = 21  # values of a number, from its least to its greatest


@dataclass(frozen=True)
class Trait:
    """A trait's terms and its truth. `causal` marks the features that have an effect.

    An outcome that is drawn, and not a sum of the terms, is in `columns` with whatever goes with
    it. If it has a link, `response` is the inverse.
    """

    terms: dict[str, Array]
    causal: Array
    signal: Signal
    noise: Noise | None
    prevalence: float | None = None
    columns: Arrays = field(default_factory=dict)
    response: Callable[[Array], Array] | None = None

    @property
    def pairs(self) -> Array:
        return self.signal.pairs

    @property
    def y(self) -> Array:
        """With a prevalence, the terms add up to a liability, and its highest share are cases."""
        return self.columns[TARGET] if self.columns else self._observed(self._total)

    def with_new_noise(self, rng: Generator) -> Arrays:
        noise = self.terms.get("noise", np.zeros(1))
        return {TARGET: self._observed(self._total - noise + rng.choice(noise, len(noise)))}

    def local_scores(self, X: pd.DataFrame, shifts: Shifts) -> Array:
        """The true local scores at the rows X. Those of a binary trait are changes in the chance
        of being a case."""
        scores = np.zeros(X.shape)
        for feature in self.signal.movers.tolist():
            for move in shifts.moves(feature):
                change = self.signal.change(feature, move.applied_to(X))
                if self.prevalence is not None:
                    change = self._chance(change) - self._chance(0.0)
                elif self.response:
                    change = self.response(self._total + change) - self.response(self._total)
                scores[:, feature] += move.weights * change
        return scores

    def acting(self, X: pd.DataFrame) -> Array:
        """Rows × features: whether another value of that feature alone would change the row's f."""
        acts = np.zeros(X.shape, dtype=bool)
        least = ROUNDING * max(np.abs(term).max() for term in self.terms.values())
        for feature in np.flatnonzero(self.signal.causal).tolist():
            column = X.iloc[:, feature]
            values = column.drop_duplicates().sort_values()
            if not isinstance(column.dtype, pd.CategoricalDtype):
                values = values.iloc[np.unique(np.linspace(0, len(values) - 1, TRIED).astype(int))]
            for value in values:
                moved = pd.Series(value, X.index, column.dtype, column.name)
                acts[:, feature] |= np.abs(self.signal.change(feature, moved)) > least
        return acts

    def _observed(self, total: Array) -> Array:
        return total if self.prevalence is None else (total >= self._threshold).astype(float)

    @property
    def _total(self) -> Array:
        return np.sum(list(self.terms.values()), axis=0)

    @property
    def _threshold(self) -> float:
        assert self.prevalence
        total = self._total
        cases = np.clip(round(self.prevalence * len(total)), 1, len(total) - 1)
        return np.sort(total)[-cases]

    def _chance(self, change: Array | float) -> Array:
        shortfall = self._threshold - (self._total - self.terms.get("noise", 0) + change)
        return self.noise.exceeds(shortfall) if self.noise else (shortfall <= 0).astype(float)


def simulate_trait(panel: Panel, scenario: Settings, rng: Generator) -> Trait:
    shares = variance_shares(scenario)
    signal: Signal
    if scenario.get("plasmode"):
        signal = PlasmodeSignal(panel, scenario["plasmode"], rng)
    else:
        signal = (UserSignal if has_own_signal(scenario) else PaperSignal)(panel, scenario, rng)
    terms = dict(signal.terms)
    causal = signal.causal.copy()

    def add_term(term: str, values: Array) -> None:
        terms[term] = (values - values.mean()) * scale_factor(values, term, shares[term])

    if "structure" in shares:
        add_term("structure", panel.components @ rng.standard_normal(panel.components.shape[1]))
    if "environment" in shares:
        add_term("environment", rng.standard_normal(panel.population.max() + 1)[panel.population])
    family = drawn_family(scenario)
    noise = None
    if family:  # which has no noise but its own, and may have no signal either
        terms.setdefault("signal", np.zeros(len(panel.values)))
    elif isinstance(signal, PlasmodeSignal):
        noise = signal.noise
    elif "noise" in shares:
        noise = draw_noise(panel, scenario, shares["noise"], rng)
    if noise:
        terms["noise"] = noise.values
    if noise and scenario.get("prevalence") and scenario.get("noise_scale"):
        # A wider noise changes the chance of passing the threshold, so these have an effect too.
        widening = Formula(scenario["noise_scale"], scenario.get("arguments"))
        causal[list(widening.features(panel.labels).values())] = True
    trait = Trait(terms, causal, signal, noise, scenario.get("prevalence"))
    draw: Callable[[], Arrays] = partial(trait.with_new_noise, rng)
    if family:
        settings = family_settings(family, scenario, panel.frame)
        draw = partial(family.simulated, np.sum(list(terms.values()), axis=0), settings, rng)
        trait = replace(trait, response=partial(family.true_response, scenario=settings))
    if scenario.get("sampling"):
        return replace(trait, columns=sampled(draw, scenario, panel.frame, rng))
    return replace(trait, columns=draw()) if family else trait
