"""Publish a tiny run from a copy of the checkout, and check it."""

import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import yaml
from configs import ROOT, run_in

from goals.steps._warm import ADDRESS

pytestmark = pytest.mark.usefixtures("warm_process")
TINY = """
name: tiny
stages: [comparison, studies]
designs: {panel: {kind: normal, samples: 60, features: 12}}
scenarios: {mine: {causal: 4}}
comparison: {scenarios: [mine], methods: [goals, scanone], replicates: 3}
studies: {diabetes: {methods: [], permutations: 0, pairs: 0, shapley: false}}
"""
SCANONE = "src/goals/methods/adapters/_scanone.py"


def git(folder, *arguments):
    names = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    return subprocess.check_output(["git", *names, *arguments], cwd=folder, text=True).strip()


def command(folder, *arguments, fails=False):
    """The shared warm process runs this checkout's code, so an edited copy needs its own."""
    paths = os.pathsep.join(str(folder / name) for name in ("src", "scripts"))
    is_edited = (folder / SCANONE).read_bytes() != (ROOT / SCANONE).read_bytes()
    own_process = {ADDRESS: ""} if is_edited else {}
    return run_in(folder, arguments, fails, PYTHONPATH=paths, **own_process)


def verify(folder, fails=False):
    return command(folder, "publishing", "verify", "tiny", "--replicates", "1", fails=fails)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.fixture(scope="module")
def original(tmp_path_factory, warm_process):
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("src", "workflow", "config", "profiles", "envs", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    (folder / "config/tiny.yaml").write_text(TINY)
    (folder / "README.md").write_text("9.99<!--auc.auc scanone-->")
    git(folder, "init", "-q")
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "First")
    command(folder, "publishing", "publish", "tiny")
    return folder


@pytest.fixture
def checkout(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "copy"))


def test_a_comment_or_a_log_line_voids_nothing(checkout):
    assert "9.99" not in (checkout / "README.md").read_text()
    assert "scripts/run comparison" in (checkout / "results/published/README.md").read_text()
    edit(
        checkout / SCANONE, "    if len(y) < 3:", "    print('Fitting')  # news\n    if len(y) < 3:"
    )
    said = verify(checkout)
    assert "Seed " in said and "and 0 differ" in said and "Not checked" not in said


def test_lower_values_are_noticed_even_if_their_summaries_follow(checkout):
    for name, columns in (("comparison", ["auc"]), ("diabetes", ["score"])):
        path = checkout / f"results/published/tiny/replicates/{name}.parquet"
        values = pd.read_parquet(path)
        values[columns] *= 0.98
        values.to_parquet(path)
    path = checkout / "results/published/tiny/tables/diabetes_fits.tsv"
    edit(path, "\t442\t", "\t443\t")
    said = verify(checkout, fails=True)
    assert "auc is published as" in said and "recommended: score is published as" in said
    assert "diabetes_fits.tsv, line 2, samples is 443, but the stored values give 442" in said


def test_a_summary_that_alone_is_altered_is_noticed(checkout):
    edit(checkout / "results/published/tiny/tables/auc.tsv", "\t3\t", "\t4\t")
    said = verify(checkout, fails=True)
    assert "and 1 differ" in said and "auc.tsv, line 2, replicates is 4" in said


def test_a_changed_method_is_noticed_and_is_published_alone(checkout):
    first = git(checkout, "rev-parse", "HEAD")
    edit(checkout / SCANONE, '"scores": np.abs(log_p)', '"scores": -np.abs(log_p)')
    said = verify(checkout, fails=True)
    assert "scanone" in said.partition("Differs")[2] and "goals" not in said.partition("Differs")[2]
    only = "publishing", "publish", "tiny", "--only", "scanone"
    assert "uncommitted changes" in command(checkout, *only, fails=True)
    git(checkout, "commit", "-qam", "Second")
    shutil.rmtree(checkout / "results/tiny")
    command(checkout, *only)
    assert [path.name for path in checkout.glob("results/tiny/scores/mine/*")] == ["scanone"]
    folder = checkout / "results/published/tiny"
    second = git(checkout, "rev-parse", "HEAD")
    parts = {"comparison/goals": first, "comparison/scanone": second, "diabetes": first}
    assert yaml.safe_load((folder / "record.yaml").read_text())["parts"] == parts
    spent = pd.read_csv(folder / "tables/costs.tsv", sep="\t")["stage"]
    assert sorted(spent) == ["comparison: goals", "comparison: scanone", "diabetes"]
    areas = pd.read_csv(folder / "tables/auc.tsv", sep="\t")["auc"]
    assert areas[0] > 0.5 > areas[1]


def test_the_workflow_is_a_module_from_a_git_address(original, tmp_path):
    commit = git(original, "rev-parse", "HEAD")
    (tmp_path / "c.yaml").write_text(TINY)
    (tmp_path / "Snakefile").write_text(
        f"configfile: 'c.yaml'\nmodule goals:\n    snakefile: gitfile({str(original)!r}, "
        f"path='workflow/Snakefile', commit={commit!r})\n    config: config\n"
        "use rule * from goals\n"
    )
    run_in(tmp_path, ["snakemake", "comparison", "--cores", "2"])
    ours, theirs = (
        (folder / "tables/auc.tsv").read_text()
        for folder in (tmp_path / "results/tiny", original / "results/published/tiny")
    )
    assert ours == theirs
