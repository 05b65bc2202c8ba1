"""A random forest with the settings of R's randomForest, scored by the decrease in RSS."""

import numpy as np

from goals.ground._schema import choice, count, fraction
from goals.ground._types import Array
from goals.methods._design import Design, standard_target
from goals.methods._levels import level_codes

TITLE = "RF"
CITATION = "Breiman (2001)"
SETTINGS = {
    "trees": count(500),
    "feature_share": fraction(1 / 3),
    "node_size": count(5),
    "engine": choice("auto", "sklearn"),
}


def score(
    design: Design,
    y: Array,
    *,
    seed: int,
    threads: int,
    trees: int,
    feature_share: float,
    node_size: int,
    engine: str,
) -> Array:
    tried = max(1, int(design.X.shape[1] * feature_share + 1e-9))
    codes = level_codes(design) if engine == "auto" else None
    if codes is not None:
        from goals.methods._level_forest import forest_importance

        return forest_importance(
            codes, y, trees=trees, tried=tried, node_size=node_size, seed=seed, threads=threads
        )

    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(
        trees,
        max_features=tried,
        min_samples_split=node_size + 1,  # as in R, a node of `node_size` rows is a leaf
        random_state=seed,
        n_jobs=threads,
    ).fit(design.standard, standard_target(y))
    per_row = [tree.tree_.compute_feature_importances(normalize=False) for tree in forest]
    return np.mean(per_row, axis=0) * len(y) * y.var()
