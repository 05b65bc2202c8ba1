"""Run the real workflow at a tiny size, in a folder with a space in its name."""

import os
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import yaml
from files import cohort, write_plink
from snakemake.utils import update_config

TINY = """
name: tiny
stages: [comparison]
batch_size: 2
designs: {panel: {samples: 60, features: 70, segments: 2}}
scenario_defaults: {causal: 5, v2: 0.6}
methods: {rf: {trees: 5}}
comparison: {scenarios: [interactions_structure], methods: [goals, rf], replicates: 3}
"""
EVERYTHING = """
stages: [proof_of_concept, local_example, pairs, calibration, studies, claims]
designs:
  normal: {samples: 400}
  two_populations: {samples: 100}
  unlinked: {samples: 50, features: 9}
proof_of_concept: {scenarios: [IV], replicates: 2}
pairs: {replicates: 2}
calibration: {scenarios: [sparse_unlinked], replicates: 3, permutations: 19}
models:
  cauchy: {kernel: cauchy}
  network: {estimator: goals.BayesianNetwork, arguments: {epochs: 20}}
  ridge: {estimator: sklearn.linear_model.Ridge}
analyse: [own]
studies:
  own:
    data: {path: my genotypes.bed, phenotypes: pheno.csv}
    traits: {trait: {column: y, title: "It's $y$ {here}"}}
    covariates: [age]
    group: sex
    models: [recommended, cauchy, network, ridge]
    methods: [rate, scanone]
    xi_by_feature: {rs1: 2}
    xi_by_group: {F: 0.5}
    feature_groups: {gene: [rs2, rs3]}
    permutations: 19
    pairs: 4
    robustness: [0.1]
"""


def command(folder, *changes, cores=2):
    config = {}
    for text in (TINY, *changes):
        update_config(config, yaml.safe_load(text))
    (folder / "my config.yaml").write_text(yaml.safe_dump(config))
    goals = [sys.executable, "-m", "goals"]
    return [*goals, "run", "--configfile", "my config.yaml", "--cores", str(cores)]


def run(folder, *changes, cores=2, flags=(), fails=False):
    arguments = [*command(folder, *changes, cores=cores), *flags]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    assert (done.returncode != 0) == fails, done.stderr
    return done.stdout + done.stderr


def planned_fits(folder, change):
    return set(
        re.findall(r"output: results/tiny/scores/(\S+)\.npz", run(folder, change, flags=["-n"]))
    )


def scores(folder, method):
    paths = sorted(folder.glob(f"results/tiny/scores/*/{method}/[0-9]*.npz"))
    return np.concatenate([np.load(path)["scores"] for path in paths])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a run") / "with spaces"
    folder.mkdir()
    run(folder)
    return folder


def test_a_run_writes_its_results_and_then_has_nothing_to_do(finished):
    results = finished / "results/tiny"
    table = pd.read_csv(results / "tables/auc.tsv", sep="\t")
    assert list(table)[:6] == ["scenario", "method", "auc", "auc_se", "pauc", "replicates"]
    assert table["method"].tolist() == ["goals", "rf"] and (table["replicates"] == 3).all()
    for name in ("figures/fig3.png", "figures/fig3.pdf", "config.resolved.yaml", "versions.tsv"):
        assert (results / name).stat().st_size > 0
    assert len(pd.read_csv(results / "seeds.tsv", sep="\t")) == 1 + 3 * 3
    assert "Nothing to be done" in run(finished)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("methods: {rf: {trees: 6}}", {"rf/1-2", "rf/3-3"}),
        ("methods: {goals: {xi: 2}, rf: {title: Forest}}", {"goals/1-2", "goals/3-3"}),
        ("comparison: {replicates: 4}", {"goals/4-4", "rf/4-4"}),
        ("{batch_size: 7, comparison: {replicates: 2}}", set()),
    ],
)
def test_a_change_refits_only_what_it_touches(change, expected, finished):
    assert planned_fits(finished, change) == {f"interactions_structure/{fit}" for fit in expected}


def test_another_scenario_refits_nothing(finished):
    fits = planned_fits(finished, "comparison: {scenarios: [additive, interactions_structure]}")
    assert {fit.split("/")[0] for fit in fits} == {"additive"}


def test_a_killed_run_resumes_and_cores_and_batches_change_no_score(finished, tmp_path):
    arguments = command(tmp_path, "batch_size: 3", cores=1)
    with subprocess.Popen(
        arguments, cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True
    ) as job:
        while not list(tmp_path.glob("results/tiny/logs/fit/*/*/*.log")) and job.poll() is None:
            time.sleep(0.05)
        os.killpg(job.pid, signal.SIGKILL)
    assert not (tmp_path / "results/tiny/tables").exists()
    assert "rule design" not in run(tmp_path, "batch_size: 3", cores=1)
    for method in ("goals", "rf"):
        np.testing.assert_allclose(scores(tmp_path, method), scores(finished, method), rtol=1e-9)


def test_the_report_is_one_file_with_figures_tables_and_captions(finished):
    run(finished, flags=["--report", "report.html"])
    page = (finished / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("fig3.png", "auc.tsv", "Mean ROC curves over 3"))


def test_a_bad_config_stops_before_any_job(tmp_path):
    output = run(tmp_path, "comparison: {replicats: 2}", fails=True)
    assert "my config.yaml" in output and "Did you mean 'replicates'" in output
    assert "Traceback" not in output and not (tmp_path / "results").exists()


def test_every_other_stage(tmp_path):
    genotypes, phenotypes = cohort()
    write_plink(tmp_path / "my genotypes.bed", genotypes)
    phenotypes.to_csv(tmp_path / "pheno.csv")
    run(tmp_path, EVERYTHING)

    def table(name):
        return pd.read_csv(tmp_path / f"results/tiny/{name}.tsv", sep="\t")

    concept = table("tables/proof_of_concept").set_index("score")["auc"]
    assert concept["goals_rms"] > concept["goals_mean"] and table("tables/pairs")["recall"][0] > 0.7
    assert len(table("tables/calibration")) == 5
    own = table("tables/own_trait_scores").set_index("feature")
    for column in ("goals_mean", "goals_cauchy_mean", "goals_ridge_mean", "rate", "scanone"):
        assert own[column].idxmax() == "rs3"
    assert table("studies/own/trait/goals/network/groups")["group"].tolist() == ["gene"]
    assert set(table("tables/own_robustness")["variant"]) >= {"no_covariates", "no_near_duplicates"}
    verdicts = table("tables/claims").set_index("id")["verdict"]
    assert verdicts["mean_finds_pure_interactions"] == "does not hold"
    assert verdicts["hdl_top_snps"] == "not run"
    run(tmp_path, EVERYTHING, flags=["--report", "report.html"])
    assert "own_robustness.png" in (tmp_path / "report.html").read_text(encoding="utf-8")
