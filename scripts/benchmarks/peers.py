"""Two strong methods that the paper does not compare with."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xgboost

from goals.utils._types import Array

DEPTHS, MOST_TREES = (3, 6), 1000
BOOSTING = {"eta": 0.08, "subsample": 0.7, "colsample_bytree": 0.3, "min_child_weight": 5}


def tuned_xgboost(X: Array, y: Array) -> Any:
    """Depth and number of trees by three-fold cross-validation."""
    data, tried = xgboost.DMatrix(X, y), []
    for depth in DEPTHS:
        settings = BOOSTING | {"max_depth": depth}
        errors = xgboost.cv(settings, data, MOST_TREES, nfold=3, early_stopping_rounds=15)
        tried.append((errors["test-rmse-mean"].iloc[-1], depth, len(errors)))
    _, depth, trees = min(tried)
    return xgboost.train(BOOSTING | {"max_depth": depth}, data, trees)


def xgboost_gain(X: Array, y: Array) -> Array:
    gains = tuned_xgboost(X, y).get_score(importance_type="total_gain")
    return np.array([gains.get(f"f{j}", 0) for j in range(X.shape[1])])


def susie_inclusion(X: Array, traits: Array, effects: int) -> Array:
    """Traits × features. It needs Debian's r-cran-susier."""
    script = (
        f"d <- matrix(readBin('data', 'double', {X.size + traits.size}), {len(X)});"
        f"X <- d[, -(1:{len(traits)})];"
        f"fit <- function(i) susieR::susie(X, d[, i], L = {effects}, coverage = NULL);"
        f"pip <- function(i) susieR::susie_get_pip(fit(i));"
        f"writeBin(as.vector(sapply(1:{len(traits)}, pip)), 'pip')"
    )
    with tempfile.TemporaryDirectory() as folder:
        np.vstack([traits, X.T]).tofile(Path(folder, "data"))
        subprocess.run(["Rscript", "-e", script], cwd=folder, check=True)
        return np.fromfile(Path(folder, "pip")).reshape(len(traits), -1)
