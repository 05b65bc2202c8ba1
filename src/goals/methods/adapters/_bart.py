"""BART by MCMC, scored by the mean number of splits on each feature."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from goals.methods._design import Design, Predictor, standard_target
from goals.utils._schema import choice, count
from goals.utils._types import Array

TITLE = "BART"
CITATION = "Chipman, George and McCulloch (2010)"
SETTINGS = {
    "trees": count(200),
    "burn_in": count(100, minimum=0),
    "draws": count(1000),
    "engine": choice("auto", "stochtree"),
}
DIGITS = 9  # a chain would magnify the rounding error of a change of units
# A longer chain is thinned to about this. Neighbouring draws are nearly the same, and predicting
# from each takes far longer than sampling it.
PREDICTED_DRAWS = 200
STEPS = 2**20  # over a feature's range


@dataclass(frozen=True)
class Means:
    """Posterior means. The fit and σ are in standard deviations of y."""

    splits: Array
    fitted: Array
    sigma: float


def score(design: Design, y: Array, *, seed: int, threads: int, **options: Any) -> Array:
    """One chain is sequential, so further threads would not help."""
    return design.by_feature(run_chain(design, y, seed=seed, **options).splits)


def predictor(design: Design, y: Array, *, threads: int, engine: str, **options: Any) -> Predictor:
    """Posterior draws. They are always stochtree's, since our sampler keeps no trees."""
    thinning = max(options["draws"] // PREDICTED_DRAWS, 1)
    model = _library_chain(design, y, thinning=thinning, **options)

    def predict(rows: Any) -> Array:
        draws = model.predict(_positive(design, design.encode(rows)), terms="y_hat")
        return y.mean() + y.std() * draws.T

    return predict


def run_chain(
    design: Design, y: Array, *, seed: int, trees: int, burn_in: int, draws: int, engine: str
) -> Means:
    if engine == "auto":
        from goals.methods.engines._tree_sampler import sample

        columns = design.shared("steps", lambda: _in_steps(design.X))
        target = standard_target(y).round(DIGITS)
        return Means(*sample(columns, target, trees, burn_in, draws, np.random.default_rng(seed)))
    model = _library_chain(design, y, seed=seed, trees=trees, burn_in=burn_in, draws=draws)
    splits = model.forest_container_mean.get_overall_split_counts(design.X.shape[1])
    sigma = np.sqrt(model.global_var_samples).mean()
    return Means(np.asarray(splits, dtype=float) / draws, model.y_hat_train.mean(axis=1), sigma)


def _library_chain(
    design: Design, y: Array, *, seed: int, trees: int, burn_in: int, draws: int, thinning: int = 1
) -> Any:
    from stochtree import BARTModel

    model = BARTModel()
    with warnings.catch_warnings():
        # These notices concern the grow-from-root warm start, which is switched off.
        warnings.filterwarnings("ignore", message="(?s).*grow-from-root")
        model.sample(
            X_train=design.shared("positive", lambda: _positive(design, design.standard)),
            y_train=standard_target(y).round(DIGITS),
            num_gfr=0,
            num_burnin=burn_in,
            num_mcmc=draws // thinning,
            general_params={"random_seed": seed, "num_threads": 1, "keep_every": thinning},
            mean_forest_params={"num_trees": trees, "sample_sigma2_leaf": False},
        )
    return model


def _in_steps(X: Array) -> Array:
    """Features × samples, as whole numbers, whose extremes are much faster to find."""
    span = np.ptp(X, axis=0)
    steps = np.rint((X - X.min(axis=0)) * (STEPS / np.where(span > 0, span, 1)))
    return np.ascontiguousarray(steps.T, dtype=np.int32)


def _positive(design: Design, rows: Array) -> Array:
    """Where a node's values are all negative, stochtree wastes cut points between them and 0."""
    return (rows - design.standard.min(axis=0) + 1).round(DIGITS)
