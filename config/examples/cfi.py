"""A test of one's own: conditional feature importance, from `pip install hidimstat`.

Chamma, Engemann and Thirion (2023), NeurIPS. Boosted trees are fitted in five folds, and the folds'
importances are tested by Nadeau and Bengio's corrected t test, which is hidimstat's default.
"""

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import KFold

import goals


def test(X, y, *, seed, permutations=20):
    from hidimstat import CFICV

    # A category is a group of columns, one for each level but its first.
    blocks = [pd.get_dummies(X[[name]], drop_first=True).to_numpy(float) for name in X]
    ends = np.cumsum([0, *(block.shape[1] for block in blocks)])
    columns = np.hstack(blocks)
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    importance = CFICV(
        HistGradientBoostingRegressor(max_depth=4, min_samples_leaf=10, random_state=seed),
        KFold(5, shuffle=True, random_state=seed),
        n_permutations=permutations,
        features_groups={j: list(range(ends[j], ends[j + 1])) for j in range(X.shape[1])},
        feature_types="continuous",
        random_state=seed,
    )
    importance.fit_importance(columns, y)
    return goals.MethodResult(scores=importance.importances_.mean(axis=1), p=importance.pvalues_)
