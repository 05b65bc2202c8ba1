"""The test that leaves chromosomes out, beside GEMMA's with -loco, on the mice and the yeast."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from bed_reader import to_bed
from benchmarks.common import seconds, show

from goals.data._dataset import Dataset
from goals.data._spec import DataSpec, Roles
from goals.study.analysis._data import load_dataset

TRAITS = {"mice": "hdl", "yeast": "Copper"}


def write_inputs(data: Dataset, folder: Path) -> None:
    """The same genotypes for both: PLINK's format, and BIMBAM's, which -loco needs."""
    X, places = data.frame(), data.positions
    assert places is not None
    chromosomes = places["chromosome"].replace("X", "20").tolist()
    order = np.arange(1, X.shape[1] + 1)
    properties = {"sid": list(X), "chromosome": chromosomes, "bp_position": order}
    to_bed(
        folder / "g.bed", X.to_numpy(copy=True), properties | {"pheno": data.y.astype(str).tolist()}
    )
    means = X.T.astype(int).assign(a="A", b="G")
    means[["a", "b", *X.index]].to_csv(folder / "g.txt", header=False)
    pd.DataFrame({"bp": order, "chr": chromosomes}, X.columns).to_csv(
        folder / "map.txt", header=False
    )
    data.y.to_csv(folder / "y.txt", header=False, index=False)


def run(folder: Path, *command: str) -> float:
    return seconds(subprocess.run, command, cwd=folder, check=True, capture_output=True)


def compare(source: str, trait: str, folder: Path) -> dict[str, Any]:
    write_inputs(load_dataset(DataSpec(source=source), Roles(trait)), folder)
    explain = [sys.executable, "-m", "goals", "explain", "g.bed", "--target", "PHENOTYPE"]
    ours = run(folder, *explain, "--out", "ours")
    table = pd.read_csv(folder / "ours/global.tsv", sep="\t", index_col="feature")
    theirs, parts = 0.0, []
    for chromosome in table["chromosome"].unique():
        gemma = ["gemma", "-g", "g.txt", "-p", "y.txt", "-a", "map.txt", "-maf", "0"]
        gemma += ["-loco", str(chromosome), "-o", "part"]
        theirs += run(folder, *gemma, "-gk", "2")
        theirs += run(folder, *gemma, "-k", "output/part.sXX.txt", "-lmm", "3")
        parts.append(pd.read_csv(folder / "output/part.assoc.txt", sep="\t", index_col="rs"))
    both = -np.log10(pd.concat([table["p"], pd.concat(parts)["p_score"]], axis=1).dropna())
    return {
        "data": f"{source}, {trait}",
        "variants": len(both),
        "r of −log₁₀ p": both["p"].corr(both["p_score"]),
        "slope": np.polyfit(both["p_score"], both["p"], 1)[0],
        "GOALS, s": ours,
        "GEMMA, s": theirs,
        "GEMMA / GOALS": theirs / ours,
    }


if __name__ == "__main__":
    if not shutil.which("gemma"):
        sys.exit("This benchmark needs GEMMA on the PATH (Debian's gemma).")
    rows = []
    for study in TRAITS.items():
        with tempfile.TemporaryDirectory() as scratch:
            rows.append(compare(*study, Path(scratch)))
    show("From files to results, all cores. GEMMA's is the score test (-lmm 3).", rows)
