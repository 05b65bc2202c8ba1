from pathlib import Path

import brute_force
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

import goals
from goals.utils import _columns

REFERENCE = Path(__file__).parents[1] / "reference"
pytestmark = pytest.mark.filterwarnings("ignore:.*near-duplicate")


def test_the_authors_scores():
    X = pd.read_csv(REFERENCE / "input.csv")
    y = X.pop("y")
    model = goals.GaussianProcess(theta="inverse_features", noise=0.01, standardize=False).fit(X, y)
    expected = pd.read_csv(REFERENCE / "local_scores.csv")
    pd.testing.assert_frame_equal(goals.explain(model, X).local, expected, rtol=0, atol=1e-9)
    pd.testing.assert_frame_equal(goals.explain(model, sign="paper").local, -expected, atol=1e-9)


@given(
    seed=st.integers(0, 10**6),
    shape=st.sampled_from([(30, 1), (25, 4), (8, 30), (6, 90)]),
    xi=st.sampled_from([1.0, -2.5, 1e-7, 0.05, 40.0]),
    outlier=st.sampled_from([0, 30, 1e3, 1e6]),
    theta=st.sampled_from(["median", "inverse_features", 3.0]),
    unscaled=st.booleans(),
    standardize=st.booleans(),
    new_rows=st.booleans(),
)
def test_rbf_matches_prediction(seed, shape, xi, outlier, theta, unscaled, standardize, new_rows):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal(shape)
    if unscaled:
        X = X * 10 ** rng.uniform(-2, 2, shape[1]) + rng.uniform(-500, 500, shape[1])
    X[0, 0] += outlier
    model = goals.GaussianProcess(theta=theta, noise=0.05, standardize=standardize)
    model.fit(X, rng.standard_normal(len(X)))
    Z = X[:5] + 0.3 * rng.standard_normal((5, shape[1])) if new_rows else X
    expected = brute_force.local_scores(
        model.predict, Z, xi * (X.std(axis=0) if standardize else 1)
    )
    np.testing.assert_allclose(goals.explain(model, Z, xi=xi).local, expected, rtol=0, atol=2e-9)


def test_a_tiny_shift_gives_the_gradient_to_full_precision(rng):
    X, y = rng.standard_normal((30, 3)), rng.standard_normal(30)
    model = goals.GaussianProcess(noise=0.1, standardize=False).fit(X, y)
    K = brute_force.kernel("rbf", model.theta_)(X)
    gradient = -2 * model.theta_ * np.einsum("ik,k,ikj->ij", K, model.alpha_, X[:, None] - X)
    np.testing.assert_allclose(goals.explain(model, xi=1e-13).local / 1e-13, gradient, atol=1e-10)


@pytest.mark.parametrize("kernel", brute_force.KERNELS)
@pytest.mark.parametrize("xi_shape", [(), (5,), (40, 1), (40, 5)])
def test_every_kernel_and_form_of_xi(kernel, xi_shape, rng):
    X = rng.binomial(2, 0.4, (40, 5)).astype(float)  # shifted rows land on other rows
    model = goals.GaussianProcess(kernel, noise=0.1, standardize=False)
    model.fit(X, rng.standard_normal(40))
    xi = rng.choice([1.0, -1.0, 0.5], xi_shape)
    for Z in (X, X[::-1] + 0.25):
        expected = brute_force.local_scores(model.predict, Z, xi)
        np.testing.assert_allclose(goals.explain(model, Z, xi).local, expected, atol=1e-9)


@pytest.mark.parametrize("kernel", brute_force.KERNELS)
def test_groups_shift_together(kernel, frame):
    X, y = frame
    model = goals.GaussianProcess(kernel).fit(X, y)
    groups = {"gene": ["c", "a"], "pathway": ["a", "b", "d"], "alone": ["b"]}
    result = goals.explain(model, X, xi={"a": -0.5}, groups=groups)
    step = X.std(ddof=0) * [-0.5, 1, 1, 1]
    for name, members in groups.items():
        expected = model.predict(X + step * X.columns.isin(members)) - model.predict(X)
        np.testing.assert_allclose(result.local[name], expected, atol=1e-9)


def test_the_linear_kernel_gives_xi_times_the_ridge_coefficient(frame):
    model = goals.GaussianProcess("linear", theta=1, noise=0.7, standardize=False).fit(*frame)
    expected = np.tile(1.5 * Ridge(0.7).fit(*frame).coef_, (60, 1))
    np.testing.assert_allclose(goals.explain(model, xi=1.5).local, expected, atol=1e-9)


def test_blocks_and_top_features_change_nothing(rng, monkeypatch):
    X = rng.standard_normal((30, 200))
    model = goals.GaussianProcess().fit(X, X[:, 150] + rng.standard_normal(30))
    whole = goals.explain(model, uncertainty=True)
    monkeypatch.setattr(_columns, "BLOCK_CELLS", 1)
    top = goals.explain(model, uncertainty=True, local=3)
    pd.testing.assert_frame_equal(top.table, whole.table, atol=1e-12)
    pd.testing.assert_frame_equal(top.local, whole.local[sorted(whole.table.index[:3])], atol=1e-12)


def test_the_table_summarises_the_local_scores(frame):
    X, y = frame
    result = goals.explain(goals.GaussianProcess().fit(X, y), X)
    assert result.local.index.equals(X.index) and result.local.columns.equals(X.columns)
    assert list(result.table) == ["mean", "rms"] and result.table["rms"].is_monotonic_decreasing
    np.testing.assert_allclose(result.table.loc[X.columns, "mean"], result.local.mean())
    np.testing.assert_allclose(result.table.loc[X.columns, "rms"], (result.local**2).mean() ** 0.5)


def test_scores_by_label_follow_the_index(frame):
    X, y = frame
    result = goals.explain(goals.GaussianProcess().fit(X, y))
    labels = pd.Series(["u"] * 20 + ["v"] * 39 + [None], X.index)
    summary = result.by_group(labels[::-1]).query("feature == 'b'")
    assert summary["n"].tolist() == [20, 39, 1]
    assert summary["mean"].iloc[0] == pytest.approx(result.local["b"].iloc[:20].mean())


def test_a_category_is_one_feature_whose_level_is_switched(rng):
    X = pd.DataFrame({"x": rng.standard_normal(90), "diet": rng.choice(["a", "b", "c"], 90)})
    X["diet"] = X["diet"].astype("category")
    y = X["x"] * (X["diet"] == "b") + 2 * (X["diet"] == "c") + 0.1 * rng.standard_normal(90)
    model = goals.GaussianProcess().fit(X, y)
    at = {level: model.predict(X.assign(diet=level)) for level in "abc"}
    share = X["diet"].value_counts()[["b", "c"]] / (X["diet"] != "a").sum()
    away = np.where(X["diet"] == "a", share["b"] * at["b"] + share["c"] * at["c"], model.predict(X))
    for explained in (model, model.predict):
        result = goals.explain(explained, X)
        assert list(result.local) == ["x", "diet"]
        np.testing.assert_allclose(result.local["diet"], away - at["a"], atol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"xi": [1, 2]}, "one per feature"),
        ({"xi": np.nan}, "finite"),
        ({"xi": {"aa": 1}}, "Did you mean 'a'"),
        ({"groups": {"g": []}}, "one or more"),
        ({"groups": {"g": ["a", "z"]}}, "no feature 'z'"),
        ({"sign": "minus"}, "sign="),
        ({"xi_unit": "cm"}, "xi_unit="),
    ],
)
def test_bad_options(options, message, frame):
    with pytest.raises(ValueError, match=message):
        goals.explain(goals.GaussianProcess().fit(*frame), **options)
