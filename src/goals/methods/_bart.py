"""BART by stochtree's MCMC, scored by the mean number of splits on each feature."""

import warnings

import numpy as np

from goals.ground._schema import count
from goals.ground._types import Array
from goals.methods._design import Design, standard_target

TITLE = "BART"
CITATION = "Chipman, George and McCulloch (2010)"
SETTINGS = {"trees": count(200), "burn_in": count(100, minimum=0), "draws": count(1000)}
DIGITS = 9  # a chain would magnify the rounding error of a change of units


def score(
    design: Design, y: Array, *, seed: int, threads: int, trees: int, burn_in: int, draws: int
) -> Array:
    from stochtree import BARTModel

    model = BARTModel()
    with warnings.catch_warnings():
        # These notices concern the grow-from-root warm start, which is switched off.
        warnings.filterwarnings("ignore", message="(?s).*grow-from-root")
        model.sample(
            X_train=design.shared("positive", lambda: _positive(design)),
            y_train=standard_target(y).round(DIGITS),
            num_gfr=0,
            num_burnin=burn_in,
            num_mcmc=draws,
            # One chain is sequential, so further threads would not help.
            general_params={"random_seed": seed, "num_threads": 1},
            mean_forest_params={"num_trees": trees, "sample_sigma2_leaf": False},
        )
    splits = model.forest_container_mean.get_overall_split_counts(design.X.shape[1])
    return np.asarray(splits, dtype=float) / draws


def _positive(design: Design) -> Array:
    """Where a node's values are all negative, stochtree wastes cut points between them and 0."""
    return (design.standard - design.standard.min(axis=0) + 1).round(DIGITS)
