"""Several targets in one run, against runs of their own."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from cohort_files import TRAITS, G, N, pgen, variants

from goals.cli._main import main
from goals.models import _fitting
from goals.study.analysis.many import _routes, _shared


@pytest.fixture
def many(command, rng):
    pgen("g", variants(np.repeat(list("1234"), 100)))
    table = TRAITS[["y", "status", "age"]].assign(
        gappy=(G[:, 320] + TRAITS["age"] / 20 + rng.standard_normal(N)).mask(rng.random(N) < 0.2),
        noise=rng.standard_normal(N),
        flat=1.0,
        typo=["1.5"] * (N - 1) + ["high"],
        twice=2 * TRAITS["age"],
    )
    table.to_csv("t.csv")

    def many(flags, fails=False):
        run = CliRunner().invoke(
            main, f"explain g.pgen --pheno t.csv --out many {flags}", catch_exceptions=False
        )
        assert bool(run.exit_code) == fails, run.output
        return (
            run.output
            if fails
            else pd.read_parquet("many/associations.parquet").set_index(["trait", "feature"])
        )

    return many


def read(name):
    return pd.read_csv(f"many/{name}.tsv", sep="\t", index_col="trait")


def test_each_trait_gets_what_its_own_run_gives_and_a_failure_stops_none(many, command):
    found = many("--all-targets --covariates age")
    traits, loci = read("traits"), read("loci")
    causes = traits["failure"].dropna()
    assert set(causes.index) == {"flat", "typo", "twice"} and "line 301" in causes["typo"]
    for name, tolerance in (("y", 0.01), ("gappy", 0.06)):
        own = command(
            f"g.pgen --pheno t.csv --target {name} --covariates age --no-interaction-tests"
        )
        table = found.loc[name].loc[own.table.index]
        np.testing.assert_allclose(table["z"], own.table["z"], atol=tolerance)
        assert (
            np.abs(table["mean"] - own.table["mean"]).max()
            < 2 * tolerance * own.table["mean"].abs().max()
        )
        assert traits.loc[name, ["samples", "loo_r2"]].tolist() == pytest.approx(
            [own.samples, own.loo_r2], abs=0.01
        )
        ours, theirs = loci.loc[[name]].iloc[0], own.read("loci").iloc[0]
        assert ours["feature"] == theirs["feature"] and list(ours.index) == list(theirs.index)
        assert ours["rms"] == pytest.approx(theirs["rms"], rel=0.1)
    page = Path("many/summary.html").read_text(encoding="utf-8")
    assert "3 could not be analysed" in page and page.count("data:image/png") == 2
    assert "associations.parquet" in json.loads(Path("many/summary.json").read_text())["files"]


def test_no_trait_depends_on_the_others_or_on_its_block(many, monkeypatch):
    first = many("--target gappy y").loc["gappy"]
    monkeypatch.setattr(_shared, "BLOCK_CELLS", 1)
    second = many("--target noise age gappy").loc["gappy"]
    np.testing.assert_allclose(first, second, rtol=1e-6)


@pytest.mark.parametrize("flags", ["", "--solver approximate"])
def test_binary_and_continuous_traits_in_one_run(flags, many, command):
    found = many(f"--target status gappy --outcome binary {flags}")
    assert read("traits")["outcome"].to_dict() == {"status": "binary", "gappy": "continuous"}
    own = command(
        f"g.pgen --pheno t.csv --target status --outcome binary --no-interaction-tests {flags}"
    )
    np.testing.assert_allclose(
        found.loc["status"].loc[own.table.index, "z"], own.table["z"], atol=1e-4
    )
    assert found.loc["gappy", "z"].idxmax() in ("rs319", "rs320", "rs321")


def test_the_approximate_solver_shares_its_passes(many, command, monkeypatch):
    for module in (_fitting, _shared):
        monkeypatch.setattr(module, "MOST_NYSTROM_COLUMNS", 100)
    monkeypatch.setattr(_routes, "_alone", None)
    flags = "--covariates age --solver approximate --noise 1"
    found = many(f"--target y gappy noise {flags}")
    for name in ("y", "gappy"):
        own = command(f"g.pgen --pheno t.csv --target {name} --no-interaction-tests {flags}")
        table = found.loc[name].loc[own.table.index]
        assert table["z"].corr(own.table["z"]) > 0.999
        if name == "y":  # without gaps, even the calibration is the same
            np.testing.assert_allclose(table["z"], own.table["z"], atol=2e-3)
        assert np.polyfit(table["z"], own.table["z"], 1)[0] == pytest.approx(1, abs=0.02)
        assert np.polyfit(table["mean"], own.table["mean"], 1)[0] == pytest.approx(1, abs=0.03)
        assert read("loci").loc[[name], "feature"].iloc[0] == own.read("loci")["feature"][0]
    other = many(f"--target gappy y {flags}")
    np.testing.assert_allclose(other.loc["y", "z"], found.loc["y", "z"], atol=0.01)


def test_options_for_one_trait_are_refused(many, command):
    assert "--pairs is for one target" in many("--all-targets --pairs 5", fails=True)
    assert "either --target or" in many("", fails=True)
    assert "Did you mean 'gappy'" in many("--target y gapy", fails=True)
    assert command("--pheno t.csv --target y g.pgen --no-interaction-tests").target == "y"
