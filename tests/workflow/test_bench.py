"""The workflow as a bench: a user's table, scenarios and methods, from a folder of their own."""

import re
import shutil
import subprocess
import time

import pandas as pd
import psutil
import pytest
import yaml
from benchmarks.linked_cohort import write_cohort
from browser import rendered
from configs import ROOT, SMALL, run, run_in, table

pytestmark = pytest.mark.usefixtures("warm_process")
CURVE = """
name: t
seed: 4242
stages: [comparison, local_accuracy, calibration, interaction_tests]
designs: {clinic: {kind: table, path: patients.csv, ignore: [ldl]}}
scenarios:
  risk:
    title: <b>Risk</b>
    design: clinic
    formula: "age / 10 + (bmi - 27) * (smoker == 'yes') / 2"
    v2: 0.7
    noise: t
    sweep: {samples: [40, 250]}
methods:
  own: {method: function, function: "splines.py:score", local: "splines.py:fit",
        arguments: {knots: 3}}
  permutation: {arguments: {n_estimators: 10}, folds: 2}
comparison: {scenarios: [risk], methods: [goals, own, tree_shap, permutation], replicates: 3}
local_accuracy: {scenarios: [risk], methods: [goals, own], replicates: 3}
calibration: {scenarios: [risk], replicates: 3, permutations: 19}
interaction_tests: {scenarios: [risk], replicates: 3}
"""
UNRELIABLE = """
import os, subprocess, sys
import numpy as np
from sklearn.linear_model import Ridge

calls = iter(range(99))

class Flaky(Ridge):
    def fit(self, X, y):
        if next(calls) % 2:
            raise ValueError("no\\tluck")
        return super().fit(X, y)

def hangs(X, y):
    subprocess.run(["sleep", "987.6"])

def each_in_turn(X, y, *, seed):
    with open("turns", "a+") as turns:
        turns.write(".")
        turn = turns.tell()
    if turn == 1:
        os.abort()
    return {2: lambda: sys.exit(3), 3: lambda: X.std() * np.nan, 4: lambda: [1, 2]}[turn]()
"""
FAILING = """
methods:
  flat: {method: estimator, estimator: sklearn.dummy.DummyRegressor}
  flaky: {method: estimator, estimator: unreliable.Flaky}
  hangs: {method: function, function: "unreliable.py:hangs", timeout: 0.3}
  each: {method: function, function: "unreliable.py:each_in_turn"}
  exits: {method: command, command: [sh, -c, "echo out of luck >&2; exit 7", "{scores}"]}
comparison: {methods: [scanone, flat, flaky, hangs, each, exits], replicates: 4}
"""


def page(folder):
    return (folder / "results/t/index.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def curve(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a user's folder")
    for name in ("patients.csv", "splines.py"):
        shutil.copy(ROOT / "config/examples" / name, folder)
    assert "21 gaps, in 'crp'" in run(folder, CURVE)
    return folder


def test_every_stage_follows_the_sweep(curve):
    areas = table(curve, "auc")
    assert list(areas)[:3] == ["scenario", "samples", "method"] and not areas["failed"].any()
    by_size = areas.groupby("samples")["auc"].mean()
    assert by_size[250] > max(by_size[40], 0.8) and set(areas["scenario"]) == {"risk"}
    local = table(curve, "local_accuracy").set_index(["method", "samples"])
    assert local["error"]["goals", 250] < local["error"]["goals", 40] < 1
    assert local["coverage"]["goals", 250] > 0.7 and local["coverage"]["own"].isna().all()
    for name, test in (("calibration", "goals_any"), ("interaction_tests", "goals_interaction")):
        rates = table(curve, name).set_index(["test", "samples"]).loc[test, 250]
        assert rates["power"] == 1 and rates["type_i_error"] < 0.3


def test_the_page_states_every_setting_and_links_to_the_tables(curve, tmp_path):
    dom = rendered(curve / "results/t/index.html", tmp_path)
    text = " ".join(re.sub(r"<[^>]*>", " ", dom).split())
    for setting in ("seed: 4242", "v2: 0.7", "noise: t", "age / 10 + (bmi", "splines.py:score"):
        assert setting in text
    assert "knots" in text and "patients.csv" in text and "&lt;b&gt;Risk" in text
    assert "paper's Figure" not in text
    links = re.findall(r'href="([^#"]+)"', dom)
    assert "tables/auc.tsv" in links and all((curve / "results/t" / to).is_file() for to in links)


def test_only_a_new_value_or_an_edited_method_is_fitted(curve):
    with (curve / "splines.py").open("a") as stream:
        stream.write("\nKNOTS = 4\n")
    more = "scenarios: {risk: {sweep: {samples: [40, 100, 250]}}}"
    plan = run(curve, CURVE, more, flags=["comparison", "-n", "--snakemake-output"])
    fits = set(re.findall(r"output: results/t/scores/risk@samples=(\d+/\w+)/", plan))
    new = {f"100/{method}" for method in ("goals", "own", "tree_shap", "permutation")}
    assert fits == new | {"40/own", "250/own"}


def test_failed_fits_are_recorded_and_the_rest_goes_on(tmp_path):
    (tmp_path / "unreliable.py").write_text(UNRELIABLE)
    said = run(tmp_path, SMALL, FAILING)
    areas = table(tmp_path, "auc").set_index("method")
    assert areas["failed"].tolist() == [0, 0, 2, 4, 4, 4]
    assert areas["replicates"].tolist() == [4, 4, 2, 0, 0, 0]
    each = table(tmp_path, "auc_replicates").query("method == 'flaky'")["auc"]
    assert areas["auc"]["flaky"] == pytest.approx(each.iloc[[0, 2]].mean(), abs=1e-5)
    assert areas["auc"].isna().sum() == 3 and areas["auc"]["flat"] == 0.5
    causes = table(tmp_path, "failures").groupby("method")["cause"].agg(" ".join)
    for method, words in {
        "flaky": ["ValueError: no luck"],
        "hangs": ["timed out after 0.3 s"],
        "each": ["signal 6", "SystemExit: 3", "missing", "wrong length"],
        "exits": ["status 7. out of luck"],
    }.items():
        assert all(word in causes[method] for word in words)
        assert all(f"methods.{method} failed" in text for text in (said, page(tmp_path)))
    assert table(tmp_path, "auc_differences")["reference"].tolist() == ["scanone"] * 5
    time.sleep(0.1)
    assert not any("987.6" in (p.info["cmdline"] or []) for p in psutil.process_iter(["cmdline"]))


def test_a_built_in_crash_fails_the_run_after_the_tables_and_is_tried_again(tmp_path):
    change = "{methods: {lasso: {folds: 101}}, comparison: {methods: [scanone, lasso]}}"
    said = run(tmp_path, SMALL, change, fails=True)
    assert "behind 'lasso' crashed in 2 fit(s): 101-fold" in said
    assert table(tmp_path, "auc")["failed"].tolist() == [0, 2] and "101-fold" in page(tmp_path)
    assert re.search(r" 1  fit ", run(tmp_path, SMALL, change, flags=["-n"]))


def test_the_record_and_the_page_follow_any_target(tmp_path):
    def recorded():
        config = yaml.safe_load((tmp_path / "results/t/config.resolved.yaml").read_text("utf-8"))
        return config["seed"], (tmp_path / "results/t/seeds.tsv").read_text()

    easy = """{stages: [comparison, local_accuracy],
               local_accuracy: {methods: [goals], replicates: 1},
               scenarios: {mine: {causal: 3, v2: 0.9, effects: equal}}, seed: 4242}"""
    run(tmp_path, SMALL, easy)
    first = recorded()
    assert "mine: a tie, within their error, between GOALS" in page(tmp_path)
    for seed, target in ((2, "comparison"), (3, "results/t/tables/auc.tsv")):
        said = run(tmp_path, SMALL, easy, f"seed: {seed}", flags=[target])
        assert recorded()[0] == seed and recorded()[1] != first[1]
        assert said.count("results of local_accuracy are still those of earlier settings") == 1
        assert said.count("Open results/t/index.html") == 1 and "Jobid" not in said
        stated = re.findall(r"seed:</span> (\d+)", page(tmp_path))
        assert stated == [str(seed), "4242"] and "made with other settings" in page(tmp_path)


def test_it_runs_as_a_module_and_from_the_workflow_folder(tmp_path):
    (tmp_path / "c.yaml").write_text(SMALL.replace("goals, scanone", "scanone"))
    snakemake = ["snakemake", "--cores", "2", "--configfile", "c.yaml"]
    for snakefile, prefix in (("Snakefile", ""), ("workflow/Snakefile", " as goals_*")):
        (tmp_path / "Snakefile").write_text(
            f"module goals:\n    snakefile: {str(ROOT / snakefile)!r}\n    config: config\n"
            f"use rule * from goals{prefix}\n"
        )
        said = run_in(tmp_path, [*snakemake, *["-n"] * (not prefix)])
        assert "check_fits" in said
    assert len(table(tmp_path, "auc")) == 1 and "mine" in page(tmp_path)
    (tmp_path / "d.yaml").write_text("seed: 2")
    flags = ["-n", "--configfile", "d.yaml", "-s", ROOT / "workflow/Snakefile"]
    said = run_in(tmp_path, [*snakemake, *flags])
    assert "rule fit:" in said and "only the last --configfile counts" in said


def test_repeated_config_files_merge_and_a_local_run_has_a_memory_budget(tmp_path):
    (tmp_path / "huge.yaml").write_text("name: huge")
    huge = "designs: {panel: {samples: 500000}}"
    flags = ["-n", "--snakemake-output", "--configfile", "huge.yaml"]
    for budget, more in (
        (psutil.virtual_memory().total / 1e6, []),
        (900, ["--resources", "mem_mb=900"]),
    ):
        plan = run(tmp_path, SMALL.replace("name: t", ""), huge, flags=[*flags, *more])
        assert "results/huge/scores/mine" in plan and "Note" not in plan
        assert 800 < max(map(int, re.findall(r"mem_mb=(\d+)", plan))) <= budget


def test_a_faulty_config_file_is_named_without_a_traceback(tmp_path):
    (tmp_path / "c.yaml").write_text("comparison:\n\treplicates: 2")
    said = run_in(tmp_path, ["goals", "run", "--configfile", "c.yaml"], fails=True)
    assert said == "Error: c.yaml, line 2: it has a tab. Use plain spaces.\n"


def test_a_study_takes_a_users_function_and_the_new_rivals(tmp_path):
    shutil.copy(ROOT / "config/examples/patients.csv", tmp_path)
    shutil.copy(ROOT / "config/examples/splines.py", tmp_path)
    study = """
    name: t
    stages: [studies]
    analyse: [s]
    methods: {own: {method: function, function: "splines.py:score", arguments: {knots: 3}}}
    studies: {s: {data: {path: patients.csv}, traits: {waist: {}}, methods: [own, tree_shap]}}"""
    run(tmp_path, study, flags=["results/t/tables/s_waist_scores.tsv"])
    scores = table(tmp_path, "s_waist_scores").set_index("feature")
    for method in ("own", "tree_shap"):
        assert list(scores[method].nlargest(2).index) == ["bmi", "sex"]


def test_the_r_example_shows_the_bias_of_impurity(tmp_path):
    probe = ["Rscript", "-e", "library(ranger)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("needs Rscript on the PATH, with the package ranger")
    shutil.copytree(ROOT / "config/examples", tmp_path / "config/examples")
    example = (ROOT / "config/examples/r_method.yaml").read_text()
    run(tmp_path, example, "{name: t, comparison: {methods: [impurity], replicates: 3}}")
    scores = table(tmp_path, "feature_ranks").set_index("feature")["score"]
    assert scores["x5"] > scores["x4"] > scores["x3"] > 0


def test_listed_traits_can_share_one_pass_with_a_sparse_background(tmp_path):
    write_cohort(tmp_path / "g", 200, 220, traits=3, causes=5)
    study = """{name: t, stages: [studies], analyse: [g], studies: {g: {all_targets: true,
      data: {path: g.bed, phenotypes: g.pheno}, traits: {t2: {}, t0: {}}, test: sparse}}}"""
    run(tmp_path, study)
    found = pd.read_csv(
        tmp_path / "results/t/studies/g/all_targets/recommended/traits.tsv", sep="\t"
    )
    assert found["trait"].tolist() == ["t2", "t0"] and set(found["test"]) == {"sparse"}
