"""The paper's signal: sums and products of standardised features, each kind at a set share."""

from itertools import combinations, product

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.simulate._panel import Panel
from goals.simulate._shares import uses_causal, variance_shares
from goals.simulate._signals import Signal, scale_factor
from goals.utils._errors import InputError
from goals.utils._types import Array, Settings


class PaperSignal(Signal):
    """A category counts as the number of its level."""

    def __init__(self, panel: Panel, scenario: Settings, rng: Generator) -> None:
        self.panel = panel
        self.terms = {}
        X = panel.standardized
        shares = variance_shares(scenario)
        self.causal = np.zeros(X.shape[1], dtype=bool)
        self.pairs = np.empty((0, 2), dtype=int)
        self._slopes, self._member_slopes = np.zeros((2, X.shape[1]))
        self._pair_effects = np.empty(0)
        self._members = np.zeros(len(X), dtype=bool)
        chosen = _choose_causal(panel, scenario, rng)

        def add_term(term: str, columns: Array, rows: Array | int = 1) -> Array:
            """It returns the columns' effects, as scaled."""
            count = columns.shape[1]
            effects = (
                np.ones(count) if scenario["effects"] == "equal" else rng.standard_normal(count)
            )
            values = rows * (columns @ effects)
            factor = scale_factor(values, term, shares[term])
            self.terms[term] = (values - values.mean()) * factor
            return np.multiply(effects, factor)

        if "additive" in shares:
            named = scenario["additive"]
            additive = chosen if named == "all" else panel.locate(named)
            self._slopes[additive] = add_term("additive", X[:, additive])
            self.causal[additive] = True
        if "interaction" in shares:
            self.pairs = _choose_pairs(panel, scenario, chosen, rng)
            products = X[:, self.pairs[:, 0]] * X[:, self.pairs[:, 1]]
            self._pair_effects = add_term("interaction", products)
            self.causal[self.pairs.ravel()] = True
        if "subpopulation" in shares:
            limited = panel.locate(scenario["subpopulation"]["features"])
            self._members = panel.population == scenario["subpopulation"]["population"]
            self._member_slopes[limited] = add_term("subpopulation", X[:, limited], self._members)
            self.causal[limited] = True

    def change(self, feature: int, column: pd.Series) -> Array:
        """f is linear in each feature, given the others."""
        slope = self._slopes[feature] + self._members * self._member_slopes[feature]
        for this, other in (self.pairs.T, self.pairs.T[::-1]):
            paired = this == feature
            slope = slope + self.panel.standardized[:, other[paired]] @ self._pair_effects[paired]
        new = column.cat.codes if feature in self.panel.levels else column
        old = self.panel.values[:, feature].astype(float)
        return slope * (new.to_numpy() - old) / old.std()


def _choose_causal(panel: Panel, scenario: Settings, rng: Generator) -> Array:
    causal = scenario["causal"]
    features = len(panel.names)
    if isinstance(causal, str):
        return np.arange(features)
    # A count that fits is drawn even where nothing uses it, or the later draws would change.
    if isinstance(causal, int) and causal <= features:
        return rng.choice(features, causal, replace=False)
    if not uses_causal(scenario):
        return np.empty(0, dtype=int)
    if isinstance(causal, list):
        return panel.locate(causal)
    raise InputError(f"{causal} causal features are too many: there are {features}.")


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
        pairs = [tuple(panel.locate(pair)) for pair in rule]
    return np.sort(np.array(pairs, dtype=int).reshape(-1, 2), axis=1)
