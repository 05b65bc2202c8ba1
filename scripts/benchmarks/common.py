"""Data, clocks and printing for the benchmarks."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from goals.simulate._panel import Panel
from goals.simulate._synthetic import coalescent
from goals.simulate._traits import Trait, simulate_trait
from goals.utils._types import Array

PAPER_SHAPE = 2938, 5747
SCENARIO = {"v2": 0.3, "rho": 1, "structure": 0, "causal": 30, "additive": "all"}
SCENARIO |= {"interactions": "all", "effects": "normal", "subpopulation": None}


def genotypes(samples: int, features: int) -> tuple[Array, Array]:
    """Independent genotypes and a trait, for timings that do not depend on the values."""
    rng = np.random.default_rng(0)
    X = rng.binomial(2, rng.uniform(0.05, 0.5, features), (samples, features)).astype(float)
    return X, X[:, :20] @ rng.standard_normal(20) / 4 + rng.standard_normal(samples)


def panel(samples: int, features: int) -> Panel:
    """The coalescent design of Figure 3, at its density of SNPs."""
    options = {"populations": 3, "fst": 0.02, "min_maf": 0.01, "segments": round(features / 164)}
    return coalescent(np.random.default_rng(0), samples=samples, features=features, **options)


def trait(design: Panel, replicate: int) -> Trait:
    """Successive replicates cycle through the four scenarios of Figure 3."""
    scenario = SCENARIO | {
        "rho": (1, 0.5)[replicate // 2 % 2],
        "structure": (0, 0.1)[replicate % 2],
    }
    return simulate_trait(design, scenario, np.random.default_rng(replicate))


def seconds(work: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    """So that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def show(title: str, rows: list[dict[str, Any]] | dict[str, Any]) -> None:
    listed = isinstance(rows, list)
    table = pd.DataFrame(rows) if listed else pd.Series(rows, dtype=float)
    print(
        f"\n{title}\n{table.to_string(index=not listed, float_format='{:.4g}'.format)}", flush=True
    )
