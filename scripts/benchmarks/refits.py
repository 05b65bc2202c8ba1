"""How often the intervals from `refits` hold the truth: scripts/benchmark refits[:TRAITS:REFITS].

The features are scikit-learn's diabetes table, and each true f is a plasmode, as in
config/real_tables.yaml.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from benchmarks.common import show
from sklearn.datasets import load_diabetes
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from threadpoolctl import threadpool_limits

import goals
from goals.importance._operator import Shifts, local_scores
from goals.simulate._plasmode import _learnt

MODELS = {
    "forest": lambda: RandomForestRegressor(50, min_samples_leaf=5, random_state=0),
    "boosting": lambda: GradientBoostingRegressor(random_state=0),
}


def measure(model: str, truth: str, seed: int, refits: int) -> dict[str, Any]:
    X, real = load_diabetes(return_X_y=True, as_frame=True, scaled=False)
    real = ((real - real.mean()) / real.std()).to_numpy()
    rng = np.random.default_rng(seed)
    causes = np.sort(rng.permutation(X.shape[1])[: X.shape[1] // 2])
    with threadpool_limits(1):
        f = _learnt(X, causes, np.arange(len(X)), real, truth, seed)
        y = f(X) + rng.permutation(real - f(X))
        fitted = MODELS[model]().fit(X, y)
        result = goals.explain(fitted, X, y=y, refits=refits, xi_unit="sd", shift="inward")
        sd = result.local_sd(list(X)).to_numpy()[:, causes]
    errors = (result.local.to_numpy() - local_scores(f, Shifts(X, 1, "inward")))[:, causes]
    of_means = result.table.loc[X.columns[causes], "sd"].to_numpy()
    return {
        "model": model,
        "local scores held": np.mean(np.abs(errors) < 1.96 * sd),
        "means held": np.mean(np.abs(errors.mean(axis=0)) < 1.96 * of_means),
        "width": 2 * 1.96 * sd.mean(),
    }


def main(traits: int = 10, refits: int = 30) -> None:
    cases = list(product(MODELS, ("trees", "network"), range(traits // 2), [refits]))
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame(pool.map(measure, *zip(*cases, strict=True)))
    means = rows.groupby("model", sort=False).mean().reset_index()
    show(f"95% intervals of the causes' scores, in {traits} traits", means.to_dict("records"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
