import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from files import write_plink

from goals.cli._main import main
from goals.study.analysis import _one_trait as _analysis
from goals.study.writing import _page
from goals.study.writing import _tables as _output


@pytest.fixture
def explain(tmp_path, monkeypatch, rng):
    """rs3 adds 0.8 an allele to y. `status` is y's upper third, in words."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_page, "_plots", lambda results: [])
    monkeypatch.setattr(_page, "render", lambda *given, **values: "")
    X = pd.DataFrame(rng.binomial(2, 0.2, (600, 250)), dtype=float).add_prefix("rs")
    X.index = pd.Index("s" + X.index.astype(str), name="IID")
    write_plink(tmp_path / "g.bed", X)
    y = 0.8 * X["rs3"] + rng.standard_normal(600)
    y.to_frame("y").assign(status=np.where(y > y.quantile(2 / 3), "case", "control")).to_csv(
        "p.csv"
    )

    def explain(flags, fails=False):
        run = CliRunner().invoke(
            main, f"explain g.bed --pheno p.csv --out out {flags}", catch_exceptions=False
        )
        assert bool(run.exit_code) == fails, run.output
        return run.output

    explain.X, explain.y = X, y
    return explain


def read(name, index):
    return pd.read_csv(f"out/{name}.tsv", sep="\t", index_col=index)


@pytest.mark.parametrize(
    "flags", ["", "--solver approximate", "--xi -2 --no-standardize", "--feature-weights learn"]
)
def test_gwas_ssf_holds_unshrunk_effects_per_allele(flags, explain):
    explain(f"--target y {flags}")
    ssf, table = read("gwas_ssf", None), read("global", "feature")
    assert list(ssf)[:8] == [
        *("chromosome", "base_pair_location", "effect_allele", "other_allele", "beta"),
        *("standard_error", "effect_allele_frequency", "p_value"),
    ]
    ssf, (slope, _) = ssf.set_index("rsid"), np.polyfit(explain.X["rs3"], explain.y, 1)
    assert ssf.loc["rs3", "beta"] == pytest.approx(slope, rel=0.05)
    error = explain.y.std() / explain.X["rs3"].std() / np.sqrt(600)
    assert ssf.loc["rs3", "standard_error"] == pytest.approx(error, rel=0.1)
    np.testing.assert_allclose(ssf["effect_allele_frequency"], explain.X.mean() / 2, rtol=1e-6)
    np.testing.assert_allclose(ssf["p_value"], table["p"][ssf.index], rtol=1e-5)


def test_a_binary_outcome_names_its_cases(explain):
    assert "--outcome binary" in explain("--target status")
    assert "The cases are 'case'" in explain("--target status --outcome binary --folds 2")
    fit = json.loads(open("out/summary.json").read())["fit"]  # noqa: SIM115
    first = read("global", "feature").iloc[0]
    assert (fit["case"], fit["scale"], first.name) == ("case", "probability", "rs3") and first[
        "mean"
    ] > 0
    explain("--target status --outcome binary --case control --scale log_odds")
    assert read("global", "feature").loc["rs3", "mean"] < -first["mean"]
    assert "has two values, but this has 600" in explain("--target y --outcome binary", fails=True)
    assert "need --outcome binary" in explain("--target y --case 1", fails=True)


def test_beyond_the_memory_it_approximates_and_writes_parquet(explain, monkeypatch):
    monkeypatch.setattr("goals.utils._memory.APPROXIMATE_BYTES", 0)
    monkeypatch.setattr(_output, "MOST_WITHOUT_PARQUET", 1000)
    monkeypatch.setattr(_analysis, "FEW_FEATURES", 200)
    assert "--solver approximate" in explain(
        "--target y --max-memory 0.71 --solver exact", fails=True
    )
    assert "The solver is approximate" in explain("--target y --max-memory 0.71 --all-local")
    kept, every = (pd.read_parquet(f"out/{name}.parquet") for name in ("local", "all_local"))
    assert kept.shape == (600, 101) and len(every) == 600 * 250
    np.testing.assert_allclose(every.query("feature == 'rs3'")["score"], kept["rs3"], rtol=1e-6)
    assert read("loci", "feature").index.tolist() == ["rs3"]
