"""What the summary of a table says of the fit."""

import numpy as np
import pandas as pd
from public import public_data

from goals.study.analysis import _facts


def test_a_shift_out_of_range_names_the_option(command, rng):
    table = pd.DataFrame(rng.standard_normal((600, 3)), columns=list("abc"))
    table["flag"] = (rng.random(600) < 0.9) * 1
    table.assign(y=table.eval("flag + a + b * c") + 0.5 * rng.standard_normal(600)).to_csv("t.csv")
    assert "For 'flag' the shift takes" in command("t.csv --target y").notes
    inward = command("t.csv --target y --shift inward")
    assert "--shift" not in inward.notes and 0.22 < inward.table.loc["flag", "mean"] < 0.36


def test_features_that_add_nothing_to_a_covariate_get_a_notice(command, rng):
    table = pd.DataFrame(rng.standard_normal((150, 5)), columns=list("abcde"))
    table.assign(y=3 * table["e"] + rng.standard_normal(150)).to_csv("t.csv")
    found = command("t.csv --target y --covariates e")
    assert found.loo_r2 > 0.8 and "The features add nothing" in found.notes


def test_a_binary_outcome_has_a_held_out_auc(command):
    path = public_data("titanic.csv", "the Titanic's passengers") / "titanic.csv"
    found = command(f"{path} --target survived --outcome binary --shift inward")
    assert 0.84 < found.cv_auc < 0.9 and 0.35 < found.cv_log_loss < 0.46
    assert "Held-out AUC" in found.text and "R²" not in found.text
    assert np.sign(found.table.loc["pclass", "mean"]) == -1


def test_on_the_titanic_class_matters_and_interacts_with_sex(command):
    path = public_data("titanic.csv", "the Titanic's passengers") / "titanic.csv"
    found = command(f"{path} --target survived --outcome binary --pairs 7")
    first = found.read("pairs").iloc[0]
    assert found.table.loc["pclass", "q"] < 1e-3 and first["q"] < 0.01
    assert {first["first"], first["second"]} == {
        "pclass",
        "sex",
    } and "pclass with sex" in found.text
    found = command(
        f"{path} --target survived --outcome binary --interact-with sex --no-interaction-tests"
    )
    assert found.covariates == ["sex"] and "p_any" not in found.table
    assert found.read("environment").query("q < 0.01")["feature"].iloc[0] == "pclass"


def test_the_bicycles_show_their_first_pair_and_what_equal_weights_miss(command, rng, monkeypatch):
    # Boosted trees are the yardstick here. The trial of the adaptive kernel has its own test.
    monkeypatch.setattr(_facts, "adaptive_gain", lambda fit, seed: None)
    hires = pd.read_csv(public_data("bike.csv", "the bicycle hires") / "bike.csv")[::5]
    hires.join(
        pd.DataFrame(rng.standard_normal((len(hires), 5)), hires.index).add_prefix("noise")
    ).to_csv("t.csv", index=False)
    found = command("t.csv --target bikers", compared=True)
    assert found.trees_r2 > 0.85 > found.loo_r2 and "--kernel adaptive" in found.notes
    assert found.read("pairs").loc[0, ["first", "second"]].tolist() == ["hr", "workingday"]
    assert (
        found.table.filter(like="noise", axis=0)[["q", "q_any", "q_interaction"]].min(axis=None)
        > 0.05
    )
