"""Run the real workflow at a tiny size, in a folder with a space in its name."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from browser import rendered
from configs import run_in
from files import cohort, write_plink, write_vcf
from forked import goals_in
from publishing.records import checked_jobs, costs
from snakemake.utils import update_config

from goals.steps._warm import ADDRESS

pytestmark = pytest.mark.usefixtures("warm_process")
ROOT = Path(__file__).parents[2]
GOALS = [sys.executable, "-m", "goals"]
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
stages: [proof_of_concept, local_example, pairs, learnt_weights, calibration, interaction_tests,
         studies, claims]
designs:
  normal: {samples: 400}
  two_populations: {samples: 100}
  unlinked: {samples: 50, features: 9}
proof_of_concept: {scenarios: [IV], replicates: 2}
pairs: {replicates: 2}
interaction_tests: {scenarios: [learnt_example, IV], replicates: 2}
learnt_weights: {methods: [goals_learnt, goals], replicates: 2}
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


def options(folder, *changes, cores=2):
    config = {}
    for text in (TINY, *changes):
        update_config(config, yaml.safe_load(text))
    (folder / "my config.yaml").write_text(yaml.safe_dump(config))
    return ["run", "--configfile", "my config.yaml", "--cores", str(cores)]


def run(folder, *changes, cores=2, flags=(), fails=False):
    return goals_in(folder, [*options(folder, *changes, cores=cores), *flags], fails)


def run_checkout(folder, *changes, flags=()):
    """With the code that is in the folder."""
    arguments = ["goals", *options(folder, *changes), *flags]
    return run_in(folder, arguments, PYTHONPATH=str(folder / "src"))


def planned_fits(folder, change):
    return set(
        re.findall(
            r"output: results/tiny/scores/(\S+)\.npz",
            run(folder, change, flags=["-n", "--snakemake-output"]),
        )
    )


def scores(folder, method):
    paths = sorted(folder.glob(f"results/tiny/scores/*/{method}/[0-9]*.npz"))
    return np.concatenate([np.load(path)["scores"] for path in paths])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a run") / "with spaces"
    folder.mkdir()
    (folder / "output.txt").write_text(run(folder))
    return folder


def test_a_run_writes_its_results_and_then_has_nothing_to_do(finished):
    results = finished / "results/tiny"
    table = pd.read_csv(results / "tables/auc.tsv", sep="\t")
    assert list(table)[:6] == ["scenario", "method", "auc", "auc_se", "pauc", "replicates"]
    assert table["method"].tolist() == ["goals", "rf"] and (table["replicates"] == 3).all()
    for name in ("figures/fig3.png", "figures/fig3.pdf", "config.resolved.yaml", "versions.tsv"):
        assert (results / name).stat().st_size > 0
    assert len(pd.read_csv(results / "seeds.tsv", sep="\t")) == 1 + 3 * 3
    assert "Nothing to be done.\nFigures in" in run(finished)


def test_only_what_a_job_made_can_be_published(finished, tmp_path, monkeypatch):
    shutil.copytree(finished / "results", tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    results = Path("results/tiny")
    fits = results / "scores/interactions_structure"
    parts = {("comparison", name): [fits / name] for name in ("goals", "rf")}
    table = costs(checked_jobs(results, parts)).set_index("stage")
    assert table.loc["comparison: rf", "jobs"] == 2 and table.loc["all", "cpu_minutes"] > 0
    shutil.copy(fits / "rf/1-2.npz", fits / "goals")
    with pytest.raises(ValueError, match=r"no job of this run made '.*/goals/1-2\.npz'"):
        checked_jobs(results, parts)


def test_a_run_is_brief_and_says_where_everything_is(finished):
    lines = (finished / "output.txt").read_text().splitlines()
    assert len(lines) < 30 and lines[-1] == "Open results/tiny/index.html"
    assert lines[-2] == "Figures in results/tiny/figures: comparison"
    log = re.search(r"The full log is (.*)", "\n".join(lines))[1]
    assert "rule fit:" in (finished / log).read_text()
    plan = run(finished, "methods: {rf: {trees: 6}}", flags=["--dry-run"])
    assert re.search(r" 2  fit +settings or code changed", plan) and plan.count("\n") < 15


def test_the_page_works_offline_in_a_real_browser(finished, tmp_path):
    dom = rendered(
        Path(shutil.copy(finished / "results/tiny/index.html", tmp_path)), tmp_path / "profile"
    )
    assert dom.count('src="data:image/png') == 1 and "Mean ROC curves over 3" in dom
    assert '<th scope="row">interactions_structure</th><td>rf</td>' in dom and "http" not in re.sub(
        r"data:\S*|http-equiv", "", dom
    )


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
    arguments = [*GOALS, *options(tmp_path, "batch_size: 3", cores=1)]
    with subprocess.Popen(
        arguments, cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True
    ) as job:
        while not list(tmp_path.glob("results/tiny/logs/fit/*/*/*.log")) and job.poll() is None:
            time.sleep(0.05)
        os.kill(job.pid, signal.SIGSTOP)
        refusal = run(tmp_path, "batch_size: 3", fails=True)
        os.killpg(job.pid, signal.SIGKILL)
    assert f"another run (process {job.pid} on" in refusal
    assert not (tmp_path / "results/tiny/tables").exists()
    resumed = run(tmp_path, "batch_size: 3", cores=1, flags=["--snakemake-output"])
    assert "rule fit" in resumed and "rule design" not in resumed
    for method in ("goals", "rf"):
        np.testing.assert_allclose(scores(tmp_path, method), scores(finished, method), rtol=1e-9)


def test_the_report_is_one_file_with_figures_tables_and_captions(finished):
    run(finished, flags=["--report", "report.html"])
    page = (finished / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("comparison.png", "auc.tsv", "Mean ROC curves over 3"))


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
    assert len(table("tables/calibration")) == 7
    power = table("tables/interaction_tests").pivot(
        index="scenario", columns="test", values="power"
    )
    assert (power["goals_interaction"] > 0.6).all() and power.shape == (2, 3)
    learnt = table("tables/learnt_weights").set_index("method")["average_precision"]
    assert learnt["goals_learnt"] > learnt["goals"]
    own = table("tables/own_trait_scores").set_index("feature")
    for column in ("goals_mean", "goals_cauchy_mean", "goals_ridge_mean", "rate", "scanone"):
        assert own[column].idxmax() == "rs3"
    assert table("studies/own/trait/goals/network/groups")["group"].tolist() == ["gene"]
    assert set(table("tables/own_robustness")["variant"]) >= {"no_covariates", "no_near_duplicates"}
    verdicts = table("tables/claims").set_index("id")["verdict"]
    assert verdicts["mean_finds_pure_interactions"] == "does not hold"
    assert verdicts["hdl_top_snps"] == "not run"
    page = (tmp_path / "results/tiny/index.html").read_text(encoding="utf-8")
    assert "does not hold</strong> (illustrative)" in page and "It&#39;s $y$ {here}" in page
    figures = [path.stem for path in tmp_path.glob("results/tiny/figures/*.png")]
    assert page.count("data:image/png") == sum(not name.endswith("_qq") for name in figures)
    run(tmp_path, EVERYTHING, flags=["--report", "report.html"])
    assert "own_robustness.png" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_configs_that_share_a_folder_keep_their_own_records(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    folder = tmp_path / "results/tiny"
    before = [(folder / name).read_bytes() for name in ("index.html", "config.resolved.yaml")]
    second = "{record: more, stages: [learnt_weights]}"
    own = "learnt_weights: {scenarios: [additive], methods: [scanone], reference: scanone}"
    assert "more.index.html" in run(tmp_path, second, own)
    assert before == [(folder / n).read_bytes() for n in ("index.html", "config.resolved.yaml")]
    assert (folder / "more.config.resolved.yaml").is_file()


def test_a_failed_job_shows_its_cause_and_its_log(tmp_path):
    study = "{stages: [studies], studies: {diabetes: {methods: [], covariates: [agee]}}}"
    output = run(tmp_path, study, fails=True)
    assert "Did you mean 'age'" in output and output.count("\n") < 12
    assert "Log: results/tiny/logs/studies/diabetes/progression/fits/recommended.log" in output


def test_only_a_change_that_can_alter_a_result_reruns_it(tmp_path):
    """A study with more settings than a command line can hold, in a checkout that then changes."""
    first = tmp_path / "first"
    for name in ("src", "workflow", "config", "profiles", "envs"):
        shutil.copytree(ROOT / name, first / name)
    shutil.copy(ROOT / "Snakefile", first)
    groups = {f"pathway {i} {'x' * 5000}": ["age", "bmi"] for i in range(30)}
    study = {"feature_groups": groups, "methods": ["rate"], "permutations": 0, "shapley": False}
    config = yaml.safe_dump({"stages": ["comparison", "studies"], "studies": {"diabetes": study}})
    config = config, "comparison: {methods: [goals], replicates: 1}"
    run_checkout(first, *config)
    folder = first / "results/tiny/studies/diabetes/progression/goals/recommended"
    assert len(pd.read_csv(folder / "groups.tsv", sep="\t")) == 30
    moved = first.rename(tmp_path / "moved")

    def reruns(name, old, new):
        path = moved / "src/goals" / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")
        plan = run_checkout(moved, *config, flags=["-n"])
        path.write_text(text, encoding="utf-8")
        return set(re.findall(r"^ +\d+  (\w+)  ", plan, re.MULTILINE)) - {
            "all",
            "page",
            "check_fits",
        }

    assert reruns("utils/_errors.py", '"""The', '# A comment.\n\n"""Now the') == set()
    assert reruns("study/writing/summary.html.jinja", "Plots", "Figures") == {"study_goals"}
    drawing = {"comparison_figure", "study_goals", "study_figure", "study_local", "study_overview"}
    assert reruns("plots/_style.py", "9.5", "10") == drawing
    assert {"fit", "study_fit"} < reruns("mixed_model/_reml.py", "81", "91")


def test_a_genome_is_fitted_once_and_scanned_in_chunks(tmp_path, rng):
    """The cause, rs3, is imputed: the array has every other variant."""
    X = pd.DataFrame(rng.binomial(2, 0.3, (200, 500)), dtype=float).add_prefix("rs")
    X.index, X["rs9"] = pd.Index("s" + X.index.astype(str), name="IID"), 0.0
    write_plink(tmp_path / "array.bed", X.iloc[:, ::2])
    write_plink(tmp_path / "imputed.bed", X.iloc[::-1])
    write_vcf(tmp_path / "more.vcf", X.iloc[:, :4].add_suffix("b"))
    traits = X[["rs3", "rs40"]].set_axis(["y", "gaps"], axis=1) + rng.standard_normal((200, 2))
    traits.assign(gaps=traits["gaps"][20:]).to_csv(tmp_path / "pheno.csv")
    study = """
    {stages: [studies], analyse: [g], models: {recommended: {solver: approximate}},
     studies: {g: {data: {path: array.bed, phenotypes: pheno.csv}, traits: {y: {}, gaps: {}},
                   scan: {files: [imputed.bed, more.vcf], chunk_size: 200}}}}"""
    folder, tables = tmp_path / "results/tiny/studies/g/y", []
    for change in ("{}", "studies: {g: {scan: {chunk_size: 300}}}"):
        run(tmp_path, study, change)
        tables.append(pd.read_csv(folder / "scan/global.tsv", sep="\t", index_col="feature"))
    pd.testing.assert_frame_equal(*tables, rtol=1e-7)
    fitted = pd.read_csv(folder / "goals/recommended/global.tsv", sep="\t", index_col="feature")
    np.testing.assert_allclose(tables[0]["z"][fitted.index].dropna(), fitted["z"], atol=1e-6)
    assert set(tables[0].query("q < 1e-4").index) == {"rs3", "rs3b"} and len(tables[0]) == 503
    assert "rs9\tconstant" in (folder / "scan/left_out.tsv").read_text()
    gaps = pd.read_csv(folder / "../gaps/scan/global.tsv", sep="\t", index_col="feature")
    assert list(gaps.query("q < 1e-4").index) == ["rs40"]
    for path in (*folder.parent.glob(".chunks/**/*1_301-500*"), folder / "scan/global.tsv"):
        path.unlink()
    plan = run(tmp_path, study, change, flags=["-n"])
    assert re.search(r" 1  genome_chunk", plan) and "study_fit" not in plan
    other = tmp_path / "other.vcf"
    other.write_text((tmp_path / "more.vcf").read_text().replace("\n1\t", "\nNC_000001.11\t"))
    refusal = run(tmp_path, study, "studies: {g: {scan: {files: [other.vcf]}}}", fails=True)
    assert "no chromosome named 'NC_000001.11'" in refusal


def test_a_stage_that_does_not_run_refuses_nothing(tmp_path):
    change = """{stages: [studies], models: {recommended: {feature_weights: learn}},
                 studies: {diabetes: {permutations: 0}}}"""
    assert "study_fit" in run(tmp_path, change, flags=["-n"])
    assert "calibration.model" in run(tmp_path, change, flags=["-n", "calibration"], fails=True)
    absent = "{analyse: [own], studies: {own: {data: {path: absent.csv}, traits: {y: {}}}}}"
    assert "fit" in run(tmp_path, absent, "pairs: {scenarios: [absent]}", flags=["-n"])


def test_one_job_means_one_core_and_ctrl_c_gets_one_line(tmp_path, monkeypatch):
    monkeypatch.setenv(ADDRESS, "")  # so that the run has a warm process of its own to end
    arguments = [*GOALS, *options(tmp_path, "methods: {rf: {trees: 500000}}")[:-2], "-j", "1"]
    with subprocess.Popen(
        arguments, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as job:
        while not list(tmp_path.glob("results/tiny/logs/fit/*/rf/*.log")) and job.poll() is None:
            time.sleep(0.05)
        time.sleep(0.5)
        os.killpg(job.pid, signal.SIGINT)
        lines = [line for line in job.communicate()[1].splitlines() if "jobs done" not in line]
    assert lines[-1] == "Interrupted. Repeat the command to resume." and job.returncode == 130
    assert lines[-2].startswith("Running into")
    assert "Provided cores: 1" in next(tmp_path.glob(".snakemake/log/*")).read_text()
