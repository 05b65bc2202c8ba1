"""`goals explain` on a PLINK file the size of the whole WTCCC panel."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchmarks.common import in_new_process, seconds, show
from benchmarks.plink_file import write_plink

from goals.ground._memory import peak_gb

SAMPLES, VARIANTS, CAUSAL = 2938, 458_868, 5
RUNS = {"background test": ["--test", "background"], "chromosomes left out": []}
RUNS["learnt weights"] = ["--feature-weights", "learn"]


def measure(folder: str, run: str) -> dict[str, Any]:
    command = [sys.executable, "-m", "goals", "explain", "panel.bed", "--target", "PHENOTYPE"]
    options = {"cwd": folder, "check": True, "stdout": subprocess.DEVNULL}
    elapsed = seconds(subprocess.run, [*command, *RUNS[run], "--out", "out"], **options)
    table = pd.read_csv(Path(folder, "out/global.tsv"), sep="\t")
    found = table.nsmallest(CAUSAL, "p")["feature"].isin([f"snp{j}" for j in range(CAUSAL)]).sum()
    return {
        "run": run,
        "seconds": elapsed,
        "peak memory, GB": peak_gb(children=True),
        f"causal in the top {CAUSAL}": found,
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_plink(
            Path(scratch, "panel"), SAMPLES, VARIANTS, np.arange(CAUSAL), np.full(CAUSAL, 0.4)
        )
        for run in RUNS:
            title = f"goals explain, {SAMPLES} × {VARIANTS}, from file to results, all cores"
            show(title, [in_new_process(measure, scratch, run)])
