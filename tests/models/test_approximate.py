"""The solvers for many samples, against the exact one at sizes where both can run."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import goals
from goals.data._spec import DataSpec, Roles
from goals.importance.scorers import _forms
from goals.models import _feature_weights, _process
from goals.models import _fitting as _solvers
from goals.models.learning import _screen
from goals.models.solvers import _nystrom
from goals.simulate._synthetic import families
from goals.study.analysis._data import load_dataset

CHROMOSOMES = np.arange(600) // 150


def both(X, y, covariates=None, kind=goals.GaussianProcess, **settings):
    return [kind(solver=s, **settings).fit(X, y, covariates) for s in ("exact", "approximate")]


def tables(models, **options):
    return [goals.explain(m, uncertainty=True, **options).table.sort_index() for m in models]


@pytest.fixture
def table(rng, monkeypatch):
    monkeypatch.setattr(_nystrom, "BLOCK_ROWS", 130)
    monkeypatch.setattr(_forms, "BLOCK_ROWS", 110)
    X = pd.DataFrame(rng.standard_normal((600, 5)), columns=list("abcde"))
    X["site"], age = pd.Categorical(rng.choice(list("nse"), 600)), rng.random(600)
    return (
        X,
        X["a"] + X["b"] * X["c"] + (X["site"] == "s") + 3 * age + 0.5 * rng.standard_normal(600),
        age,
    )


@pytest.fixture(scope="module")
def siblings():
    rng = np.random.default_rng(3)
    X = families(rng, samples=800, features=600, siblings=8, segments=4, min_maf=0.2).standardized
    age = rng.standard_normal(800)
    return (
        X,
        0.4 * X[:, 50] + X @ rng.standard_normal(600) / 40 + age + rng.standard_normal(800),
        age,
    )


@pytest.mark.parametrize("kernel", ["rbf", "matern52", "linear"])
def test_with_every_row_a_landmark_the_fit_is_the_exact_one(kernel, table):
    X, y, age = table
    exact, near = both(X, y, age, kernel=kernel, noise=0.3)
    np.testing.assert_allclose(near.predict(X, age), exact.predict(X, age), atol=1e-5)
    xi = np.where(X["a"] > 0, 1, 0.5)[:, None]
    ours, theirs = (goals.explain(model, xi=xi).local for model in (near, exact))
    np.testing.assert_allclose(ours, theirs, atol=1e-5)


def test_fewer_landmarks_stay_close_and_say_how_close(table, monkeypatch):
    errors = []
    for count in (60, 300):
        monkeypatch.setattr(_nystrom, "INDUCING_POINTS", count)
        models = both(*table)
        errors.append(models[1].approximation_error_)
    exact, near = tables(models)
    assert errors[0] > 2 * errors[1] > 0 and near["z"].corr(exact["z"]) > 0.98
    assert models[1].noise_ == pytest.approx(models[0].noise_, rel=0.3)
    np.testing.assert_allclose(near[["mean", "rms"]], exact[["mean", "rms"]], atol=0.03)
    np.testing.assert_allclose(near["sd"], exact["sd"], rtol=0.35)
    limits = [goals.explain(model).thresholds(permutations=19) for model in models]
    np.testing.assert_allclose(*limits, rtol=0.2)


def test_the_iterative_solver_is_the_linear_kernels(siblings):
    X, y, age = siblings
    models = both(X, y, age, kernel="linear")
    assert models[1].noise_ == pytest.approx(models[0].noise_, rel=0.2)
    models = both(X, y, age, kernel="linear", noise=models[0].noise_, theta=models[0].theta_)
    exact, near = tables(models)
    np.testing.assert_allclose(near["mean"], exact["mean"], atol=0.02 * exact["mean"].std())
    np.testing.assert_allclose(near["sd"], exact["sd"], rtol=0.05)
    np.testing.assert_allclose(*(model.predict(X[:9] + 1, age[:9]) for model in models), atol=0.02)


@pytest.mark.parametrize("binary", [False, True])
def test_among_relatives_it_follows_the_exact_rbf(binary, siblings):
    X, y, age = siblings
    kind = goals.GaussianProcessClassifier if binary else goals.GaussianProcess
    models = both(X, y > 0.5 if binary else y, age, kind)
    exact, near = tables(models, chromosomes=CHROMOSOMES)
    assert near["mean"].corr(exact["mean"]) > 0.98 and near["z"].corr(exact["z"]) > 0.98
    assert near["z"].max() == pytest.approx(exact["z"].max(), rel=0.12)
    assert 0 < models[1].approximation_error_ < 0.1


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("features", [20, 300])
def test_learnt_weights_find_a_pair_from_some_of_the_rows(features, binary, rng, monkeypatch):
    monkeypatch.setattr(_solvers, "LEARNING_ROWS", 600)
    for name in ("INDUCING_POINTS", "IRLS_INDUCING_POINTS"):
        monkeypatch.setattr(_nystrom, name, 200)
    X = pd.DataFrame(rng.binomial(2, 0.5, (1500, features))).add_prefix("rs")
    X["site"] = pd.Categorical(rng.choice(list("ns"), 1500))
    signal = 3 * (X["rs3"] - 1) * (X["rs7"] - 1) + X["rs11"]
    y = rng.random(1500) < expit(signal - 1) if binary else signal + rng.standard_normal(1500)
    kind = goals.GaussianProcessClassifier if binary else goals.GaussianProcess
    model = kind(feature_weights="learn", solver="approximate").fit(X, y)
    groups = {name: [name] for name in X} | {"two": ["rs3", "rs4"]}
    result = goals.explain(
        model,
        X,
        xi_unit="input",
        uncertainty=True,
        groups=groups,
        **({"scale": "log_odds"} if binary else {}),
    )
    assert (
        set(result.table.index[:4]) == {"rs3", "rs7", "rs11", "two"}
        and result.table["z"].idxmax() == "rs11"
    )
    predict = model.decision_function if binary else model.predict
    moved = X.assign(rs3=X["rs3"] + 1, rs4=X["rs4"] + 1)
    np.testing.assert_allclose(result.local["two"], predict(moved) - predict(X), atol=1e-4)
    assert np.corrcoef(predict(X), signal)[0, 1] > 0.9


def test_a_shortlist_keeps_lines_curves_and_partners(rng, monkeypatch):
    monkeypatch.setattr(_solvers, "LEARNING_ROWS", 600)
    monkeypatch.setattr(_nystrom, "INDUCING_POINTS", 200)
    monkeypatch.setattr(_feature_weights, "MOST_COLUMNS", 100)
    monkeypatch.setattr(_screen, "SHORTLIST", 20)
    X = rng.binomial(2, 0.5, (1500, 400)) - 1
    y = X[:, 311] + (X[:, 40] == 0) + X[:, 311] * X[:, 207] + rng.standard_normal(1500)
    model = goals.GaussianProcess(feature_weights="learn", solver="approximate").fit(X, y)
    assert np.flatnonzero(model.inclusion_ > 0.9).tolist() == [40, 207, 311]
    assert np.count_nonzero(model.inclusion_) <= 20


def test_auto_approximates_only_beyond_the_memory_and_says_so(table, monkeypatch):
    monkeypatch.setattr(_process, "ALWAYS_EXACT", 0)
    assert goals.GaussianProcess().fit(*table).solver_ == "exact"
    monkeypatch.setattr(_process, "available_bytes", lambda: 7.1e8)
    with pytest.warns(UserWarning, match=r"approximate. Its error is about \d"):
        model = goals.GaussianProcess().fit(*table)
    result = goals.explain(model)
    for refused in (lambda: goals.rate(model), lambda: result.covariance(["a"]), result.local_sd):
        with pytest.raises(ValueError, match="needs the exact solver"):
            refused()


def test_noise_is_found_in_a_stock_from_few_founders():
    """Its spectrum is so steep that the first estimates all lie at the lower limit."""
    rng = np.random.default_rng(0)
    founders = rng.integers(2, size=(8, 2000))
    descent = rng.integers(8, size=(2, 600, 20)).repeat(100, axis=2)
    X = founders[descent, np.arange(2000)].sum(axis=0)[:, founders.std(axis=0) > 0]
    signal = X @ rng.standard_normal(X.shape[1])
    y = signal / signal.std() + 0.15 * rng.standard_normal(600)
    exact, near = both(X, y, kernel="linear")
    assert near.noise_ == pytest.approx(exact.noise_, rel=0.1)
    first, second = tables([exact, near])
    assert first["mean"].corr(second["mean"]) > 0.99


def test_both_solvers_agree_on_the_mice(mouse_folder):
    data = load_dataset(DataSpec(source="mice"), Roles("cd8"))
    exact, near = tables(both(data.X, data.y), local=False)
    assert exact["mean"].corr(near["mean"]) > 0.97
    assert near["rms"].idxmax() == exact["rms"].idxmax()
