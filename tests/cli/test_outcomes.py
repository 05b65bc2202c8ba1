"""Counts, survival, classes and weights, from a file to a page."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from public import public_data

from goals.cli._main import main

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def patients(rng):
    table = pd.DataFrame({"age": rng.normal(60, 9, 200), "arm": rng.choice(["new", "old"], 200)})
    until_event = rng.exponential(20 * np.where(table["arm"] == "new", 3, 1))
    until_end = rng.uniform(5, 60, 200)
    table["months"] = np.ceil(np.minimum(until_event, until_end))
    table["status"] = np.where(until_event <= until_end, "died", "survived")
    table.loc[3, "age"] = np.nan
    return table


def page_of(arguments):
    run = CliRunner().invoke(main, f"explain {arguments} --out o", catch_exceptions=False)
    assert run.exit_code == 0, run.output
    return " ".join(Path("o/summary.html").read_text(encoding="utf-8").split())


def test_insurance_claims_depend_on_age_group_and_district(command):
    path = public_data("Insurance.csv", "the insurance claims") / "Insurance.csv"
    roles = "--target Claims --outcome count --exposure Holders"
    found = command(f"{path} {roles} --categorical District")
    assert (found.table.loc[["Age", "Group"], "p"] < 1e-4).all()
    assert found.table.loc["District", "p"] < 0.01 and found.cv_deviance_explained > 0.5
    # Poisson regression gives 1.26 for the fourth district.
    district = found.read("contrasts", "level").loc["4"]
    assert 1 < district["ratio_lower"] < 1.26 < district["ratio_upper"]


def test_a_survival_page_gives_risks_and_hazard_ratios(patients, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    patients.to_csv("t.csv", index=False)
    page = page_of("t.csv --target months --outcome survival --event status --horizon 24")
    assert "old in place of new changes the risk of the event (by months = 24) by 0." in page
    assert "The hazard ratio is" in page and "Held-out concordance is 0.6" in page
    arm = pd.read_csv("o/effects.tsv", sep="\t", index_col="feature").loc["arm"]
    assert arm["ratio_lower"] < 3 < arm["ratio_upper"]
    assert arm["lower"] < np.exp(-24 / 60) - np.exp(-24 / 20) < arm["upper"]


@pytest.mark.parametrize("codes", [(0, 1), (1, 2), ("alive", "Dead"), (False, True)])
def test_an_event_is_read_in_any_coding(codes, patients, command):
    died = patients["status"] == "died"
    patients.assign(status=np.where(died, codes[1], codes[0])).to_csv("t.csv", index=False)
    roles = "--target months --outcome survival --event status"
    assert command(f"t.csv {roles} --no-interaction-tests --folds 2").events == died.sum()


def test_the_page_shows_each_class(rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(rng.standard_normal((150, 3)), columns=["bill", "wing", "noise"])
    liking = np.column_stack([2 * table["bill"], 2 * table["wing"], np.zeros(150)])
    table["species"] = np.array(["<a>", "b", "c"])[(liking + rng.gumbel(size=(150, 3))).argmax(1)]
    table.to_csv("t.csv", index=False)
    page = page_of("t.csv --target species --outcome classes --case b")
    assert all(f"<h3>{label}</h3>" in page for label in ("&lt;a&gt;", "b", "c"))
    assert "Held-out log loss is" in page and "For “b” against the rest: wing" in page
    each = pd.read_csv("o/classes.tsv", sep="\t").set_index(["class", "feature"])["mean"]
    assert each["<a>", "bill"] > 0.1 and each.groupby("feature").sum().abs().max() < 1e-6
    assert pd.read_csv("o/global.tsv", sep="\t")["mean"][0] == each["b", "wing"]


def test_two_classes_have_opposite_scores(patients, command):
    patients.drop(columns="status").to_csv("t.csv", index=False)
    found = command("t.csv --target arm --outcome classes --no-interaction-tests --folds 2")
    months = found.read("classes", "class").query("feature == 'months'")
    assert months.loc["new", "mean"] == pytest.approx(-months.loc["old", "mean"])
    assert months.loc["new", "mean"] > 0 > months.loc["old", "z"]


def test_weights_are_no_feature_and_their_zeros_are_counted(patients, command):
    patients.assign(w=np.arange(200) % 4).drop(columns="status").to_csv("t.csv", index=False)
    found = command("t.csv --target months --weights w --scale link")
    assert found.samples == 150 and sorted(found.table.index) == ["age", "arm"]
    assert (found.read("left_out")["reason"] == "weight of 0").sum() == 50


@pytest.mark.parametrize(
    ("column", "value", "options", "message"),
    [
        ("months", -1, "--outcome count", "line 7, column 'months': a count cannot be negative"),
        (
            "w",
            0,
            "--outcome count --exposure w",
            "line 7, column 'w': an exposure must be positive",
        ),
        ("w", -2, "--weights w", "line 7, column 'w': a weight must be positive"),
        (
            "status",
            "lost",
            "--outcome survival --event status",
            "'status': an event column has two",
        ),
        ("none", 0, "--outcome survival --event none", "'none': no row has an event"),
        ("w", 1, "--outcome survival --event arm", "which of 'new', 'old' is the event"),
        ("w", 1, "--outcome survival", "needs --event"),
        ("w", 1, "--exposure w", "--exposure needs --outcome to be count"),
        ("w", 1, "--outcome count --transform log", "--transform is not available for counts"),
        ("w", 1, "--weights w --permutations 99", "not available with sampling weights"),
        ("w", 1, "--outcome count --target w", "many targets is not available for counts"),
        ("w", 1, "--weights months", "cannot be the weight as well"),
    ],
)
def test_a_fault_is_named(column, value, options, message, patients, command):
    table = patients.assign(w=1 + np.arange(200) % 3, none=0)
    table.loc[5, column] = value
    table.to_csv("t.csv", index=False)
    assert message in command(f"t.csv --target months {options}", fails=True)


def test_a_genome_takes_no_counts(command, rng):
    samples = pd.read_csv(CASES / "cohort.fam", sep=r"\s+", header=None, dtype=str)
    pd.DataFrame({"IID": samples[1], "y": rng.poisson(3, len(samples))}).to_csv(
        "y.csv", index=False
    )
    error = command(f"{CASES}/cohort.bed --pheno y.csv --target y --outcome count", fails=True)
    assert "a genome is not available for counts" in error


@pytest.mark.parametrize(
    ("names", "options", "named"),
    [
        ({}, "--target months", "--outcome survival --target months --event status"),
        ({"status": "died"}, "--target died --time months", "--outcome survival"),
        ({"age": "samplingWeight", "status": "smokes"}, "--target months", "--weights"),
        ({"age": "person_years", "months": "falls"}, "--target falls", "--exposure person_years"),
        ({"age": "weight", "months": "score"}, "--target score", None),
    ],
)
def test_an_undeclared_outcome_gets_a_notice(names, options, named, patients, command):
    patients.rename(columns=names).to_csv("t.csv", index=False)
    notes = command(f"t.csv {options} --no-interaction-tests").notes
    assert named in notes if named else not any(word in notes for word in ("--weights", "--event"))
