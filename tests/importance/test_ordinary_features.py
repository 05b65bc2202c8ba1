"""Flags, categories, gaps and units, and the models that people bring."""

import tracemalloc
import warnings

import brute_force
import numpy as np
import pandas as pd
import pytest
from lightgbm import LGBMClassifier, LGBMRegressor
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from xgboost import XGBClassifier

import goals
from goals.importance.scorers import _effects
from goals.utils._memory import SQUARE_ARRAYS

MODELS = {
    "rbf": lambda: goals.GaussianProcess(),
    "cauchy": lambda: goals.GaussianProcess("cauchy"),
    "linear": lambda: goals.GaussianProcess("linear"),
    "landmarks": lambda: goals.GaussianProcess(solver="approximate"),
    "learnt": lambda: goals.GaussianProcess(feature_weights="learn"),
    "classifier": lambda: goals.GaussianProcessClassifier(),
}


def fitted(name, X, y):
    model = MODELS[name]().fit(X, y > np.median(y) if name == "classifier" else y)
    return model, (
        lambda rows: model.predict_proba(rows)[:, 1]
    ) if name == "classifier" else model.predict


@pytest.mark.parametrize("name", [*MODELS, "network", "function"])
def test_an_inward_shift_turns_back_at_the_edge(name, rng):
    X = np.column_stack([rng.random(80) < 0.8, rng.random(80), rng.standard_normal(80)])
    y = X[:, 0] + X[:, 1] * X[:, 2] + 0.2 * rng.standard_normal(80)
    model, predict = fitted(name if name in MODELS else "rbf", X, y)
    if name == "network":
        predict = (model := goals.BayesianNetwork(epochs=20).fit(X, y)).predict
    xi = X.std(axis=0) * [1, -1, 1]
    ways = np.where((X + xi > X.max(axis=0)) | (X + xi < X.min(axis=0)), -1, 1)
    given = predict if name == "function" else model
    found = goals.explain(given, X, xi, xi_unit="input", shift="inward")
    np.testing.assert_allclose(
        found.local, ways * brute_force.local_scores(predict, X, ways * xi), atol=1e-6
    )


@pytest.mark.parametrize("kernel", ["rbf", "matern32"])
def test_the_sd_of_an_inward_mean(kernel, rng):
    X, y = rng.random((30, 2)), rng.standard_normal(30)
    model = goals.GaussianProcess(kernel, noise=0.5, standardize=False).fit(X, y)
    table = goals.explain(model, xi=0.3, shift="inward", uncertainty=True).table
    ways = np.where(X[:, 0] + 0.3 > X[:, 0].max(), -1, 1)
    _, covariance = brute_force.condition(
        model, X, y, np.vstack([brute_force.shifted(X, 0, 0.3 * ways), X])
    )
    weights = np.append(ways, -ways) / 30
    assert table.loc[0, "sd"] == pytest.approx(np.sqrt(weights @ covariance @ weights))


def test_a_common_flag_gets_its_true_score(rng):
    X = np.column_stack([rng.random(600) < 0.9, rng.standard_normal((600, 3))])
    y = X[:, 0] + X[:, 1] + X[:, 2] * X[:, 3] + 0.5 * rng.standard_normal(600)
    table = goals.explain(goals.GaussianProcess().fit(X, y), shift="inward").table
    assert table.loc[0, "mean"] == pytest.approx(X[:, 0].std(), abs=0.06)


@pytest.mark.parametrize("name", [*MODELS, "function"])
def test_no_name_of_a_level_changes_its_rms(name, rng):
    codes, x = rng.choice(3, 150, p=[0.5, 0.3, 0.2]), rng.standard_normal(150)
    y = np.array([0, 1, -1])[codes] + x + 0.3 * rng.standard_normal(150)
    sizes, shares = [], np.bincount(codes) / 150
    for names in ("abc", "bac"):
        X = pd.DataFrame({"g": pd.Categorical(np.array(list(names))[codes]), "x": x})
        model, predict = fitted(name if name in MODELS else "rbf", X, y)
        sizes.append(
            goals.explain(predict if name == "function" else model, X).table.loc["g", "rms"]
        )
    changes = np.column_stack([predict(X.assign(g=level)) - predict(X) for level in names])
    expected = np.sqrt(np.mean(changes**2 @ shares / (1 - shares[codes])))
    np.testing.assert_allclose(sizes, expected, rtol=1e-3)


def test_a_gap_that_moves_the_prediction_is_named(rng):
    X = pd.DataFrame(rng.standard_normal((500, 2)), columns=["x0", "x1"])
    X = X.mask(rng.random((500, 2)) < 0.2)
    y = 5 * X["x0"].isna() + 0.5 * X["x1"].fillna(0)
    with pytest.warns(UserWarning, match=r"no score shows: x0 by \+[45][.0-9]* \(\d+ rows\)\. To"):
        goals.explain(LGBMRegressor(verbose=-1).fit(X, y), X)
    with warnings.catch_warnings(action="error"):
        goals.explain(make_pipeline(SimpleImputer(), LinearRegression()).fit(X, y), X)


def test_a_search_is_explained_as_its_best_estimator(rng):
    X = rng.standard_normal((100, 3))
    X, y = X * [100, 1, 0.01], X @ [3, 2, 1] + rng.standard_normal(100)
    search = GridSearchCV(goals.GaussianProcess(), {"noise": [0.1, 1]}, cv=2).fit(X, y)
    for measure in (
        lambda m: goals.explain(m, X).table,
        lambda m: goals.shapley(m).table,
        goals.rate,
    ):
        pd.testing.assert_frame_equal(measure(search), measure(search.best_estimator_))
    line = LinearRegression().fit(X, y)
    with pytest.warns(UserWarning, match=r"far from the spread of '0 \(sd .*'2 \(sd"):
        goals.explain(line, X)
    with warnings.catch_warnings(action="error"):
        goals.explain(line, X, xi=1.0)


def test_log_odds_come_from_the_margin(rng):
    X = rng.standard_normal((200, 2))
    labels = X[:, 0] > 0
    sure = LogisticRegression(C=1e8, max_iter=1000, tol=1e-10).fit(X, labels)
    assert (sure.predict_proba(X) == 1).any()
    found = goals.explain(sure, X, scale="log_odds").table["mean"].sort_index()
    np.testing.assert_allclose(found, sure.coef_[0])
    for trees, option in (
        (XGBClassifier(), "output_margin"),
        (LGBMClassifier(verbose=-1), "raw_score"),
    ):
        margins = [
            trees.fit(X, labels).predict(rows, **{option: True})
            for rows in (X + np.array([1, 0]), X)
        ]
        local = goals.explain(trees, X, scale="log_odds").local[0]
        np.testing.assert_allclose(local, np.subtract(*margins), atol=1e-5)
    with pytest.raises(ValueError, match="probabilities of exactly 0 or 1"):
        goals.explain(RandomForestClassifier(5).fit(X, labels), X, scale="log_odds")


@pytest.mark.parametrize("model", [XGBClassifier(n_estimators=3), RandomForestClassifier(3)])
def test_of_several_labels_none_is_chosen_silently(model, rng):
    X = rng.standard_normal((50, 2))
    with pytest.raises(ValueError, match="Which output is meant"):
        goals.explain(model.fit(X, (X > 0).astype(int)), X)


def test_a_common_reference_level_stays_within_the_memory_estimate(rng, monkeypatch):
    site = np.where(rng.random(800) < 0.7, 0, rng.integers(1, 6, 800))
    X = pd.DataFrame({"site": pd.Categorical(site), "x": rng.standard_normal(800)})
    model = goals.GaussianProcess("matern32").fit(X, site * X["x"] + rng.standard_normal(800))
    monkeypatch.setattr(_effects, "PART_COPIES", 100)
    tracemalloc.start()
    in_parts = goals.explain(model, uncertainty=True, test="background")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (SQUARE_ARRAYS - 2) * 8 * 800**2
    sds = in_parts.local_sd(["site"])
    monkeypatch.setattr(_effects, "PART_COPIES", 10_000)
    whole = goals.explain(model, uncertainty=True, test="background")
    pd.testing.assert_frame_equal(in_parts.table, whole.table, rtol=1e-8)
    np.testing.assert_allclose(sds, whole.local_sd(["site"]), rtol=1e-8)
