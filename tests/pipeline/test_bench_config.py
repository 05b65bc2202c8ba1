"""Faults in designs, scenarios, sweeps and methods that a dry run can find, and what reruns."""

import shutil
import sys

import numpy as np
import pytest
from configs import ROOT, SMALL, resolve

from goals.cli._run import _joined_repeats
from goals.pipeline._described import described
from goals.pipeline._installed import installed_copy_note
from goals.pipeline.config._files import check_config_file
from goals.pipeline.config._written import default_config
from goals.pipeline.jobs._job_files import digest
from goals.pipeline.jobs._simulation import Simulation
from goals.simulate._kinds import design_options
from goals.simulate._random_table import normal
from goals.simulate._traits import simulate_trait
from goals.utils._errors import InputError

CLINIC = "designs: {panel: {kind: table, path: patients.csv}}"
LOCAL = "{stages: [local_accuracy], local_accuracy: {scenarios: [mine], methods: [%s]}}"


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    shutil.copy(ROOT / "config/examples/patients.csv", tmp_path)
    (tmp_path / "mine.py").write_text("import helper\ndef score(X, y, *, seed, depth=1): ...\n")
    (tmp_path / "helper.py").write_text("A = 1\n")
    (tmp_path / "broken.py").write_text("x = 1\ndef score(:\n")


def mine(text):
    return f"scenarios: {{mine: {{{text}}}}}"


def own(text):
    return f"{{methods: {{own: {{{text}}}}}, comparison: {{methods: [goals, own]}}}}"


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([mine("formula: 2 * pi")], "scenarios.mine: formula: it names no feature"),
        ([mine("formula: x31")], "scenarios.mine: formula: feature x31 is named, but .* only 30"),
        ([mine("formula: x1.real")], "scenarios.mine: formula: 'x1.real' is an attribute"),
        ([mine("formula: x1, noise_scale: exp(z)")], "noise_scale: the design has no feature 'z'"),
        ([CLINIC, mine("formula: agee")], "no feature 'agee'. Did you mean 'age'"),
        ([CLINIC, mine("formula: smoker == 'Yes'")], "no level 'Yes'. Did you mean 'yes'"),
        ([CLINIC, mine("formula: 2 * smoker")], "'smoker' is a category, not a number"),
        ([CLINIC, "designs: {panel: {samples: 301}}"], "designs.panel: .* only 300 rows"),
        ([CLINIC, "designs: {panel: {ignore: [ldll]}}"], "designs.panel: .*Did you mean 'ldl'"),
        (["designs: {panel: {kind: table}}"], "a table design needs `path`"),
        (["designs: {panel: {flags: [1], skewed: [x1]}}"], "x1 is listed twice"),
        (["designs: {panel: {categories: {x40: 3}}}"], "designs.panel: categories: feature x40"),
        (["designs: {panel: {clusters: 101}}"], "more populations or clusters than samples"),
        ([mine("formula: x1, function: 'mine.py:score'")], "either `formula` or `function`"),
        ([mine("function: 'absent.py:f'")], "mine: function: there is no file .* 'absent.py'"),
        ([mine("sweep: {sample: [50]}")], "mine: sweep: 'sample' is not .* Did you mean 'samples'"),
        ([mine("sweep: {fst: [0.1]}")], "'fst' is not a number that this scenario or its design"),
        ([mine("sweep: {v2: [0.1, 2]}")], "sweep.v2: 2.0 is greater than"),
        ([mine("sweep: {samples: [50.5]}")], "sweep.samples: 50.5 is not"),
        ([mine("sweep: {v2: [1, 1.0]}")], "listed twice"),
        ([mine("sweep: {v2: 0.1}")], "sweep.v2: 0.1 is not a list of numbers"),
        ([mine("sweep: {features: [30, 4]}")], "mine@features=4: 5 causal features"),
        ([own("method: function, function: 'mine.py:scor'")], "own: .*Did you mean 'score'"),
        ([own("method: function, function: mine.py")], "own.function: .* such as mine.py:score"),
        ([own("method: function, function: 'broken.py:score'")], "own: broken.py, line 2"),
        (
            [own("method: function, function: 'mine.py:score', arguments: {dept: 2}")],
            "no argument 'dept'. Did you mean 'depth'",
        ),
        ([own("method: function")], "methods.own: it needs `function`"),
        ([own("method: command, command: [absent, '{scores}']")], "no program 'absent'"),
        ([own("method: command, command: [sh, absent.sh, '{scores}']")], "no file 'absent.sh'"),
        ([own("method: command, command: [sh, '{score}']")], "Did you mean 'scores'"),
        ([own("method: command, command: [sh, mine.py]")], 'it needs "{scores}"'),
        ([own("method: command, command: sh run.sh")], "own.command: .* not a list of words"),
        ([own("method: estimator, estimator: sklearn.svm.SVRR")], "own: .*'sklearn.svm.SVRR'"),
        ([own("method: permutation, arguments: {tree: 1}")], "methods.own: The arguments"),
        ([own("method: rf, sweep: {tree: [1]}")], "own.sweep: unknown key 'tree'"),
        ([own("method: rf, sweep: {trees: [1, 0]}")], "own.sweep.trees: 0 is less"),
        ([own("method: rf, sweep: {trees: [2, 2]}")], "listed twice"),
        (["{stages: [selection], selection: {methods: [rf]}}"], "'rf' cannot give p values"),
        (["comparison: {replicates: 1e30}"], "greater than the maximum"),
        ([LOCAL % "scanone"], "'scanone' cannot give local scores"),
        ([own("method: function, function: 'mine.py:score'"), LOCAL % "own"], "the key `local`"),
    ],
)
def test_a_mistake_is_refused_by_its_key_and_cause(texts, message):
    with pytest.raises(InputError, match=message):
        resolve(SMALL, *texts)


@pytest.mark.parametrize("features", [10, 30])
def test_an_unused_count_of_causal_features_refuses_nothing(features, rng):
    config = resolve(
        SMALL.replace("causal: 5", "rho: 0.5, additive: [1, 2], interactions: [[3, 4]]"),
        f"designs: {{panel: {{features: {features}}}}}",
    )
    panel = normal(rng, **design_options(config["designs"]["panel"]))
    trait = simulate_trait(panel, config["scenarios"]["mine"], rng)
    assert np.flatnonzero(trait.causal).tolist() == [0, 1, 2, 3]


def jobs(*texts):
    """A digest of every job's settings, which is what Snakemake compares."""
    config = resolve(SMALL, *texts)
    plan, found = Simulation(config, "results/t"), {}
    for point in plan.scenarios("comparison"):
        found["design", plan.design_of(point)] = digest(plan.design(plan.design_of(point)))
        found["traits", point] = digest(plan.traits(point, "1-2"))
        for method in config["comparison"]["methods"]:
            found[method, point] = digest(plan.fit("scores", point, method, "1-2"))
    return found


@pytest.mark.parametrize(
    "change",
    [
        "scenario_defaults: {v2: 0.3}",
        mine("rho: 1, structure: 0, v2: 3e-1, noise: normal"),
        mine("title: Another, citation: Some source"),
        "methods: {goals: {xi: 1, summary: mean, kernel: rbf}}",
        "designs: {panel: {samples: 100.0, correlation: 0}}",
    ],
)
def test_a_restated_setting_reruns_nothing(change):
    assert jobs(change) == jobs()


def test_one_more_value_in_any_order_refits_nothing_that_exists():
    before = jobs(mine("sweep: {samples: [50, 80], v2: [0.5, 1]}"))
    after = jobs(mine("sweep: {v2: [1.0, 0.2, 0.5], samples: [80, 60, 50]}"))
    assert before.items() < after.items() and ("design", "panel@samples=60") in after


@pytest.mark.parametrize(
    ("method", "edited"),
    [
        ("method: function, function: 'mine.py:score'", "mine.py"),
        ("method: function, function: 'mine.py:score'", "helper.py"),
        ("method: command, command: [sh, mine.py, '{scores}']", "mine.py"),
        ("method: command, command: [sh, '{scores}'], files: [patients.csv]", "patients.csv"),
    ],
)
def test_editing_a_users_file_reruns_that_method_alone(method, edited, tmp_path):
    before = jobs(own(method))
    with (tmp_path / edited).open("a") as stream:
        stream.write("B = 2\n")
    assert [key for key, job in jobs(own(method)).items() if job != before[key]] == [
        ("own", "mine")
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "scenarios: {mine: {v2: 0.6}, mine: {causal: 3}}",
            "line 1: scenarios.mine is given twice",
        ),
        ("seed: 1\nname: a\nseed: 2", "line 3: seed is given twice, first on line 1"),
        ("a:\n  - {b: 1, 'b': 2}", "line 2: a.b is given twice"),
        ('{"seed": 1,\n\t"seed": 2}', "line 2: seed is given twice"),
        ("comparison:\n\treplicates: 2", "line 2: it has a tab"),
        ("comparison:\n\u00a0\u00a0replicates: 2", "line 2: it has a no-break"),
        ("name: a\nseed:\u00a02", "line 2: it has a no-break"),
        ("stages: [a,\u00a0b]", "line 1: it has a no-break"),
        ("a: &a [1, *a]", "line 1: this anchor holds an alias of itself"),
        ("seed: " + "9" * 5000, "line 1: a whole number may have at most"),
        (
            "a0: &a0 [1, 1]" + "".join(f"\na{i + 1}: &a{i + 1} [*a{i}, *a{i}]" for i in range(40)),
            "line 19: its aliases stand for more than",
        ),
        ("name: a\nstages: [a\nseed: 1", "line 3: this is not valid YAML"),
    ],
)
def test_a_fault_in_a_config_file_is_named_with_its_line(text, message, tmp_path):
    (tmp_path / "c.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"c.yaml, {message}"):
        check_config_file("c.yaml")


def test_merged_keys_and_special_spaces_within_text_are_no_faults(tmp_path):
    text = "a: &a {v2: 1}\nb: {<<: *a, v2: 2, title: 10\u00a0kg}\nc: 'x:\u00a0y'  # z:\tw\n"
    (tmp_path / "c.yaml").write_text(text, encoding="utf-8")
    assert check_config_file("c.yaml") is None


def test_editing_a_package_that_a_method_imports_reruns_it(tmp_path, monkeypatch):
    package = tmp_path / "elsewhere/site-packages/kit"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    monkeypatch.syspath_prepend(package.parent)
    (tmp_path / "helper.py").write_text("import kit")
    method = own("method: function, function: 'mine.py:score'")
    before = jobs(method)
    (package / "core.py").write_text("A = 2")
    assert jobs(method)["own", "mine"] != before["own", "mine"]


def test_repeated_options_are_joined():
    words = "all --configfile a -n --config x=1 --configfiles=b c -C y=2 --cores 2"
    joined = "all --configfile a b c -n --config x=1 y=2 --cores 2"
    assert _joined_repeats(words.split()) == joined.split()


@pytest.mark.parametrize(
    ("text", "is_papers"),
    [
        ("{}", True),
        ("scenario_defaults: {v2: 0.6}", True),
        (SMALL, False),
        ("scenarios: {additive: {noise: t}}", False),
        ("designs: {panel: {kind: uniform}}", False),
    ],
)
def test_only_the_papers_scenarios_are_headed_as_its_figure(text, is_papers):
    title = described(resolve(text), "comparison", default_config(ROOT))["title"]
    assert title.endswith("(the paper's Figure 3)") == is_papers


def test_a_checkout_that_differs_from_the_installed_package_is_noted(tmp_path):
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    assert installed_copy_note(tmp_path) is installed_copy_note(ROOT) is None
    (tmp_path / "src/goals/methods/_scanone.py").write_text("raise ValueError")
    assert "differs from src/, first in src/goals/methods/_scanone.py" in installed_copy_note(
        tmp_path
    )
