"""Gradient boosting by xgboost, set up like R's gbm, scored by total gain."""

import sys
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from goals.methods._design import Design, Predictor, standard_target
from goals.methods.engines._levels import level_codes
from goals.utils._errors import InputError
from goals.utils._schema import choice, count, fraction
from goals.utils._types import Array

TITLE = "GBM"
CITATION = "Friedman (2001)"
SETTINGS = {
    "trees": count(100),
    "depth": count(1),
    "splits": count(0, minimum=0),
    "learning_rate": fraction(0.1),
    "row_share": fraction(0.5),
    "leaf_size": count(10),
    "binning": choice("auto", "quantiles"),
}


def score(design: Design, y: Array, *, threads: int, binning: str, **options: Any) -> Array:
    matrix, owners = design.shared(f"xgboost_{binning}", lambda: _binned(design, binning, threads))
    booster = _boost(matrix, y, threads=threads, **options)
    gains = np.zeros(design.X.shape[1])
    for name, gain in booster.get_score(importance_type="total_gain").items():
        gains[owners[int(name.removeprefix("f"))]] += gain
    return design.by_feature(gains * y.var())


def predictor(design: Design, y: Array, *, threads: int, binning: str, **options: Any) -> Predictor:
    """On the features themselves, since a shifted value need not be one of their levels."""
    matrix, _ = _binned(design, "quantiles", threads)
    booster = _boost(matrix, y, threads=threads, **options)
    return lambda rows: y.mean() + y.std() * booster.inplace_predict(design.encode(rows))


def _boost(
    matrix: Any,
    y: Array,
    *,
    seed: int,
    threads: int,
    trees: int,
    depth: int,
    splits: int,
    learning_rate: float,
    row_share: float,
    leaf_size: int,
) -> Any:
    matrix.set_label(standard_target(y))  # xgboost makes no split that gains under 10⁻⁶
    parameters: dict[str, Any] = {
        "max_depth": depth,
        "eta": learning_rate,
        "subsample": row_share,
        "min_child_weight": leaf_size,
        "lambda": 0,
        "base_score": 0,
        "seed": seed,
        "nthread": threads,
    }
    if splits:  # R's interaction.depth: so many splits, each of the leaf that gains the most
        limit = depth if depth > 1 else 0
        parameters |= {"grow_policy": "lossguide", "max_leaves": splits + 1, "max_depth": limit}
    return load_xgboost().train(parameters, matrix, num_boost_round=trees)


def load_xgboost() -> Any:
    try:
        import xgboost
    except (ValueError, OSError) as error:  # its own error is a ValueError
        remedy = "run `brew install libomp`" if sys.platform == "darwin" else "install libgomp"
        raise InputError(
            f"GBM and TreeSHAP need xgboost, which could not be loaded. It needs OpenMP: {remedy}, "
            f"or leave gbm and tree_shap out of `methods`."
        ) from error
    return xgboost


def _binned(design: Design, binning: str, threads: int) -> tuple[Any, Array]:
    """xgboost's matrix, and the feature behind each of its columns."""
    xgboost = load_xgboost()
    codes = level_codes(design) if binning == "auto" else None
    features = np.arange(design.X.shape[1])
    if codes is None or not 0 < codes.max() <= 2:
        return xgboost.QuantileDMatrix(design.standard, nthread=threads), features
    # A column for each possible split, which stores only the rows on its rarer side. xgboost
    # finds the same splits, and reads a quarter as many entries.
    sides = np.stack([codes > 0, codes > 1], axis=2).reshape(len(codes), -1)
    sides ^= sides.mean(axis=0) > 0.5
    matrix = xgboost.QuantileDMatrix(csr_matrix(sides).astype(np.float32), nthread=threads)
    return matrix, features.repeat(2)
