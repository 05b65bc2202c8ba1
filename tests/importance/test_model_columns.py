"""Every way in which a model's columns and those of X can disagree."""

import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xgboost
from scipy import sparse
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

import goals

LIGHT = {"verbose": -1, "n_jobs": 1, "min_child_samples": 5}
FITS = {
    "goals": lambda X, y: goals.GaussianProcess().fit(X, y),
    "network": lambda X, y: goals.BayesianNetwork(epochs=20).fit(X, y),
    "ridge": lambda X, y: Ridge().fit(X, y),
    "process": lambda X, y: GaussianProcessRegressor(alpha=0.1, optimizer=None).fit(X, y),
    "lightgbm": lambda X, y: lightgbm.LGBMRegressor(**LIGHT).fit(X, y),
    "lightgbm booster": lambda X, y: lightgbm.LGBMRegressor(**LIGHT).fit(X, y).booster_,
    "lightgbm method": lambda X, y: lightgbm.LGBMRegressor(**LIGHT).fit(X, y).predict,
    "xgboost": lambda X, y: xgboost.XGBRegressor(n_estimators=20).fit(X, y),
    "xgboost booster": lambda X, y: xgboost.train({}, xgboost.DMatrix(X, y), 20),
}


@pytest.fixture
def data(rng):
    X = pd.DataFrame(rng.standard_normal((200, 3)), columns=["a", "b 2", "c"])
    return X, 3 * X["a"] + 0.3 * rng.standard_normal(200)


@pytest.mark.parametrize("kind", FITS)
def test_columns_are_matched_by_name(kind, data):
    X, y = data
    model = FITS[kind](X, y)
    expected = goals.explain(model, X, [1, 2, 3])
    found = goals.explain(model, X[["c", "a", "b 2"]], [3, 1, 2])
    assert found.table.index[0] == "a" and list(found.local) == ["c", "a", "b 2"]
    pd.testing.assert_frame_equal(found.local[list(X)], expected.local)
    pairs = [goals.interactions(model, rows)["score"] for rows in (X, X[["c", "a", "b 2"]])]
    np.testing.assert_allclose(*pairs, atol=1e-9)
    with pytest.raises(ValueError, match=r"X lacks 'a'.*It has 'A' instead"):
        goals.explain(model, X.rename(columns={"a": "A"}))


def test_a_process_matches_numbered_columns_and_refuses_extra_ones(data):
    X, y = data[0].set_axis([10, 20, 30], axis=1), data[1]
    model = goals.GaussianProcess().fit(X, y)
    np.testing.assert_allclose(model.predict(X[[30, 10, 20]]), model.predict(X))
    assert goals.shapley(model, X[[30, 10, 20]][:5]).table.index[0] == 10
    with pytest.raises(ValueError, match="'extra', which the model was not fitted to"):
        goals.explain(model, X.assign(extra=1.0))


@pytest.fixture
def labelled(data, rng):
    X = data[0].assign(smoker=rng.random(200) < 0.5, site=rng.choice(["north", "south"], 200))
    return X, data[1] + 4 * X["smoker"] - 2 * (X["site"] == "south")


def encoded(model):
    return make_pipeline(
        make_column_transformer((OneHotEncoder(), ["site"]), remainder="passthrough"), model
    )


@pytest.mark.parametrize(
    "kind", ["pipeline", "search", "codes", "boosting", "lightgbm", "xgboost", "goals"]
)
def test_levels_come_from_the_model(kind, labelled):
    X, y = labelled
    rows = X["smoker"] & (X["site"] == "south")
    model = {
        "search": GridSearchCV(encoded(Ridge()), {"ridge__alpha": [0.1]}, cv=2),
        "boosting": HistGradientBoostingRegressor(min_samples_leaf=5),
        "lightgbm": lightgbm.LGBMRegressor(**LIGHT),
        "xgboost": xgboost.XGBRegressor(enable_categorical=True),
        "goals": goals.GaussianProcess(),
    }.get(kind, encoded(Ridge()))
    if kind == "codes":
        X["site"] = X["site"].map({"north": 10, "south": 20})
    elif kind not in ("pipeline", "search"):
        X = X.astype({"site": "category"} | ({"smoker": "category"} if kind == "goals" else {}))
    mean = goals.explain(model.fit(X, y), X[rows]).table["mean"]
    assert mean[["smoker", "site"]].tolist() == pytest.approx([4, -2], abs=0.7)


def test_levels_that_nothing_reveals_must_be_given(labelled):
    X, y = labelled
    model, south = encoded(Ridge()).fit(X, y), X[X["site"] == "south"]

    def function(rows):
        return model.predict(rows)

    with pytest.raises(ValueError, match=r"'site' has only the level 'south'.*levels="):
        goals.explain(function, south)
    result = goals.explain(function, south, levels={"site": ["north", "south"]})
    assert result.table.loc["site", "mean"] == pytest.approx(-2, abs=0.2)
    with pytest.raises(ValueError, match="'south' is not one of the levels"):
        goals.explain(function, south, levels={"site": ["north", "west"]})


@pytest.mark.parametrize(
    "model",
    [goals.GaussianProcess(), lightgbm.LGBMRegressor(**LIGHT), encoded(Ridge())],
    ids=["goals", "lightgbm", "pipeline"],
)
def test_missing_labels_are_a_level(model, data):
    gap = np.arange(200) % 3 == 0
    X = data[0].assign(site=pd.Categorical(np.where(gap, None, np.tile(["n", "s"], 100))))
    result = goals.explain(model.fit(X, data[1] + 5 * gap), X)
    assert result.local["site"][gap].mean() == pytest.approx(5, abs=0.5)
    assert result._feature_values.levels[3] == ["n", "s", "(missing)"]


@pytest.mark.parametrize("kind", ["goals", "ridge", "lightgbm", "network"])
def test_a_polars_frame_keeps_its_names(kind, data):
    X, y = data
    frame = pl.from_pandas(X)
    expected = goals.explain(FITS[kind](X, y), X).table
    pd.testing.assert_frame_equal(goals.explain(FITS[kind](frame, y), frame).table, expected)


def test_a_function_gets_polars_back(labelled):
    frame = pl.from_pandas(labelled[0]).with_columns(pl.col("site").cast(pl.Categorical))

    def function(rows):
        return rows.select(2 * pl.col("a") + (pl.col("site") == "south")).to_numpy()

    assert goals.explain(function, frame).table["mean"].head(2).to_dict() == pytest.approx(
        {"a": 2, "site": 1}
    )


def test_a_model_of_a_sparse_matrix_gets_one(data):
    X = sparse.csr_matrix(data[0].where(data[0] > 0, 0))
    model = xgboost.XGBRegressor(n_estimators=20).fit(X, data[1])  # it takes zeros as missing
    expected = model.predict(sparse.csr_matrix(X.toarray() + np.eye(3)[0])) - model.predict(X)
    np.testing.assert_allclose(goals.explain(model, X).local[0], expected, atol=1e-6)
    assert goals.methods.score("scanone", X, data[1]).argmax() == 0


def test_two_outputs_get_a_way_forward(data):
    X, y = data
    with pytest.raises(ValueError, match=r"lambda rows: model.predict\(rows\)\[:, 0\]"):
        goals.explain(Ridge().fit(X, np.column_stack([y, y])), X)


@pytest.mark.parametrize("kind", ["stamps", "text", "objects"])
def test_a_date_is_one_covariate(kind, data):
    days = pd.Series(np.arange(200) % 50)
    stamps = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")
    dates = {"stamps": stamps, "text": stamps.astype(str), "objects": stamps.dt.date}[kind]
    found, expected = (goals.GaussianProcess().fit(*data, C) for C in (dates, days))
    np.testing.assert_allclose(found.alpha_, expected.alpha_, atol=1e-7)


def test_arguments_that_do_nothing_are_named(data):
    X, y = data
    model = goals.GaussianProcess().fit(X, y)
    for ask, message in [
        (lambda: goals.explain(model, batch_size=5), "batch_size has no effect"),
        (lambda: goals.explain(model, xi={"c": 2}, groups={"g": ["a"]}), "no effect on 'c'"),
        (lambda: goals.explain(model).thresholds(y=X["c"], permutations=19), "y has no effect"),
        (lambda: goals.interactions(model, top=2, features=["a", "c"]), "top has no effect"),
        (lambda: goals.GaussianProcess().fit(X, y[::-1]), "another order"),
    ]:
        with pytest.warns(UserWarning, match=message):
            ask()
