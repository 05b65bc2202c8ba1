import sys

import numpy as np
import pytest
from glmnet import ElasticNet
from scipy import stats
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.metrics import roc_auc_score

import goals
from goals.methods import score
from goals.methods._design import Design
from goals.methods._registry import MODULES
from goals.methods.engines import _glmnet

BUILT_IN = [name for name in MODULES if name not in ("function", "command")]
SMALL = {"rf": {"trees": 40}, "bart": {"trees": 20, "draws": 200}, "network": {"epochs": 60}}


@pytest.fixture
def genotypes(rng):
    X = rng.binomial(2, 0.35, (200, 30)).astype(float)
    return X, X[:, [3, 11, 20]] @ [1, -1, 0.8] + 0.5 * rng.standard_normal(200)


@pytest.mark.parametrize("method", BUILT_IN)
def test_every_method_finds_strong_effects_on_any_number_of_threads(method, genotypes):
    one, two = (
        score(method, *genotypes, seed=1, threads=t, **SMALL.get(method, {})) for t in (1, 2)
    )
    assert one.shape == (30,)
    assert (one >= 0).all() or method == "permutation"  # a shuffle can help by chance
    assert roc_auc_score(np.isin(np.arange(30), [3, 11, 20]), one) > 0.95
    np.testing.assert_allclose(one, two, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("shape", [(200, 30), (25, 30)])
def test_shared_factors_give_the_scores_of_the_public_functions(shape, genotypes):
    X, y = genotypes[0][: shape[0]], genotypes[1][: shape[0]]
    model = goals.GaussianProcess().fit(X, y)
    table = goals.explain(model, xi=0.25).table.sort_index()
    np.testing.assert_allclose(score("goals", X, y, xi=0.25), table["mean"].abs(), atol=1e-10)
    np.testing.assert_allclose(score("goals", X, y, xi=0.25, summary="rms"), table["rms"])
    expected = goals.rate(model, projection="covariance")["rate"].sort_index()
    np.testing.assert_allclose(score("rate", X, y, projection="covariance"), expected)


def test_scanone_matches_scipy_and_survives_underflow(rng):
    X = rng.standard_normal((2000, 4))
    X[:, 3] = 1
    y = X[:, 0] + 0.1 * X[:, 1] + 0.2 * rng.standard_normal(2000)
    found = score("scanone", X, y)
    fits = [stats.linregress(X[:, j], y) for j in range(3)]
    np.testing.assert_allclose(found[1:], [*(-np.log10(fit.pvalue) for fit in fits[1:]), 0])
    # The tail of the t density, integrated relative to its value at the statistic.
    t, steps = fits[0].slope / fits[0].stderr, np.linspace(0, 8, 200_001)
    log_density = stats.t.logpdf(t + steps, 1998)
    log_p = np.log(2 * np.trapezoid(np.exp(log_density - log_density[0]), steps)) + log_density[0]
    assert fits[0].pvalue == 0 and found[0] == pytest.approx(-log_p / np.log(10), rel=1e-8)


@pytest.mark.parametrize("binning", ["auto", "quantiles"])
def test_gbm_gain_matches_scikit_learn(binning, genotypes):
    other = GradientBoostingRegressor(
        n_estimators=30, max_depth=1, min_samples_leaf=10, random_state=0
    )
    found = score("gbm", *genotypes, trees=30, row_share=1, binning=binning)
    np.testing.assert_allclose(
        found / found.sum(), other.fit(*genotypes).feature_importances_, atol=1e-4
    )


@pytest.mark.parametrize(("method", "mixing"), [("lasso", 1), ("elastic_net", 0.5)])
def test_glmnet_matches_the_librarys_own_cross_validation(method, mixing, genotypes):
    X, y = genotypes[0][:, :25], genotypes[1]
    other = ElasticNet(mixing, n_splits=10, scoring="mean_squared_error", random_state=4).fit(X, y)
    np.testing.assert_allclose(score(method, X, y, seed=4), np.abs(other.coef_), atol=1e-5)
    at_minimum = np.abs(other.coef_path_[:, other.lambda_max_inx_])
    np.testing.assert_allclose(
        score(method, X, y, seed=4, penalty="lambda.min"), at_minimum, atol=1e-5
    )


@pytest.mark.parametrize("trait", range(24))
def test_the_short_glmnet_path_picks_what_the_full_one_does(trait):
    rng = np.random.default_rng(trait)
    X = np.repeat(rng.binomial(2, 0.3, (120, 100)), 3, axis=1) + (rng.random((120, 300)) < 0.2)
    signal = [0, 0.3, 1, 5][trait % 4]
    y = signal * X[:, rng.choice(300, 6)] @ rng.standard_normal(6) + rng.standard_normal(120)
    options = {"mixing": 0.5 + trait % 3 / 4, "penalty": ["lambda.1se", "lambda.min"][trait >= 12]}
    short, full = (
        _glmnet.select(Design(X.astype(float)), y, seed=trait, folds=10, path=path, **options)
        for path in ("short", "full")
    )
    assert short.penalty == full.penalty and (short.steps < 100 or signal > 0.3)
    np.testing.assert_allclose(short.coefficients, full.coefficients, atol=1e-12)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("forest", {}, "not a method"),
        ("rf", {"tress": 5}, "Did you mean 'trees'"),
        ("rf", {"trees": 0}, "rf.trees"),
        ("goals", {"noise": "small"}, "a positive number"),
        ("estimator", {"estimator": "os.getcwd"}, "not a class"),
    ],
)
def test_bad_settings(method, options, message, genotypes):
    with pytest.raises(ValueError, match=message):
        score(method, *genotypes, **options)


@pytest.mark.parametrize("method", [name for name in BUILT_IN if name != "estimator"])
def test_origins_and_units_change_no_score_but_for_a_factor(method, rng):
    X = rng.standard_normal((150, 6))
    y = X @ [2, 1, 0.6, 0, 0, 0] + rng.standard_normal(150)
    moved = X * [1e-7, 1, 1e5, 1, 1e-3, 40] + [0, -100, 0, 1e6, -1, 0]
    plain, other = (
        score(method, *data, **SMALL.get(method, {})) for data in ((X, y), (moved, 1e-9 * y - 3e-8))
    )
    assert plain.argmax() == 0
    np.testing.assert_allclose(other / other.sum(), plain / plain.sum(), atol=5e-3)


def test_gbm_can_count_splits_as_r_does(genotypes):
    options = {"max_depth": None, "max_leaf_nodes": 4, "min_samples_leaf": 10, "random_state": 0}
    other = GradientBoostingRegressor(n_estimators=10, **options).fit(*genotypes)
    found = score("gbm", *genotypes, trees=10, row_share=1, splits=3)
    np.testing.assert_allclose(found / found.sum(), other.feature_importances_, atol=1e-4)


def test_a_missing_openmp_on_macos_names_its_remedy(monkeypatch, tmp_path, rng):
    (tmp_path / "xgboost.py").write_text("raise ValueError('Library not loaded: libomp.dylib')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "xgboost", raising=False)
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(ValueError, match="brew install libomp"):
        goals.methods.score("gbm", rng.random((20, 2)), rng.random(20))
