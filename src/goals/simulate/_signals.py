"""A trait's signal: the true function f of the features, and which of them it depends on."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.simulate._formula import Formula
from goals.simulate._names import locate
from goals.simulate._panel import Panel
from goals.utils._errors import InputError, examples
from goals.utils._types import Array, Settings
from goals.utils._user_code import call_function

ROUNDING = 1e-9  # a change below this share of the signal's largest value is no change
FEWEST_PROBES = 2000  # rows on which pairs are sought, so that a rare interaction shows
SHUFFLES = 20  # that must all change nothing, before a named feature counts as having no effect
Function = Callable[[pd.DataFrame], Array]


class Signal(ABC):
    """`terms` add up to f, each at its share of the trait's variance. `causal` marks the features
    that f depends on, and `pairs` holds the positions of those that interact."""

    terms: dict[str, Array]
    causal: Array
    pairs: Array

    @property
    def movers(self) -> Array:
        """The positions of the features whose shifts might change f."""
        return np.flatnonzero(self.causal)

    @abstractmethod
    def change(self, feature: int, column: pd.Series) -> Array:
        """How f changes in each row when one feature takes these values, in its own units."""


def scale_factor(values: Array, term: str, share: float) -> float:
    """What gives a term this share of the trait's variance."""
    if np.ptp(values) == 0:
        raise InputError(f"The {term} term is constant, so it cannot explain {share:g} of y.")
    return np.sqrt(share / values.var())


class FunctionSignal(Signal):
    """A signal that is known only as a function of rows, so that its truth is found by trial."""

    def __init__(self, X: pd.DataFrame, key: str) -> None:
        self.X = X
        self.key = key
        self.causal = np.zeros(X.shape[1], dtype=bool)
        self.pairs = np.empty((0, 2), dtype=int)
        self.terms = {}

    def adopt(
        self, function: Function, named: Any, probes: Generator, share: float | None = None
    ) -> None:
        """It may use the `named` features. With a `share`, it is scaled to explain that of y."""
        self._function = function
        self._values = self._at(self.X, "rows of the design")
        self._factor = 1.0 if share is None else scale_factor(self._values, self.key, share)
        self.terms = {"signal": (self._values - self._values.mean()) * self._factor}
        self._tolerance = ROUNDING * np.abs(self._values).max()
        self._named = np.unique(named)
        if self.key == "function":
            self._check_named(probes)
        self.pairs = self._interacting_pairs(probes)
        self.causal[self.pairs.ravel()] = True
        for feature in self._named[~self.causal[self._named]]:
            self.causal[feature] = self._depends_on(feature, probes)

    @property
    def movers(self) -> Array:
        """A threshold beyond the data makes no feature causal, but a shift may cross it."""
        return self._named if self.terms else np.empty(0, dtype=int)

    def change(self, feature: int, column: pd.Series) -> Array:
        moved = self.X.copy()
        moved.isetitem(feature, column)
        # Beside the design's own rows, whose values show if a row depends on the others.
        both = pd.concat([self.X, moved], ignore_index=True)
        before, after = np.split(self._at(both, f"rows with {column.name!r} shifted"), 2)
        if np.abs(before - self._values).max() > self._tolerance:
            raise InputError(
                "function: a row's value depends on the other rows, as it does if the function "
                "standardises X or draws numbers without its seed. So it has no local scores."
            )
        return (after - before) * self._factor

    def _at(self, X: pd.DataFrame, which: str) -> Array:
        values = self._function(X)
        if (undefined := np.sum(~np.isfinite(values))) > 0:
            raise InputError(
                f"{self.key}: it is undefined or infinite in {undefined:,} {which}. Is there a "
                f"logarithm or root of a negative number, or a division by 0?"
            )
        return values

    def _depends_on(self, feature: int, rng: Generator) -> bool:
        return any(
            self._changes(np.array([feature]), rng.permutation(len(self.X)))
            for _ in range(SHUFFLES)
        )

    def _changes(self, features: Array, order: Array) -> bool:
        shuffled = self._function(_with_rows(self.X, self.X.iloc[order], features))
        return not np.allclose(shuffled, self._values, rtol=0, atol=self._tolerance)

    def _check_named(self, rng: Generator) -> None:
        """Shuffling the features that the function calls idle must change nothing."""
        idle = np.setdiff1d(np.arange(self.X.shape[1]), self._named)
        changes = partial(self._changes, order=rng.permutation(len(self.X)))
        if changes(idle[:0]):
            raise InputError("function: it gives other values on each call. Draw from its `seed`.")
        if changes(idle):
            used = [self.X.columns[j] for j in idle if changes(np.array([j]))]
            raise InputError(
                f"function: its values depend on {examples(used) or 'features'} that it does not "
                f"list as causal."
            )

    def _interacting_pairs(self, rng: Generator) -> Array:
        """Two features interact if changing both is not the sum of changing each."""
        # Whole shuffles keep each column's mean and sd, which a function may use.
        copies = -(-FEWEST_PROBES // len(self.X)) if self.key != "function" else 1
        rows = np.tile(np.arange(len(self.X)), copies)
        start = self.X.iloc[rows].reset_index(drop=True)
        donors = self.X.iloc[rng.permutation(rows)]
        base = self._function(start)
        features = self._named.tolist()

        def change(*moved: int) -> Array:
            return self._function(_with_rows(start, donors, np.array(moved))) - base

        with np.errstate(invalid="ignore"):  # a mix of two rows may lie outside f's domain
            alone = {j: change(j) for j in features}
            pairs = [
                (j, k)
                for j, k in combinations(features, 2)
                if (np.abs(change(j, k) - alone[j] - alone[k]) > self._tolerance).any()
            ]
        return np.array(pairs, dtype=int).reshape(-1, 2)


class UserSignal(FunctionSignal):
    """A scenario's `formula` or `function`, scaled to explain v² of the trait."""

    def __init__(self, panel: Panel, scenario: Settings, rng: Generator) -> None:
        super().__init__(panel.frame, "formula" if scenario.get("formula") else "function")
        # It is drawn even without a signal, so that every v² of a sweep has the same noise.
        seed = int(rng.integers(2**31))
        if scenario["v2"]:
            build = _from_formula if self.key == "formula" else _from_function
            function, named = build(scenario, self.X, seed)
            self.adopt(function, named, np.random.default_rng(seed), scenario["v2"])


def _from_formula(scenario: Settings, X: pd.DataFrame, seed: int) -> tuple[Function, list[int]]:
    formula = Formula(scenario["formula"], scenario.get("arguments"))
    return formula, list(formula.features(list(X.columns)).values())


def _from_function(scenario: Settings, X: pd.DataFrame, seed: int) -> tuple[Function, list[int]]:
    reference = scenario["function"]

    def call(rows: pd.DataFrame) -> tuple[Array, Any]:
        arguments = scenario.get("arguments") or {}
        result = call_function(reference, rows.copy(), seed=seed, arguments=arguments)
        if not isinstance(result, tuple) or len(result) != 2:
            raise InputError(
                f"function: {reference} must return two things: a number for each row, and a list "
                f"of the causal features."
            )
        values = np.asarray(result[0], dtype=float)
        if values.shape != (len(rows),):
            raise InputError(
                f"function: {reference} gave values of shape {values.shape} for {len(rows):,} rows."
            )
        return values, result[1]

    causal = call(X)[1]
    listed = [causal] if isinstance(causal, str) else list(causal)
    if not listed or not all(isinstance(name, str) for name in listed):
        raise InputError(
            f"function: {reference} must list the causal features by name, as in "
            f"[{X.columns[0]!r}], but gave [{examples(listed)}]."
        )
    return lambda rows: call(rows)[0], locate(list(X.columns), listed).tolist()


def _with_rows(X: pd.DataFrame, donors: pd.DataFrame, features: Array) -> pd.DataFrame:
    """X, with these features taken from the rows of `donors`."""
    mixed = X.copy(deep=False)
    for feature in features:
        mixed.isetitem(feature, donors.iloc[:, feature].array)
    return mixed
