"""The sparse background, and the solver that a genome gets by default."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from benchmarks.linked_cohort import write_cohort
from click.testing import CliRunner

import goals
from goals.cli._main import main
from goals.utils import _duration, _memory

ONE = "g.bed --pheno g.pheno --target t0 --no-interaction-tests"


@pytest.fixture
def causes(command):
    return [f"v{j}" for j in write_cohort(Path("g"), 800, 440, traits=2, causes=12)[0]]


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_it_gains_power_and_is_the_same_for_one_trait_and_many(solver, causes, command):
    plain = command(f"{ONE} --solver {solver}").table
    found = command(f"{ONE} --solver {solver} --test sparse")
    z = found.table["z"]
    assert found.test == "sparse" and "--test sparse" not in found.notes
    assert (z[causes] ** 2).mean() > 1.08 * (plain["z"][causes] ** 2).mean()
    assert (z[found.table["chromosome"] % 2 == 0] ** 2).mean() < 1.25
    np.testing.assert_allclose(found.table["rms"], plain["rms"])

    flags = f"--all-targets --test sparse --solver {solver} --out many"
    assert CliRunner().invoke(main, f"explain g.bed --pheno g.pheno {flags}").exit_code == 0
    shared = pd.read_parquet("many/associations.parquet").query("trait == 't0'")
    np.testing.assert_allclose(shared.set_index("feature")["z"][z.index], z, atol=0.02)


def test_it_is_the_background_of_learnt_weights(rng):
    X = rng.binomial(2, 0.3, (300, 120))
    y = X[:, [5, 70, 100]] @ [1, 0.8, 0.6] + rng.standard_normal(300)
    options = {"uncertainty": True, "chromosomes": np.arange(120) // 30}
    learnt = goals.explain(goals.GaussianProcess(feature_weights="learn").fit(X, y), **options)
    sparse = goals.explain(goals.GaussianProcess().fit(X, y), test="sparse", **options)
    np.testing.assert_allclose(sparse.table["z"].sort_index(), learnt.table["z"].sort_index())


def test_it_is_refused_without_chromosomes_or_for_a_binary_outcome(rng):
    X = rng.standard_normal((60, 4))
    with pytest.raises(ValueError, match="two known chromosomes"):
        goals.explain(goals.GaussianProcess().fit(X, X[:, 0]), uncertainty=True, test="sparse")
    model = goals.GaussianProcessClassifier().fit(X, rng.random(60) < 0.5)
    with pytest.raises(ValueError, match="continuous outcome"):
        goals.explain(model, uncertainty=True, test="sparse", chromosomes=[1, 1, 2, 2])


def test_many_loci_suggest_it(command):
    write_cohort(Path("g"), 2000, 440, causes=40)
    assert "--test sparse is likely" in command(f"{ONE} --solver approximate").notes


def test_a_large_genome_is_approximate_unless_it_needs_the_exact_solver(
    causes, command, monkeypatch
):
    assert "loo_r2" in vars(exact := command(ONE))
    files = sorted(Path("out").iterdir())
    monkeypatch.setattr(_memory, "MOST_IN_EXACT_GENOME", 799)
    found = command(ONE)
    assert found.solver == "approximate" and "--solver exact" in found.notes
    assert sorted(Path("out").iterdir()) == files and list(found.table) == list(exact.table)
    assert found.table["z"].corr(exact.table["z"]) > 0.995
    write_cohort(Path("g"), 100, 330, causes=5)
    monkeypatch.setattr(_memory, "MOST_IN_EXACT_GENOME", 99)
    assert command(ONE).solver == "approximate"
    for flag in ("--all-local", "--drop-near-duplicates", "--kernel laplacian", "--solver exact"):
        assert "loo_r2" in vars(command(f"{ONE} {flag} --test background"))


def test_a_long_run_says_so_in_the_log(caplog):
    with caplog.at_level(logging.WARNING):
        _duration.announce_if_long(1000, 10_000, "exact", is_genome=True)
        assert not caplog.text
        _duration.announce_if_long(20_000, 2200, "exact", is_genome=True)
    assert "3 hours" in caplog.text and "--solver approximate" in caplog.text
