"""A user's test, swept over its settings, on a plasmode of their own table."""

import os
import re
import shutil

import numpy as np
import pytest
from configs import ROOT, SMALL, run, table

import goals

pytestmark = pytest.mark.usefixtures("warm_process")
MINE = """
import numpy as np, goals

def test(X, y, *, seed, keep):
    import helpers
    with open("calls", "a") as calls:
        print(keep, seed, y[0], X.iloc[0, 0], file=calls)
    X = X.select_dtypes("number").reindex(columns=X.columns, fill_value=1.0)
    return goals.MethodResult(selected=X.columns[:keep], attributions=X, pairs=X.cov())
"""
CONFIG = """
name: t
stages: [selection, comparison, attribution, pair_ranking]
designs: {clinic: {kind: table, path: patients.csv}}
scenarios: {real: {design: clinic, plasmode: {target: waist}}}
methods:
  mine: {method: function, function: "mine.py:test", sweep: {keep: [0, 99]}}
  trees: {method: tree_shap, trees: 30, sweep: {depth: [1, 3]}}
selection: {scenarios: [real], methods: [mine, least_squares], replicates: 2}
comparison: {scenarios: [real], methods: [mine], replicates: 2}
attribution: {scenarios: [real], methods: [trees, mine], replicates: 2}
pair_ranking: {scenarios: [real], methods: [trees, mine], replicates: 2}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The first run fails for want of a module, which no file of the method's then names."""
    folder = tmp_path_factory.mktemp("own test")
    shutil.copy(ROOT / "config/examples/patients.csv", folder)
    (folder / "mine.py").write_text(MINE.replace("import helpers", "__import__('helpers')"))
    assert "--retry-failed" in run(folder, CONFIG)
    assert table(folder, "selection")["failed"].tolist() == [2, 2, 0]
    (folder / "helpers.py").touch()
    assert "Nothing to be done" in run(folder, CONFIG, flags=["-n"])
    assert re.search(r" 2  fit ", run(folder, CONFIG, flags=["-n", "--retry-failed"]))
    assert "failed" not in run(folder, CONFIG, flags=["--retry-failed"])
    return folder


def test_each_setting_is_fitted_once_for_all_stages_on_the_same_traits(folder):
    calls = [line.split() for line in (folder / "calls").read_text().splitlines()]
    assert len(calls) == 4 and len({tuple(call[1:]) for call in calls}) == 2
    rates = table(folder, "selection")
    assert list(rates)[:4] == ["scenario", "method", "keep", "type_i"]
    one = goals.load_replicate(folder / "results/t", "real", 2)
    each = table(folder, "selection_replicates").query("keep == 99 and replicate == 2")
    assert each["fdr"].item() == pytest.approx(1 - len(one.causal) / one.X.shape[1], abs=1e-6)
    assert [str(one.seed), str(one.y[0]), str(one.X.iloc[0, 0])] in [call[1:] for call in calls]
    assert table(folder, "selection_differences")["power_difference"][0] == -1
    pairs = table(folder, "pair_ranking").set_index("depth")["auc"]
    assert pairs[1] < pairs[3] and np.isfinite(table(folder, "attribution")["auc"]).all()


def test_it_is_written_up_under_its_own_names(folder):
    results = folder / "results/t"
    page = (results / "index.html").read_text(encoding="utf-8")
    assert "mine, keep = 99 selects 100.0% of the causes" in page and "fig3" not in page
    assert (results / "figures/fig3.png").exists() and "BART" not in page
    assert r"real & least\_squares & NA & $" in (results / "tables/selection.tex").read_text()
    cited = (results / "citations.tsv").read_text(encoding="utf-8")
    assert "tree_shap" in cited and "bart" not in cited


def test_a_users_file_is_known_by_its_content(folder):
    path = folder / "patients.csv"
    before = path.stat()
    os.utime(path)
    assert "Nothing to be done" in run(folder, CONFIG, flags=["-n"])
    path.write_text(path.read_text().replace("7", "8", 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns - 10**12))
    assert re.search(r" 1  design +settings", run(folder, CONFIG, flags=["-n"]))


def test_a_dry_run_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    run(tmp_path, SMALL, flags=["-n"])
    for own in ("cache/snakemake", ".snakemake/iocache"):  # what Snakemake keeps for itself
        shutil.rmtree(tmp_path / own, ignore_errors=True)
    written = [path.name for path in tmp_path.rglob("*") if path.is_file()]
    assert written == ["c.yaml"] and not (tmp_path / "results").exists()


@pytest.mark.parametrize("target", ["fig2", "fig4", "figS3", "tableS2"])
def test_a_result_of_the_paper_is_a_small_target(target, tmp_path):
    plan = run(tmp_path, (ROOT / "config/paper.yaml").read_text(), flags=[target, "-n"])
    assert 5 < int(re.search(r"(\d+)  in all", plan)[1]) <= 20


def test_an_unknown_target_lists_the_known_ones(tmp_path):
    said = run(tmp_path, SMALL, flags=["fig9", "-n"], fails=True)
    assert "'fig9' is not a target" in said and "figS3" in said and "selection" in said


def test_only_a_local_run_is_held_to_this_machines_memory(tmp_path):
    huge = "designs: {panel: {samples: 500000}}"
    plan = run(tmp_path, SMALL, huge, flags=["-n", "--snakemake-output", "--jobs", "9"])
    assert max(map(int, re.findall(r"mem_mb=(\d+)", plan))) > 10**7


def test_a_rule_runs_the_module_whose_code_it_watches():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    pairs = re.findall(r'\*\*job\(\s*"(\S+)".*?goals\.steps (\S+)', rules, re.DOTALL)
    assert len(pairs) > 20 and all(watched == ran for watched, ran in pairs)
