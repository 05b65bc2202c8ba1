"""Fits to data that is not tidy: weak signal, outliers, skew and rare levels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space
from scipy.spatial.distance import cdist
from sklearn.model_selection import cross_val_score

import goals

GRID = np.geomspace(1e-6, 1e4, 401)


def reml(K, traits, covariates):
    """σ² for each trait, from the likelihood of the contrasts free of fixed effects."""
    contrasts = null_space(np.column_stack([np.ones(len(K)), covariates]).T)
    values, vectors = np.linalg.eigh(contrasts.T @ K @ contrasts)
    variances, squares = np.maximum(values, 0) + GRID[:, None], (traits @ contrasts @ vectors) ** 2
    deviance = len(values) * np.log(squares @ (1 / variances).T) + np.log(variances).sum(axis=1)
    return GRID[deviance.argmin(axis=1)]


def test_the_noise_runs_to_its_limit_no_more_often_than_by_reml(rng):
    X = rng.binomial(2, rng.uniform(0.1, 0.5, 1000), (300, 1000))
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    causes = [X[:, rng.choice(1000, 3, replace=False)].sum(axis=1) for _ in range(100)]
    traits = np.sqrt(0.1) * np.array(causes) + np.sqrt(0.7) * rng.standard_normal((100, 300))
    first = goals.GaussianProcess().fit(X, traits[0])
    ours = np.array([goals.GaussianProcess().fit(first._basis, y).noise_ for y in traits])
    theirs = reml(np.exp(-first.theta_ * cdist(X, X, "sqeuclidean")), traits, X[:, :0])
    assert (ours > 1e3).sum() <= (theirs > 1e3).sum() < 15
    usual = (theirs > 0.01) & (theirs < 100)
    np.testing.assert_allclose(ours[usual], theirs[usual], rtol=0.04)


@pytest.mark.parametrize("route", ["exact", "shared", "approximate"])
def test_every_solver_estimates_the_noise_by_reml(route, rng):
    X, C = rng.standard_normal((150, 40)), rng.standard_normal((150, 1))
    y = 0.6 * X[:, 0] + C[:, 0] + rng.standard_normal(150)
    model = goals.GaussianProcess(standardize=False, solver=route.replace("shared", "exact")).fit(
        X, y, C
    )
    if route == "shared":
        model._basis.decomposed()
        model.fit(model._basis, y, C)
    K = np.exp(-model.theta_ * cdist(X, X, "sqeuclidean"))
    assert model.noise_ == pytest.approx(reml(K, y[None], C)[0], rel=0.06)


@pytest.mark.parametrize("fault", ["outlier in y", "outlier in x", "lognormal", "count"])
def test_learnt_weights_include_no_noise_for_a_few_far_rows(fault, rng):
    first = false = 0
    for _ in range(40):
        X = rng.standard_normal((300, 20))
        y = 0.5 * X[:, 0] + rng.standard_normal(300)
        y = {"lognormal": np.exp(y), "count": rng.poisson(np.exp(0.7 * X[:, 0]))}.get(fault, y)
        y[0] = 25 if fault == "outlier in y" else y[0]
        X[0, 0] = 20 if fault == "outlier in x" else X[0, 0]
        model = goals.GaussianProcess(feature_weights="learn").fit(X, y)
        first += goals.explain(model).table.index[0] == 0
        false += model.inclusion_[1:].max() > 0.9
    assert false <= 4 and first >= 35


def test_a_steep_curve_hides_no_weaker_feature(rng):
    for _ in range(3):
        X = rng.standard_normal((600, 5))
        y = np.exp(X[:, 0]) + 0.25 * X[:, 1] + 0.5 * rng.standard_normal(600)
        assert goals.GaussianProcess(feature_weights="learn").fit(X, y).inclusion_[1] > 0.9


def test_an_approximate_fit_to_many_columns_can_be_pickled(rng):
    X, y = rng.standard_normal((120, 201)), rng.standard_normal(120)
    model = goals.GaussianProcess(solver="approximate").fit(X, y)
    copy = pickle.loads(pickle.dumps(model))
    pd.testing.assert_frame_equal(
        *(goals.explain(m, uncertainty=True).table for m in (model, copy))
    )


def test_a_level_that_the_fit_never_saw_is_the_average(frame):
    X, y = frame
    X = X.assign(site=pd.Categorical(["lone"] + ["u"] * 19 + ["v"] * 40))
    wards = pd.DataFrame({"ward": ["new"] + ["a", "b"] * 29 + ["a"]})
    model = goals.GaussianProcess().fit(X[1:], y[1:], wards[1:])
    known = model.predict(X.iloc[[0, 0]].assign(site=["u", "v"]))
    with pytest.warns(UserWarning, match="never saw") as caught:
        assert model.predict(X[:3], wards[:3])[0] == pytest.approx(known @ [19, 40] / 59)
        assert np.isfinite(cross_val_score(goals.GaussianProcess(), X, y)).all()
    assert "'site': the fit never saw 'lone'" in str(caught[0].message)
