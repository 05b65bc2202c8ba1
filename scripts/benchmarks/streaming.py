"""`goals explain` on a PLINK file the size of the whole WTCCC panel, and on a tenth of it."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from bed_reader import open_bed
from benchmarks.common import in_new_process, peak_gb, seconds, show

from goals.data._plink import MAGIC

SAMPLES, VARIANTS, CAUSAL = 2938, 458_868, 5
RUNS = {"background test": ["--test", "background"], "chromosomes left out": []}
RUNS["learnt weights"] = ["--feature-weights", "learn"]


def write_plink(stem: Path, variants: int) -> None:
    """Independent genotypes with 0.5% missing, and a trait of the first few variants."""
    rng, padded = np.random.default_rng(0), -(-SAMPLES // 4) * 4
    with stem.with_suffix(".bed").open("wb") as bed:
        bed.write(MAGIC)
        for start in range(0, variants, 2000):
            p = rng.uniform(0.05, 0.5, (min(2000, variants - start), 1)).astype(np.float32)
            u = rng.random((len(p), padded), dtype=np.float32)
            # The format's codes: 0 and 3 are the homozygotes, 2 the heterozygote and 1 missing.
            codes = (u > p**2) * np.uint8(2) + (u > 1 - (1 - p) ** 2)
            codes[u > 0.995] = 1
            codes[:, SAMPLES:] = 0
            packed = (
                codes[:, 0::4] | codes[:, 1::4] << 2 | codes[:, 2::4] << 4 | codes[:, 3::4] << 6
            )
            bed.write(packed.tobytes())
    bim = (f"{1 + 22 * j // variants} snp{j} 0 {1000 * j + 1} G A\n" for j in range(variants))
    stem.with_suffix(".bim").write_text("".join(bim))
    with open_bed(stem.with_suffix(".bed"), iid_count=SAMPLES, sid_count=variants) as bed:
        y = 0.4 * np.nansum(bed.read(np.s_[:, :CAUSAL]), axis=1) + rng.standard_normal(SAMPLES)
    stem.with_suffix(".fam").write_text("".join(f"0 s{i} 0 0 0 {v}\n" for i, v in enumerate(y)))


def measure(folder: str, variants: int, run: str) -> dict[str, Any]:
    command = [sys.executable, "-m", "goals", "explain", "panel.bed", "--target", "PHENOTYPE"]
    options = {"cwd": folder, "check": True, "stdout": subprocess.DEVNULL}
    elapsed = seconds(subprocess.run, [*command, *RUNS[run], "--out", "out"], **options)
    table = pd.read_csv(Path(folder, "out/global.tsv"), sep="\t")
    found = table.nsmallest(CAUSAL, "p")["feature"].isin([f"snp{j}" for j in range(CAUSAL)]).sum()
    return {
        "J": variants,
        "run": run,
        "seconds": elapsed,
        "peak memory, GB": peak_gb(resource.RUSAGE_CHILDREN),
        f"causal in the top {CAUSAL}": found,
    }


if __name__ == "__main__":
    rows = []
    for variants in (VARIANTS // 10, VARIANTS):
        with tempfile.TemporaryDirectory() as scratch:
            write_plink(Path(scratch, "panel"), variants)
            rows += [in_new_process(measure, scratch, variants, run) for run in RUNS]
    show(f"goals explain with uncertainty, N = {SAMPLES}, from file to results, all cores", rows)
