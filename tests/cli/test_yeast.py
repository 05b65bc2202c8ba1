"""The loci that Bloom et al. (2013) published are a known answer."""

import numpy as np
import pandas as pd
from click.testing import CliRunner

from goals.cli._main import main
from goals.data.public._yeast import places


def test_the_published_loci_of_copper_are_found(yeast_folder, tmp_path):
    genotypes, phenotypes = (
        yeast_folder / f"BYxRM_{kind}Data.txt.gz" for kind in ("Geno", "Pheno")
    )
    markers = pd.read_csv(genotypes, sep="\t", usecols=[0], index_col=0).index
    places(markers).to_csv(tmp_path / "markers.tsv", sep="\t", index_label="feature")
    arguments = [
        genotypes,
        "--pheno",
        phenotypes,
        "--map",
        tmp_path / "markers.tsv",
        "--target",
        "Copper",
    ]
    run = CliRunner().invoke(
        main, ["explain", *map(str, arguments), "--out", str(tmp_path / "out")]
    )
    assert run.exit_code == 0, run.output
    table, loci = (
        pd.read_csv(tmp_path / f"out/{name}.tsv", sep="\t") for name in ("global", "loci")
    )
    known = pd.read_csv(yeast_folder / "yeast_qtl.tsv", sep="\t").query("trait == 'Copper'")

    def near(first, second, distance):
        same = first["chromosome"].to_numpy()[:, None] == second["chromosome"].to_numpy()
        gaps = np.abs(first["position"].to_numpy()[:, None] - second["position"].to_numpy())
        return (same & (gaps <= distance)).any(axis=1)

    assert near(known, table[table["q"] < 0.05], 30_000).mean() > 0.85
    assert len(loci) > len(known) / 2 and near(loci, known, 60_000).mean() > 0.8
    page = (tmp_path / "out/summary.html").read_text(encoding="utf-8")
    assert page.index(loci["feature"][0]) < page.index("Leading features")
