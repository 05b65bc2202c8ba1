"""Shapley values for a whole genome, against one matrix product."""

import os
import time

import numpy as np
from benchmarks.common import genotypes, seconds, show

import goals
from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset


def main() -> None:
    if os.environ.get("GOALS_DATA"):
        data = load_dataset(DataSpec(source="mice"), Roles("hdl"))
        source, X, y = "the mice with HDL", data.frame().to_numpy(), data.y.to_numpy()
    else:
        source, (X, y) = "simulated genotypes (GOALS_DATA is not set)", genotypes(1594, 10346)
    model = goals.GaussianProcess(theta="inverse_features", noise=0.001, standardize=False).fit(
        X, y
    )
    product = np.median([seconds(np.matmul, model._posterior.geometry.K, X) for _ in range(5)])
    start = time.perf_counter()
    values = goals.shapley(model, X).local
    elapsed = time.perf_counter() - start
    gap = model.predict(X) - model.predict(X.mean(axis=0)[None]) - values.sum(axis=1)
    results = {
        "K @ X, s": product,
        "shapley, s": elapsed,
        "shapley / (K @ X)": elapsed / product,
        "largest error in a row's sum": gap.abs().max(),
    }
    show(f"Shapley values of {source}, {X.shape}, all cores", results)


if __name__ == "__main__":
    main()
