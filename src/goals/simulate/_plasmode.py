"""A plasmode simulation (Franklin et al. 2014): real features, and a true f that was learnt from
the real outcome, on a random share of them. The noise is that fit's residuals, shuffled."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.simulate._noise import Noise
from goals.simulate._panel import Panel
from goals.simulate._signals import Function, FunctionSignal
from goals.utils._errors import InputError
from goals.utils._types import Array, Settings

MOST_ROWS = 2000  # to learn from, so that a replicate of a long table is quick too
FEWEST_ROWS = 20  # the trees need two leaves of ten


class PlasmodeSignal(FunctionSignal):
    """y is in standard deviations of the real outcome."""

    def __init__(self, panel: Panel, settings: Settings, rng: Generator) -> None:
        super().__init__(panel.frame, "plasmode")
        y = _outcome(panel, settings)
        count = self.X.shape[1]
        seed = int(rng.integers(2**31))
        chosen = np.sort(rng.permutation(count)[: max(int(settings["share"] * count + 1e-9), 1)])
        known = np.flatnonzero(~np.isnan(y))
        rows = rng.permutation(known)[:MOST_ROWS]
        function = _learnt(self.X, chosen, rows, y[rows], settings["learner"], seed)
        self.adopt(function, chosen, np.random.default_rng(seed))
        residuals = (y - function(self.X))[known]
        residuals -= residuals.mean()
        shuffled = rng.permutation(np.resize(rng.permutation(residuals), len(y)))
        self.noise = Noise(shuffled, _Empirical(residuals), 0.0, np.ones(len(y)))


class _Empirical:
    def __init__(self, values: Array) -> None:
        self.ordered = np.sort(values)

    def sf(self, limits: Array) -> Array:
        return 1 - np.searchsorted(self.ordered, limits) / len(self.ordered)


def _outcome(panel: Panel, settings: Settings) -> Array:
    name = settings["target"]
    y = panel.outcomes[panel.outcome_names.tolist().index(name)]
    if settings["transform"] == "log":
        if np.nanmin(y) <= 0:
            raise InputError(f"plasmode: {name!r} falls to {np.nanmin(y):g}, which has no log.")
        y = np.log(y)
    if np.sum(~np.isnan(y)) < FEWEST_ROWS or not np.nanstd(y):
        raise InputError(f"plasmode: {name!r} must vary, and be known in {FEWEST_ROWS} rows.")
    return (y - np.nanmean(y)) / np.nanstd(y)


def _learnt(
    X: pd.DataFrame, chosen: Array, rows: Array, y: Array, learner: str, seed: int
) -> Function:
    from sklearn.ensemble import GradientBoostingRegressor
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    def columns(table: pd.DataFrame) -> Array:
        return pd.get_dummies(table.iloc[:, chosen]).to_numpy(float)

    centre = columns(X).mean(axis=0)
    spread = columns(X).std(axis=0)
    spread[spread == 0] = np.inf  # a level that no drawn row has
    model: Any = GradientBoostingRegressor(learning_rate=0.07, subsample=0.5, min_samples_leaf=10)
    if learner == "network":
        model = MLPRegressor(hidden_layer_sizes=(32,), activation="tanh", solver="lbfgs", alpha=1.0)
    with warnings.catch_warnings(category=ConvergenceWarning, action="ignore"):  # any f will do
        model.set_params(random_state=seed).fit((columns(X)[rows] - centre) / spread, y)
    return lambda table: model.predict((columns(table) - centre) / spread)
