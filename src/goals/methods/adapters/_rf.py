"""A random forest with the settings of R's randomForest, scored by the decrease in RSS."""

from typing import Any

import numpy as np

from goals.methods._design import Design, Predictor, standard_target
from goals.methods.engines._levels import level_codes
from goals.utils._schema import choice, count, fraction
from goals.utils._types import Array

TITLE = "RF"
CITATION = "Breiman (2001)"
SETTINGS = {
    "trees": count(500),
    "feature_share": fraction(1 / 3),
    "node_size": count(5),
    "engine": choice("auto", "sklearn"),
}


def score(
    design: Design, y: Array, *, seed: int, threads: int, engine: str, **options: Any
) -> Array:
    codes = level_codes(design) if engine == "auto" else None
    if codes is None:
        forest = _library_forest(design, y, seed, threads, **options)
        per_row = [tree.tree_.compute_feature_importances(normalize=False) for tree in forest]
        return design.by_feature(np.mean(per_row, axis=0) * len(y) * y.var())

    from goals.methods.engines._level_forest import forest_importance

    tried = _columns_tried(design, options.pop("feature_share"))
    return design.by_feature(
        forest_importance(codes, y, tried=tried, seed=seed, threads=threads, **options)
    )


def predictor(
    design: Design, y: Array, *, seed: int, threads: int, engine: str, **options: Any
) -> Predictor:
    """Always scikit-learn's forest, since ours keeps no trees."""
    forest = _library_forest(design, y, seed, threads, **options)
    return lambda rows: y.mean() + y.std() * forest.predict(design.encode(rows))


def _columns_tried(design: Design, feature_share: float) -> int:
    return max(1, int(design.X.shape[1] * feature_share + 1e-9))


def _library_forest(
    design: Design,
    y: Array,
    seed: int,
    threads: int,
    *,
    trees: int,
    feature_share: float,
    node_size: int,
) -> Any:
    from sklearn.ensemble import RandomForestRegressor

    return RandomForestRegressor(
        trees,
        max_features=_columns_tried(design, feature_share),
        min_samples_split=node_size + 1,  # as in R, a node of `node_size` rows is a leaf
        random_state=seed,
        n_jobs=threads,
    ).fit(design.standard, standard_target(y))
