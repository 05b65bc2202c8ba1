"""`--auto`, and answers in the user's terms."""

import shlex

import numpy as np
import pandas as pd
import pytest
from configs import resolve

from goals.cli._explain import explain
from goals.cli._parsing import SECTIONS
from goals.data._spec import DataSpec, Roles
from goals.pipeline.config._auto import recommended
from goals.utils._numbers import in_natural_order


@pytest.fixture
def trial(rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame({"a": rng.uniform(0, 10, 200), "treated": rng.integers(0, 2, 200)})
    table["site"] = rng.choice(["east", "north", "west"], 200)
    site = table["site"].map({"east": 0, "north": 2, "west": -2})
    table["y"] = 3 * table["treated"] + (table["a"] - 5) ** 2 / 5 + site + rng.normal(0, 0.5, 200)
    table.to_csv("t.csv", index=False)
    return table


def chosen(table, given=(), **roles):
    table.to_csv("t.csv", index=False)
    return recommended(DataSpec(path="t.csv"), Roles("y", **roles), given)


def test_the_printed_command_gives_the_same_results(trial, command):
    first = command("--missing -9 --auto t.csv --target y --kernel rbf --no-interaction-tests")
    printed = shlex.split(first.text.splitlines()[1])
    assert printed[-4:] == ["--folds", "5", "--categorical", "treated"]
    assert first.kernel == "rbf" and "the paper's Gaussian process" in first.text
    second = command(" ".join(printed[2:]))
    pd.testing.assert_frame_equal(first.table, second.table)
    assert first.cv_r2 == second.cv_r2
    assert "survival needs --event" in command("t.csv --target y --auto --horizon 2", fails=True)


def test_a_table_gets_the_adaptive_kernel_unless_an_option_rules_it_out(trial):
    wanted = {"kernel": "adaptive", "shift": "inward", "folds": 5, "categorical": ["treated"]}
    assert chosen(trial) == wanted
    assert "kernel" not in chosen(trial, ["permutations"])
    assert "folds" not in chosen(trial.head(9))
    assert "folds" not in chosen(trial, cluster="site")
    assert "folds" not in chosen(trial.assign(y=trial.index < 4))


def test_flags_and_codes_are_categories_but_small_counts_and_scales_are_not(trial, rng):
    more = {name: rng.choice(values, 200) for name, values in (
        ("gappy", [0, 1, np.nan]), ("district", [1, 2, 3, 4]), ("dosage", [0, 1, 2]),
        ("likert", [1, 2, 3, 4, 5]), ("dose", [5, 10]),
    )}  # fmt: skip
    assert chosen(trial.assign(**more))["categorical"] == ["treated", "gappy", "district"]


@pytest.mark.parametrize(
    ("draw", "roles", "outcome"),
    [
        (lambda rng: rng.choice(["no", "yes"], 200), {}, "binary"),
        (lambda rng: rng.choice([1, 2], 200), {}, "binary"),
        (lambda rng: rng.choice(["ant", "bee", "fly"], 200), {}, "classes"),
        (lambda rng: rng.negative_binomial(2, 0.5, 200), {}, "count"),
        (lambda rng: rng.negative_binomial(2, 0.5, 200), {"transform": "rank"}, None),
        (lambda rng: rng.poisson(50, 200), {"exposure": "a"}, "count"),
        (lambda rng: rng.exponential(1, 200), {"event": "treated"}, "survival"),
        (lambda rng: rng.integers(0, 11, 200), {}, None),
        (lambda rng: rng.lognormal(10, 1, 200).round(), {}, None),
    ],
)
def test_the_kind_of_outcome(draw, roles, outcome, trial, rng):
    assert chosen(trial.assign(y=draw(rng)), **roles).get("outcome") == outcome


def test_a_genome_gets_the_sparse_test_where_it_can(trial, rng):
    names = [f"m{i}" for i in range(20)]
    places = {"feature": names, "chromosome": np.arange(20) // 10 + 1, "position": range(20)}
    pd.DataFrame(places).to_csv("map.csv", index=False)
    X = pd.DataFrame(rng.integers(0, 2, (200, 20)), columns=names)
    X.assign(y=rng.poisson(1, 200), ill=trial["treated"]).to_csv("g.csv", index=False)
    for target, other, wanted in (
        ("y", "ill", {"test": "sparse"}),
        ("ill", "y", {"outcome": "binary"}),
    ):
        spec = DataSpec(path="g.csv", map="map.csv", ignore=[other])
        assert recommended(spec, Roles(target), ()) == wanted


def test_a_study_takes_the_same_choices(trial):
    text = "{stages: [studies], analyse: [s], studies: {s: {data: {path: t.csv}, %s}}}"
    study = resolve(text % "traits: {y: {}}, auto: true, folds: 3")["studies"]["s"]
    assert (study["models"], study["shift"], study["folds"]) == (["adaptive"], "inward", 3)
    assert study["data"]["categorical"] == ["treated"]
    with pytest.raises(ValueError, match=r"studies.s: its traits are of different kinds"):
        resolve(text % "traits: {y: {}, treated: {}}, auto: true")


def test_effects_come_in_the_users_units(trial, command):
    trial.loc[:9, "treated"] = np.nan
    trial.iloc[5:].to_csv("t.csv", index=False)
    found = command("t.csv --target y --kernel adaptive --rows 7 2", compared=True)
    switch = found.read("effects", "feature").loc["treated"]
    assert switch["change"] == "1 in place of 0" and switch["lower"] < 3 < switch["upper"]
    sites = found.read("contrasts", "level").loc[["north", "west"], "mean"]
    assert sites.tolist() == pytest.approx([2, -2], abs=0.3)
    curve = found.read("curves")
    truth = ((curve["value"] - 5) ** 2 - ((trial["a"][5:] - 5) ** 2).mean()) / 5
    assert truth.between(curve["lower"], curve["upper"]).mean() > 0.85
    assert (curve["upper"] - curve["lower"]).median() < 0.6
    assert found.read("rows")["sample"].tolist() == [7, 7, 7, 2, 2, 2]
    assert all(words in found.text for words in ("q_any", "Cross-validated R²", "trees' R²"))
    assert "Did you mean" in command("t.csv --target y --rows 1960", fails=True)


def test_every_option_is_in_one_group_of_the_help():
    listed = [f"--{name}" for names in SECTIONS.values() for name in names.split()]
    options = [each.opts[0] for each in explain.params if each.opts[0].startswith("--")]
    assert sorted(listed) == sorted([*options, "--help"])


def test_bands_are_shown_in_their_order():
    ordered = ["<25", "25-29", "100+", "north", "east"]
    assert in_natural_order(["north", "100+", "25-29", "east", "<25"]) == ordered
