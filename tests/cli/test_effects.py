"""What the page says of a table's effects, and when it suggests the adaptive kernel."""

import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import goals
from goals.cli._main import main


@pytest.fixture
def trial(rng):
    table = pd.DataFrame({"dose": rng.uniform(0, 100, 400), "age": rng.uniform(20, 80, 400)})
    table["arm"] = rng.choice(["<b>new", "old"], 400)
    signal = table["dose"] / 10 * (table["arm"] == "old") - (table["age"] - 50) ** 2 / 100
    return table.assign(y=signal + rng.standard_normal(400))


def test_the_page_gives_shapes_partners_and_subgroups_in_the_users_units(
    trial, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    trial.to_csv("t.csv", index=False)
    flags = "--target y --kernel adaptive --shift inward --out o"
    assert CliRunner().invoke(main, f"explain t.csv {flags}", catch_exceptions=False).exit_code == 0
    effects = pd.read_csv("o/effects.tsv", sep="\t", index_col="feature")
    dose, step = effects.loc["dose"], trial["dose"].std(ddof=0)
    assert effects.loc["age", "shape"] == "rises, then falls"
    assert dose["partners"].split(", ")[0] == "arm"
    assert dose["change"] == f"a rise of {step:.3g}" and dose["largest_for"] == "arm is old"
    assert dose["largest_lower"] < step / 10 < dose["largest_upper"]
    assert dose["smallest_lower"] < 0 < dose["smallest_upper"]
    page = (tmp_path / "o/summary.html").read_text(encoding="utf-8")
    assert re.search(r"dose: a rise of .* where arm is &lt;b&gt;new, to .* where arm is old", page)
    assert "need not be a cause" in page and not re.search(r" nan[ .,]", page)
    ax = goals.Explanation.load("o/explanation.zip").plot_dependence("age")
    assert len(ax.collections[-1].get_segments()) == 400


def test_a_covariates_levels_each_get_an_effect(trial, command):
    trial.to_csv("t.csv", index=False)
    found = command("t.csv --target y --interact-with arm --kernel adaptive --shift inward")
    dose = found.read("environment_effects").query("feature == 'dose'").set_index("level")
    assert dose.loc["old", "lower"] > 2.5 and dose.loc["<b>new", "upper"] < 0.5


@pytest.mark.parametrize("has_step", [False, True])
def test_the_default_names_the_adaptive_kernel_where_it_predicts_better(has_step, command, rng):
    table = pd.DataFrame(rng.standard_normal((500, 6))).add_prefix("x")
    smooth = np.tanh(table.sum(axis=1) / 3)  # every feature counts alike, as the default assumes
    signal = 3 * (table["x0"] > 0) * (table["x1"] > 0) if has_step else smooth
    table.assign(y=signal + 0.5 * rng.standard_normal(500)).to_csv("t.csv", index=False)
    notes = command("t.csv --target y --no-interaction-tests", compared=True).notes
    assert bool(re.search(r"its R² is 0\.\d+, where .* --kernel adaptive", notes)) == has_step
