"""`goals explain` from file to folder, on all cores: scripts/benchmark genomes, or genomes:PART.

`cohort` needs Debian's bolt-lmm. `yeast` and `expression` download their data, or use GOALS_DATA.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchmarks.common import in_new_process, seconds, show
from benchmarks.linked_cohort import write_cohort
from scipy.stats import norm

from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset
from goals.utils._memory import peak_gb

PLAIN = "--target t0 --no-interaction-tests"
PRODUCT_COLUMNS = 10_000


def _run(command: list[str]) -> dict[str, Any]:
    elapsed = seconds(subprocess.run, command, check=True, capture_output=True)
    return {"seconds": elapsed, "peak GB": peak_gb(children=True)}


def explain(name: str, flags: str, data: str = "g.bed --pheno g.pheno") -> dict[str, Any]:
    command = [sys.executable, "-m", "goals", "explain", *f"{data} {flags}".split(), "--out", name]
    return {"run": name} | in_new_process(_run, command)


def table_of(run: str) -> pd.DataFrame:
    return pd.read_csv(f"{run}/global.tsv", sep="\t", index_col="feature")


def panel(variants: int = 60_000, samples: int = 2940) -> None:
    write_cohort(Path("g"), samples, variants, causes=10)
    K, X = (np.random.default_rng(0).random((samples, n)) for n in (samples, PRODUCT_COLUMNS))
    times = [seconds(np.matmul, K, X) for _ in range(2)]
    row = explain("ours", PLAIN)
    times += [seconds(np.matmul, K, X) for _ in range(2)]
    product = np.median(times) * variants / PRODUCT_COLUMNS
    show(f"{samples} × {variants}", [row | {"products": row["seconds"] / product}])


def wide() -> None:
    panel(458_868)


def cohort(samples: int = 20_000, variants: int = 40_000, compared: int = 5) -> None:
    """`compared` is how many of our runs to make, of which the first two are the quick ones."""
    causes = [f"v{j}" for j in write_cohort(Path("g"), samples, variants, traits=10)[0]]
    runs = {
        "equal": PLAIN,
        "sparse": f"{PLAIN} --test sparse",
        "learnt": f"{PLAIN} --feature-weights learn",
        "with_interaction_tests": "--target t0",
        "ten_traits": "--all-targets",
    }
    runs = dict(list(runs.items())[:compared])
    rows = [explain(name, flags) for name, flags in runs.items()]
    show("Ours", rows)
    bolt = "bolt --bfile=g --phenoFile=g.pheno --phenoCol=t0 --lmmInfOnly --statsFile=bolt.tsv"
    rows.append(
        {"run": "BOLT-LMM"}
        | in_new_process(_run, [*bolt.split(), f"--numThreads={os.cpu_count()}"])
    )
    theirs = pd.read_csv("bolt.tsv", sep="\t", index_col="SNP")
    z = {
        name: _many(name).loc["t0", "z"] if name == "ten_traits" else table_of(name)["z"]
        for name in runs
    }
    z["BOLT-LMM"] = theirs["BETA"] / theirs["SE"]
    for row in rows:
        own = z[row["run"]].loc[theirs.index]
        row["BOLT's time / this"] = rows[-1]["seconds"] / row["seconds"]
        row["r with BOLT's z"] = abs(own.corr(z["BOLT-LMM"]))
        row["χ², causes"] = (own[causes] ** 2).mean()
        row["causes found"] = (own[causes].abs() > norm.isf(2.5e-8)).sum()
        row["χ², even"] = (own[theirs["CHR"] % 2 == 0] ** 2).mean()
    show(f"{samples} × {variants}, with linkage and relatives", rows)


def defaults(variants: int = 2200) -> None:
    rows = []
    for samples in (5000, 8000, 20_000):
        write_cohort(Path("g"), samples, variants)
        default = explain("default", "--target t0")
        named = explain("named", "--target t0 --solver approximate")
        files = [sorted(os.listdir(run)) for run in ("default", "named")]
        columns = [list(table_of(run)) for run in ("default", "named")]
        rows.append(
            {
                "samples": samples,
                "seconds": default["seconds"],
                "over --solver approximate": default["seconds"] / named["seconds"],
                "same files and columns": files[0] == files[1] and columns[0] == columns[1],
            }
        )
    show(f"No flags, {variants} variants", rows)


def _many(run: str) -> pd.DataFrame:
    table = pd.read_parquet(f"{run}/associations.parquet", columns=["trait", "feature", "z"])
    return table.astype({"trait": str, "feature": str}).set_index(["trait", "feature"])


def _all_and_one(source: str, compared: slice) -> None:
    data = load_dataset(DataSpec(source=source), Roles(None))
    data.frame().join(data.traits.values[[]]).rename_axis("IID").to_parquet("g.parquet")
    data.traits.values.rename_axis("IID").to_parquet("t.parquet")
    data.positions.rename_axis("feature").to_csv("map.csv")
    files = "g.parquet --pheno t.parquet --map map.csv"
    rows = [explain("all", "--all-targets", files)]
    for name in data.traits.values.columns[compared]:
        row = explain("one", f"--target {name} --no-interaction-tests", files) | {"run": name}
        shared = pd.read_parquet("all/associations.parquet", filters=[("trait", "=", name)])
        both = shared.astype({"feature": str}).set_index("feature")["z"], table_of("one")["z"]
        logs = pd.concat(both, axis=1).abs().apply(norm.logsf)
        row["all / this"] = rows[0]["seconds"] / row["seconds"]
        rows.append(row | {"r of −log₁₀ p": f"{logs.corr().iloc[0, 1]:.6f}"})
    show(f"{source}: {data.traits.values.shape[1]} traits in one run, and some alone", rows)


def yeast(step: int = 12) -> None:
    _all_and_one("yeast", slice(None, None, step))


def expression() -> None:
    _all_and_one("expression", slice(1))


PARTS = {part.__name__: part for part in (panel, wide, cohort, defaults, yeast, expression)}

if __name__ == "__main__":
    for part in sys.argv[1:2] or PARTS:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            PARTS[part](*map(int, sys.argv[2:]))
