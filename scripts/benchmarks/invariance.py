"""A search for changes that should not matter, but do: scripts/benchmark invariance[:TABLES:SEED].

Each random table has ties, skew, a flag, many levels and perhaps a wild cell. Half of them have the
features of the diabetes table.
"""

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from benchmarks.common import show
from numpy.random import Generator
from sklearn.datasets import load_diabetes

import goals

ROWS = 150
# Each takes a table, whose last column is y, and gives one that says the same.
CHANGES: dict[str, Callable[[pd.DataFrame, Generator], pd.DataFrame]] = {
    "order of rows": lambda table, rng: table.sample(frac=1, random_state=rng),
    "rows sorted by y": lambda table, rng: table.sort_values("y"),
    "order of columns": lambda table, rng: table.sample(frac=1, axis=1, random_state=rng),
    "units": lambda table, rng: table.assign(a=1e4 * table["a"], b=table["b"] / 1e3),
    "shifts": lambda table, rng: table.assign(a=table["a"] - 2000, y=table["y"] + 1e3),
    "a flag's codes": lambda table, rng: table.assign(flag=2 * table["flag"] - 1),
    "levels' names": lambda table, rng: table.assign(
        site=pd.Categorical(99 - table["site"].astype(int))
    ),
}


def random_table(rng: Generator) -> pd.DataFrame:
    values = rng.standard_normal((ROWS, 4))
    if rng.random() < 0.5:
        values = rng.permutation(load_diabetes().data[:, [2, 4, 5, 7]])[:ROWS]
    table = pd.DataFrame(values / values.std(axis=0), columns=list("abcd"))
    table["c"] = np.exp(table["c"])
    table["d"] = table["d"].round()
    table["flag"] = 1.0 * (rng.random(ROWS) < rng.uniform(0.1, 0.5))
    table["site"] = pd.Categorical(rng.integers(rng.integers(3, 20), size=ROWS))
    signal = table["a"] + table["flag"] * (1 + table["b"]) + (table["site"] == 1)
    table["y"] = signal + rng.standard_normal(ROWS)
    table.loc[0, "c"] *= rng.choice([1, 1000])
    return table


def findings(table: pd.DataFrame, kernel: str) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        model = goals.GaussianProcess(kernel).fit(table.drop(columns="y"), table["y"])
        found = goals.explain(model, uncertainty=True, interaction_tests=True).table
    return found.sort_index()


def differences(seed: int, kernel: str, changes: list[str]) -> list[dict[str, Any]]:
    """The most that a feature's rms moves, in sds of its mean; and its z, and its log₁₀ p_any."""
    rng = np.random.default_rng(seed)
    table = random_table(rng)
    before = findings(table, kernel)
    rows = []
    for change in changes:
        after = findings(CHANGES[change](table, rng), kernel)
        moved = {
            "rms": (after["rms"] - before["rms"]) / before["sd"],
            "z": after["z"] - before["z"],
            "p_any": np.log10(after["p_any"] / before["p_any"]),
        }
        rows.append(
            {"kernel": kernel, "change": change} | {k: v.abs().max() for k, v in moved.items()}
        )
    return rows


def main(tables: int = 6, seed: int = 500) -> None:
    rows = [
        row
        for kernel in ("rbf", "adaptive")
        for each in range(seed, seed + tables)
        for row in differences(each, kernel, list(CHANGES))
    ]
    worst = pd.DataFrame(rows).groupby(["kernel", "change"], sort=False).max().reset_index()
    show(f"The largest change in {tables} tables", worst.to_dict("records"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
