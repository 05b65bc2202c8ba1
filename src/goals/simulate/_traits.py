"""Traits: additive, interaction, subpopulation, structure and noise terms, each at a set share."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.random import Generator

from goals.ground._errors import InputError, suggestion
from goals.ground._types import Array, Settings
from goals.simulate._panel import Panel


@dataclass(frozen=True)
class Trait:
    """A trait's terms and its truth. `causal` marks the features that have an effect."""

    terms: dict[str, Array]
    causal: Array
    pairs: Array
    prevalence: float | None = None

    @property
    def y(self) -> Array:
        """With a prevalence, the terms add up to a liability, and its highest share are cases."""
        total = np.sum(list(self.terms.values()), axis=0)
        if self.prevalence is None:
            return total
        cases = np.clip(round(self.prevalence * len(total)), 1, len(total) - 1)
        return (total >= np.sort(total)[-cases]).astype(float)


def variance_shares(scenario: Settings) -> dict[str, float]:
    v2, rho = scenario["v2"], scenario["rho"]
    limited = v2 * scenario["subpopulation"]["share"] if scenario["subpopulation"] else 0.0
    return {
        "additive": rho * (v2 - limited),
        "interaction": (1 - rho) * (v2 - limited),
        "subpopulation": limited,
        "structure": scenario["structure"],
        "environment": scenario.get("environment", 0.0),
        "noise": 1 - v2 - scenario["structure"] - scenario.get("environment", 0.0),
    }


def simulate_trait(panel: Panel, scenario: Settings, rng: Generator) -> Trait:
    X = panel.standardized
    shares = {term: share for term, share in variance_shares(scenario).items() if share > 1e-12}
    chosen = _choose_causal(panel, scenario["causal"], rng)
    causal = np.zeros(X.shape[1], dtype=bool)
    pairs = np.empty((0, 2), dtype=int)

    def effects(size: int) -> Array:
        return np.ones(size) if scenario["effects"] == "equal" else rng.standard_normal(size)

    terms = {}
    if "additive" in shares:
        named = scenario["additive"]
        additive = chosen if named == "all" else locate_features(panel, named)
        terms["additive"] = X[:, additive] @ effects(len(additive))
        causal[additive] = True
    if "interaction" in shares:
        pairs = _choose_pairs(panel, scenario, chosen, rng)
        terms["interaction"] = (X[:, pairs[:, 0]] * X[:, pairs[:, 1]]) @ effects(len(pairs))
        causal[pairs.ravel()] = True
    if "subpopulation" in shares:
        limited = locate_features(panel, scenario["subpopulation"]["features"])
        members = panel.population == scenario["subpopulation"]["population"]
        terms["subpopulation"] = members * (X[:, limited] @ effects(len(limited)))
        causal[limited] = True
    if "structure" in shares:
        terms["structure"] = panel.components @ rng.standard_normal(panel.components.shape[1])
    if "environment" in shares:
        terms["environment"] = rng.standard_normal(panel.population.max() + 1)[panel.population]
    if "noise" in shares:
        terms["noise"] = rng.standard_normal(len(X))
    scaled = {term: _scale(terms[term], term, shares[term]) for term in terms}
    return Trait(scaled, causal, pairs, scenario.get("prevalence"))


def locate_features(panel: Panel, features: list[int | str]) -> Array:
    """Column positions of features given by name, or by number counting from 1."""
    names = panel.names.tolist()
    for feature in features:
        if isinstance(feature, str) and feature not in names:
            raise InputError(f"The design has no feature {feature!r}. {suggestion(feature, names)}")
        if isinstance(feature, int) and feature > len(names):
            raise InputError(f"There is no feature {feature}: the design has {len(names)}.")
    return np.array([names.index(f) if isinstance(f, str) else f - 1 for f in features], dtype=int)


def _choose_causal(panel: Panel, causal: str | int | list[int | str], rng: Generator) -> Array:
    if isinstance(causal, str):
        return np.arange(len(panel.names))
    if isinstance(causal, list):
        return locate_features(panel, causal)
    if causal > len(panel.names):
        raise InputError(f"{causal} causal features are too many: there are {len(panel.names)}.")
    return rng.choice(len(panel.names), causal, replace=False)


def _choose_pairs(panel: Panel, scenario: Settings, causal: Array, rng: Generator) -> Array:
    rule = scenario["interactions"]
    if rule == "all":
        pairs = list(combinations(causal, 2))
    elif rule == "disjoint":
        pairs = list(rng.permutation(causal)[: len(causal) // 2 * 2].reshape(-1, 2))
    elif rule == "hubs":
        hubs, partners = np.split(rng.permutation(causal), [scenario["hubs"]])
        pairs = list(product(hubs, partners))
    else:
        pairs = [tuple(locate_features(panel, pair)) for pair in rule]
    return np.sort(np.array(pairs, dtype=int).reshape(-1, 2), axis=1)


def _scale(values: Array, term: str, share: float) -> Array:
    if np.ptp(values) == 0:
        raise InputError(f"The {term} term is constant, so it cannot explain {share:g} of y.")
    return (values - values.mean()) * np.sqrt(share / values.var())
