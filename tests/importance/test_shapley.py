import numpy as np
import pandas as pd
import pytest
import shap
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

import goals
from goals.importance import _shapley


@pytest.mark.parametrize("kind", ["continuous", "genotypes", "mixed", "outlier", "scikit-learn"])
def test_values_match_shaps_exact_explainer(kind, rng):
    X = rng.standard_normal((40, 10))
    discrete = {"genotypes": 10, "mixed": 4}.get(kind, 0)
    X[:, :discrete] = rng.binomial(2, 0.3, (40, discrete))
    y = X[:, 0] * X[:, 9] + X[:, 2] + 0.1 * rng.standard_normal(40)
    X[0, 0] += 1e4 * (kind == "outlier")
    model = goals.GaussianProcess(noise=0.02, standardize=kind != "outlier")
    if kind == "scikit-learn":
        model = GaussianProcessRegressor(2 * RBF(np.arange(2, 12)), alpha=0.1, optimizer=None)
    model.fit(X, y)
    for baseline in (None, X[7]):
        row = X.mean(axis=0) if baseline is None else baseline
        expected = shap.ExactExplainer(model.predict, row[None])(X[:6]).values
        found = goals.shapley(model, X[:6], baseline=baseline).local
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("theta", ["median", 0.5])
def test_many_features_sum_to_the_prediction(theta, rng, monkeypatch):
    X = rng.binomial(2, 0.3, (50, 600)).astype(float)
    X[:, :30] += rng.standard_normal((50, 30))
    model = goals.GaussianProcess(theta=theta, noise=0.05).fit(X, rng.standard_normal(50))
    result = goals.shapley(model)
    expected = model.predict(X) - model.predict(X.mean(axis=0)[None])
    np.testing.assert_allclose(result.local.sum(axis=1), expected, atol=1e-8)
    if theta == "median":
        monkeypatch.setattr(_shapley, "PRODUCT_CELLS", 6000)
        few = goals.shapley(model, features=[400, 3])
        pd.testing.assert_frame_equal(few.local, result.local[[3, 400]], atol=1e-12)
        pd.testing.assert_frame_equal(few.table, result.table, atol=1e-12)


def test_a_category_is_one_player(rng):
    X = pd.DataFrame(
        {"x": rng.standard_normal(30), "c": pd.Categorical(rng.choice(list("uvw"), 30))}
    )
    model = goals.GaussianProcess(noise=0.1).fit(X, X["x"] * (X["c"] == "v"))
    f, x_only, c_only, none = map(
        model.predict, (X, X.assign(c="u"), X.assign(x=0.5), X.assign(x=0.5, c="u"))
    )
    found = goals.shapley(model, X, baseline={"c": "u", "x": 0.5}).local
    np.testing.assert_allclose(found["c"], (f - x_only + c_only - none) / 2, atol=1e-10)


@pytest.mark.parametrize("theta", ["median", 0.02])
def test_interpolated_nodes_give_the_values_of_the_full_quadrature(theta, rng, monkeypatch):
    X = rng.binomial(2, 0.3, (40, 1200))
    model = goals.GaussianProcess(theta=theta, noise=0.01).fit(X, rng.standard_normal(40))
    quick = goals.shapley(model).local
    monkeypatch.setattr(_shapley, "MANY_FEATURES", np.inf)
    np.testing.assert_allclose(quick, goals.shapley(model).local, rtol=0, atol=1e-10)
