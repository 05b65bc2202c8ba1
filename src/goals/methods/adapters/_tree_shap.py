"""TreeSHAP on gradient-boosted trees, scored by the mean magnitude of the Shapley values."""

from collections.abc import Collection

import numpy as np

from goals.methods._design import Design, standard_target
from goals.methods.adapters._gbm import load_xgboost
from goals.utils._schema import count, fraction
from goals.utils._types import Array, Arrays

TITLE = "TreeSHAP"
CITATION = "Lundberg et al. (2020)"
SETTINGS = {
    "trees": count(200),
    "depth": count(4),
    "learning_rate": fraction(0.05),
    "row_share": fraction(0.8),
    "leaf_size": count(5),
}
GIVES = ("attributions", "pairs")


def result(
    design: Design,
    y: Array,
    wanted: Collection[str],
    *,
    seed: int,
    threads: int,
    trees: int,
    depth: int,
    learning_rate: float,
    row_share: float,
    leaf_size: int,
) -> Arrays:
    xgboost = load_xgboost()
    matrix = xgboost.DMatrix(design.standard, standard_target(y), nthread=threads)
    parameters = {
        "max_depth": depth,
        "eta": learning_rate,
        "subsample": row_share,
        "min_child_weight": leaf_size,
        "seed": seed,
        "nthread": threads,
    }
    booster = xgboost.train(parameters, matrix, num_boost_round=trees)
    by_column = booster.predict(matrix, pred_contribs=True)[:, :-1]  # the last is the intercept
    values = design.by_feature(by_column.astype(float))
    found = {"scores": np.abs(values).mean(axis=0) * y.std()}
    if "attributions" in wanted:
        found["attributions"] = values * y.std()
    if "pairs" in wanted:
        by_columns = booster.predict(matrix, pred_interactions=True)[:, :-1, :-1]
        joint = design.by_feature(design.by_feature(by_columns).swapaxes(1, 2))
        found["pairs"] = np.abs(joint).mean(axis=0, dtype=float) * y.std()
    return found
