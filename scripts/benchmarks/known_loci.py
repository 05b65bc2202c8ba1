"""The loci of the yeast runs beside the known ones. It is not timed.

It reads the results of config/yeast.yaml and config/expression.yaml, and Bloom et al.'s loci from
yeast_qtl.tsv in GOALS_DATA.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from benchmarks.common import show

from goals.data.public import _expression
from goals.data.public._mice import read_r
from goals.utils._types import Array

RESULTS = Path(__file__).parents[2] / "results"
NEAR = 30_000  # bases
HOTSPOTS = {2: 500_000, 3: 50_000, 12: 650_000, 14: 450_000, 15: 150_000}
HOTSPOT_REACH = 75_000  # these places are known only roughly


def near(first: pd.DataFrame, second: pd.DataFrame, distance: int = NEAR) -> Array:
    """For each place of the first table, whether the second has one within that distance."""
    same = first["chromosome"].to_numpy()[:, None] == second["chromosome"].to_numpy()
    gaps = np.abs(first["position"].to_numpy()[:, None] - second["position"].to_numpy())
    return (same & (gaps <= distance)).any(axis=1)


def growth() -> None:
    published, rows = pd.read_csv(Path(os.environ["GOALS_DATA"], "yeast_qtl.tsv"), sep="\t"), []
    for name, known in published.groupby("trait"):
        folder = RESULTS / f"yeast/studies/yeast/{name.split('_')[0].lower()}/goals/recommended"
        markers, loci = (pd.read_csv(folder / f"{n}.tsv", sep="\t") for n in ("global", "loci"))
        rows.append(
            {
                "trait": name,
                "published": len(known),
                "near a q < 0.05": near(known, markers.query("q < 0.05")).sum(),
                "our loci": len(loci),
                "near a published one": near(loci, known).sum(),
            }
        )
    total = pd.DataFrame(rows).drop(columns="trait").sum().to_dict()
    show("Loci of six growth traits", [*rows, {"trait": "all"} | total])


def expression() -> None:
    folder = RESULTS / "expression/studies/expression/all_targets/recommended"
    loci = pd.read_csv(folder / "loci.tsv", sep="\t")
    places = pd.DataFrame(
        read_r(_expression.FILE)["yeast"]["exp.pos"].to_numpy(float),
        index=list(_expression.load()[1].columns)[1:],
        columns=["chromosome", "start", "end"],
    )
    genes = places.loc[loci["trait"]]
    ends = genes[["start", "end"]]  # on the other strand, the start is the higher
    chromosome, position = loci["chromosome"].to_numpy(), loci["position"].to_numpy()
    gap = np.maximum(ends.min(axis=1) - position, position - ends.max(axis=1))
    local = (genes["chromosome"] == chromosome) & (gap <= NEAR)
    counts = {"near the gene itself": genes.index[local].nunique()}
    for number, place in HOTSPOTS.items():
        there = (chromosome == number) & (np.abs(position - place) <= HOTSPOT_REACH)
        counts[f"at the hotspot of chromosome {number}"] = loci["trait"][there].nunique()
    show("Genes whose expression has a locus", counts)


if __name__ == "__main__":
    growth()
    expression()
