"""A forest gets the table's tests, an sd from refits, and a measure of its shifts' support."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor

import goals
from goals.importance._operator import Shifts, local_scores

TESTS = {"uncertainty": True, "interaction_tests": True, "xi_unit": "sd"}
P = ["p", "p_any", "p_interaction"]


@pytest.fixture
def table(rng):
    X = pd.DataFrame(rng.standard_normal((250, 4)), columns=["a", "b", "c", "idle"])
    return X, X["a"] + X["b"] * X["c"] + rng.standard_normal(250)


@pytest.mark.parametrize("binary", [False, True])
def test_a_forest_gets_the_tests_that_a_process_gets(binary, table):
    X, y = table
    y = np.where(y > 0, "yes", "no") if binary else y
    forest = (RandomForestClassifier if binary else RandomForestRegressor)(20, random_state=0)
    process = (goals.GaussianProcessClassifier if binary else goals.GaussianProcess)()
    found = goals.explain(forest.fit(X, y), X, y=y, **TESTS).table.sort_index()
    expected = goals.explain(process.fit(X, y), **TESTS).table.sort_index()
    pd.testing.assert_frame_equal(found[P], expected[P], rtol=1e-4)
    assert found.query("q_any < 0.05").index.tolist() == ["a", "b", "c"] and "sd" not in found


def test_a_result_with_tests_and_no_sd_is_drawn_and_saved(table, tmp_path):
    X, y = table
    result = goals.explain(DecisionTreeRegressor(random_state=0).fit(X, y), X, y=y, **TESTS)
    assert len(result.plot_bars().patches) == 4 and result.plot_dependence("b").collections
    result.save(tmp_path / "e.zip")
    pd.testing.assert_frame_equal(goals.Explanation.load(tmp_path / "e.zip").table, result.table)


@pytest.mark.parametrize("clustered", [False, True])
def test_refits_of_a_line_give_the_sandwich_standard_error(clustered, rng):
    clusters = np.arange(600) // 6
    X = rng.standard_normal((600, 2)) + rng.standard_normal((100, 2))[clusters]
    y = X[:, 0] + rng.standard_normal(600) + 2 * clustered * rng.standard_normal(100)[clusters]
    given = {"clusters": clusters} if clustered else {}
    result = goals.explain(LinearRegression().fit(X, y), X, 1, y=y, refits=400, **given)
    options = {"cov_type": "cluster", "cov_kwds": {"groups": clusters}} if clustered else {}
    expected = sm.OLS(y, sm.add_constant(X)).fit(**{"cov_type": "HC1"} | options).bse[1:]
    np.testing.assert_allclose(result.table["sd"].sort_index(), expected, rtol=0.12)
    np.testing.assert_allclose(result.local_sd([0])[0], result.table.loc[0, "sd"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"refits": 5}, "need y"),
        ({"y": np.zeros(3), "uncertainty": True}, "3 entries for 250"),
        ({"y": np.arange(250.0)}, "Add uncertainty"),
        ({"y": np.arange(250.0), "refits": 1}, "not a number of bootstrap samples"),
        ({"y": np.arange(250.0), "refits": 5, "time": np.arange(250)}, "periods as clusters"),
        ({"y": np.r_[np.nan, np.arange(249.0)], "uncertainty": True}, "row 0: it is missing"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message, table):
    X, y = table
    with pytest.raises(ValueError, match=message):
        goals.explain(LinearRegression().fit(X, y), X, **options)


def test_shifts_leave_the_data_where_two_features_move_together(rng):
    X = pd.DataFrame(rng.standard_normal((1000, 3)), columns=["a", "twin", "free"])
    X["twin"] = X["a"] + 0.1 * X["twin"]
    X["flag"] = rng.integers(2, size=1000)
    model = LinearRegression().fit(X, X.sum(axis=1))
    stays = goals.explain(model, X, 1).support()
    assert stays[["a", "twin"]].mean().max() < 0.01
    assert stays["free"].mean() == pytest.approx(0.96, abs=0.025)  # Φ(2.8 − 1)
    assert not stays["flag"][X["flag"] == 1].any()
    assert goals.explain(model, X, 1, shift="inward").support()["flag"].mean() > 0.95
    together = goals.explain(model, X, 1, groups={"both": ["a", "twin"]}).support()
    assert together["both"].mean() > 0.9


@pytest.mark.parametrize("shift", ["forward", "inward"])
@pytest.mark.parametrize("kernel", ["rbf", "linear", "adaptive"])
def test_closed_forms_give_the_plain_operators_scores(kernel, shift, table, rng):
    X, y = table
    X = X.assign(g=pd.Categorical(rng.choice(["u", "v", "w"], len(X))))
    model = goals.GaussianProcess(kernel).fit(X, y + (X["g"] == "v"))
    expected = local_scores(model.predict, Shifts(X, 0.7, shift))
    found = goals.explain(model, xi=0.7, shift=shift).local[X.columns]
    np.testing.assert_allclose(found, expected, atol=1e-8)
