"""Tables on which a naive test names features that do nothing, or misses one that plainly acts."""

import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import goals
from goals.cli._main import main


def normal(rng, rows, features):
    return pd.DataFrame(rng.standard_normal((rows, features))).add_prefix("x")


def tests_of(X, y, binary=False, **given):
    model = (goals.GaussianProcessClassifier if binary else goals.GaussianProcess)(noise=1)
    return goals.explain(model.fit(X, y, **given), uncertainty=True, interaction_tests=True).table


tests_of.__test__ = False


def passing(tables):
    return (pd.concat(tables)[["p", "p_any", "p_interaction"]] < 0.05).groupby(level=0).mean()


def repeated(rng):
    subject = np.arange(300) // 10
    X = normal(rng, 300, 5)
    X[["x0", "x1", "x2"]] = rng.standard_normal((30, 3))[subject]
    y = 0.4 * X["x3"] + rng.standard_normal(30)[subject] + rng.standard_normal(300)
    return X, y, subject


def series(rng):
    drifting = normal(rng, 340, 4).ewm(alpha=0.1).mean()[40:].reset_index(drop=True) * 4.4
    return drifting.iloc[:, :3], drifting["x0"] + drifting["x3"]


@pytest.mark.parametrize("shape", [(30, 15), (20, 10), (16, 6), (18, 25)])
def test_a_small_table_of_noise_names_nothing(shape, rng):
    tables = [tests_of(normal(rng, *shape), rng.standard_normal(shape[0])) for _ in range(20)]
    assert sum((table["q_any"] < 0.05).any() for table in tables) <= 2
    assert 0.01 < passing(tables)["p"].mean() < 0.08


@pytest.mark.parametrize("power", [1, 2])
def test_a_strong_effect_in_25_rows_is_always_named(power, rng):
    for _ in range(10):
        X = normal(rng, 25, 5)
        table = tests_of(X, X["x0"] ** power + 0.2 * rng.standard_normal(25))
        assert table.loc["x0", "q_any"] < (1e-6 if power == 1 else 0.05)


def test_eight_carriers_can_be_certain(rng):
    X = normal(rng, 400, 5).assign(x0=np.arange(400) < 8)
    weaker, stronger = (
        tests_of(X, effect * X["x0"] + X["x1"] + np.cos(np.arange(400) ** 2)).loc["x0", "p"]
        for effect in (5, 10)
    )
    assert stronger < weaker < 1e-5


@pytest.mark.parametrize("cause", ["line", "curve", "category"])
def test_the_proxy_of_a_cause_with_gaps_does_not_pass(cause, command, rng):
    tables = []
    for _ in range(6):
        X = normal(rng, 400, 3)
        X["x1"] = 0.8 * X["x0"] + 0.6 * X["x1"]
        signal = {"line": 2 * X["x0"], "curve": X["x0"] ** 2, "category": 3 * (X["x0"] > 0)}[cause]
        if cause == "category":
            X["x0"] = np.where(X["x0"] > 0, "high", "low")
        X["x0"] = X["x0"].mask(rng.random(400) < 0.3)
        X.assign(y=signal + rng.standard_normal(400)).to_csv("t.csv", index=False)
        tables.append((found := command("t.csv --target y")).table)
    shares = passing(tables)
    assert shares.loc["x1"].mean() < 0.2 and shares.loc["x0", "p_any"] == 1
    assert "rows without a gap in 'x0'" in found.notes


@pytest.mark.parametrize("outcome", ["continuous", "binary", "of the subject"])
def test_clusters_keep_the_level_and_the_power(outcome, rng):
    tables = []
    for _ in range(15):
        X, y, subject = repeated(rng)
        y = y.groupby(subject).transform("first") if outcome == "of the subject" else y
        binary = outcome != "continuous"
        tables.append(tests_of(X, y > 0 if binary else y, binary, clusters=subject))
    shares = passing(tables)
    assert shares.loc[["x0", "x1", "x2"]].mean().max() < 0.12
    assert shares.loc["x3", "p"] > 0.9 or outcome == "of the subject"


@pytest.mark.parametrize("flags", ["--group subject", "--ignore subject", "", "shuffled"])
def test_repeated_measures_get_a_notice_and_no_findings(flags, command, rng):
    X, y, subject = repeated(rng)
    table = X.assign(y=y, subject=subject)
    if flags == "shuffled":
        table, flags = table.sample(frac=1, random_state=0).drop(columns="subject"), ""
    table.to_csv("t.csv", index=False)
    found = command(f"t.csv --target y {flags}")
    assert "(--cluster)" in found.notes and "No feature is named" in found.text
    assert "These matter" not in found.text


def test_the_command_takes_clusters_to_the_tests_and_the_folds(command, rng):
    X, y, subject = repeated(rng)
    X.assign(y=y, subject_id=subject).to_csv("t.csv", index=False)
    found = command("t.csv --target y --cluster subject_id")
    assert (
        "given the other features (q < 0.05): x3." in found.text and "--cluster" not in found.notes
    )
    assert found.cv_r2 < 0.15 and "loo_r2" not in vars(found)
    assert "cannot be permuted" in command(
        "t.csv --target y --cluster x0 --permutations 19", fails=True
    )


@pytest.mark.parametrize("binary", [False, True])
def test_time_keeps_the_level(binary, rng):
    draws = [series(rng) for _ in range(40)]
    outcomes = [y + rng.logistic(size=300) > 0 if binary else y for _, y in draws]
    tables = [
        tests_of(X, y, binary, time=X.index) for (X, _), y in zip(draws, outcomes, strict=True)
    ]
    shares = passing(tables)
    assert shares.loc[["x1", "x2"]].mean().max() < 0.14 and shares.loc["x0", "p"] > 0.8


def test_a_series_gets_a_notice_until_its_time_is_named(command, rng):
    X, y = series(rng)
    X.assign(y=y).to_csv("t.csv", index=False)
    assert "(--time)" in command("t.csv --target y").notes
    table = X.assign(y=y, day=pd.date_range("2021-03-01", periods=300), word="a")
    table.sample(frac=1, random_state=0).to_csv("t.csv", index=False)
    found = command("t.csv --target y --time day")
    assert "--time" not in found.notes and found.table.loc["x0", "q_any"] < 1e-6
    assert "column 'word': 'a' is no number or date" in command(
        "t.csv --target y --time word", fails=True
    )


def test_a_covariate_gets_its_curve(rng):
    tables = []
    for _ in range(15):
        age, X = rng.standard_normal(400), normal(rng, 400, 3)
        X["x0"] += 0.6 * age**2
        tables.append(tests_of(X, age**2 + rng.standard_normal(400), covariates=age))
    assert passing(tables).loc["x0"].max() <= 0.2


@pytest.mark.parametrize("kind", ["dummies", "shares"])
def test_dependent_columns_are_named_and_tested_together(kind, command, rng):
    parts = (
        np.eye(4)[rng.integers(4, size=300)] if kind == "dummies" else rng.dirichlet([1] * 4, 300)
    )
    table = normal(rng, 300, 2).join(pd.DataFrame(parts.round(3)).add_prefix("part"))
    table.assign(y=parts @ [0, 1, 2.5, 4] + rng.standard_normal(300)).to_csv("t.csv", index=False)
    found = command("t.csv --target y")
    assert "'part0', 'part1', 'part2', 'part3' determine each other" in found.notes
    assert sorted(found.table.query("q_any < 0.01").index) == [f"part{i}" for i in range(4)]


def test_nearly_collinear_features_pass_as_a_set(command, rng):
    X = normal(rng, 200, 4)
    X["x1"] = X["x0"] + 0.06 * X["x1"]
    X.assign(y=(X["x0"] + X["x1"]) / 2 + rng.standard_normal(200)).to_csv("t.csv", index=False)
    text = command("t.csv --target y").text
    assert "to matter on its own" in text and "'x0', 'x1' are nearly collinear" in text


@pytest.mark.parametrize("rows", [600, 120])
def test_among_101_features_the_test_is_still_conditional(rows, rng):
    X = normal(rng, rows, 101)
    X.iloc[:, 1:6] = 0.7 * (X[["x0"]].to_numpy() + X.iloc[:, 1:6].to_numpy())
    table = tests_of(X, X["x0"] + rng.standard_normal(rows))
    assert table.query("q_any < 0.05").index.tolist() == ["x0"]


def test_beyond_that_the_summary_calls_it_marginal(command, rng):
    X = normal(rng, 100, 301)
    X.assign(y=X["x0"] + rng.standard_normal(100)).to_csv("t.csv", index=False)
    found = command("t.csv --target y")
    assert "The tests are marginal" in found.notes and "given the other" not in found.text


def test_copied_cases_count_once(command, rng):
    rows = np.append(np.arange(300), rng.integers(30, size=240))
    normal(rng, 300, 8).iloc[rows].assign(y=1 * (rows < 30)).to_csv("t.csv", index=False)
    found = command("t.csv --target y --outcome binary")
    assert "240 rows are identical" in found.notes and found.cv_auc < 0.7
    assert found.table["q_any"].min() > 0.05


def test_counts_name_the_transform_that_cures_them(command, rng):
    X = normal(rng, 500, 4)
    # Small counts would bend their logarithm, and so interact on that scale too.
    y = rng.poisson(np.exp(4 + 0.6 * X["x0"] + 0.5 * X["x1"]))
    X.assign(y=y).to_csv("t.csv", index=False)
    raw = command("t.csv --target y")
    assert "skewed count" in raw.notes and raw.table["q_interaction"].min() < 1e-6
    for how in ("log", "rank"):
        found = command(f"t.csv --target y --transform {how}")
        assert found.transform == how and "--transform" not in found.notes
        assert found.table["q_interaction"].min() > 1e-3
    assert "has no logarithm" in command("t.csv --target x0 --transform log", fails=True)


def test_the_page_says_which_scale_it_shows(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    np.exp(normal(rng, 40, 3)).to_csv("t.csv", index=False)
    assert (
        CliRunner().invoke(main, "explain t.csv --target x0 --transform log --out o").exit_code == 0
    )
    assert "target's natural logarithm" in (tmp_path / "o/summary.html").read_text(encoding="utf-8")


def test_each_of_two_targets_names_its_own_best_feature(command, rng):
    X, noise = normal(rng, 300, 4), 0.5 * rng.standard_normal((2, 300))
    table = X.assign(a=X.eval("x0**2 + 0.3 * x1") + noise[0], b=X.eval("x2 * x3") + noise[1])
    table.to_csv("t.csv", index=False)
    assert CliRunner().invoke(main, "explain t.csv --target a b --out many").exit_code == 0
    traits = pd.read_csv("many/traits.tsv", sep="\t", index_col="trait")
    for name, other in ("ab", "ba"):
        alone = command(f"t.csv --target {name} --ignore {other}").table["p_any"]
        assert traits.loc[name, "feature"] == alone.idxmin() != "x1"
        assert traits.loc[name, "p"] == pytest.approx(alone.min(), rel=1e-6, abs=0)


def test_small_faults_of_a_file_are_mended_or_named(command, rng):
    table = normal(rng, 60, 1).assign(
        flag=rng.integers(2, size=60),
        income=3000 * rng.standard_normal(60),
        town=np.resize(["Caf\u00e9", "Cafe\u0301", "Bar"], 60),
        y=rng.integers(1, 4, 60),
    )
    table.insert(0, "rownames", np.arange(60) * 2 + 1)
    table.to_csv("t.csv", index=False)
    found = command("t.csv --target y --no-standardize")
    assert "column 'rownames' identifies" in found.notes and "rownames" not in found.table.index
    assert "scales differ too much" in found.notes and "--outcome classes" in found.notes
    assert "separate levels" not in found.notes


def test_an_ordinary_table_gets_no_warning(rng):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(40):
            rows = int(rng.integers(40, 300))
            X = normal(rng, rows, 3).assign(
                age=rng.integers(20, 40, rows), flag=rng.random(rows) < 0.3
            )
            y = X.eval("x0 + x1 * x2 / 2 + age / 10") + rng.standard_normal(rows)
            goals.explain(goals.GaussianProcess().fit(X, y), uncertainty=True)
    assert len(caught) <= 2
