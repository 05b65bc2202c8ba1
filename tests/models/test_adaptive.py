"""The adaptive kernel: its sampler against enumeration, and its scores against the truth."""

import pickle
from itertools import product
from math import factorial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import approx_fprime, minimize
from scipy.special import expit, softmax
from sklearn.datasets import load_diabetes
from threadpoolctl import threadpool_limits

import goals
from goals.models.adaptive import _chain, _fit, _matern, _sampler
from goals.models.adaptive._sampler import CrossProducts, Sampler


def truth(X):
    return 2.0 * (X["a"] > 0.3) + X["b"] * X["c"] + (X["g"] == "v") * np.sin(2 * X["d"])


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(4)
    X = pd.DataFrame(rng.standard_normal((500, 5)), columns=["a", "b", "c", "d", "idle"])
    X["g"] = pd.Categorical(rng.choice(["u", "v", "w"], 500))
    y = truth(X) + 0.5 * rng.standard_normal(500)
    with threadpool_limits(1):
        return goals.GaussianProcess("adaptive").fit(X, y), X, y


def test_the_sampler_visits_models_as_often_as_their_posterior_says(rng, monkeypatch):
    monkeypatch.setattr(_sampler, "SHARES", 2)
    columns = np.column_stack(
        [np.ones(30), rng.standard_normal((30, 3)) + rng.standard_normal((30, 1))]
    )
    y = 0.5 * columns[:, 1] + rng.standard_normal(30)
    sampler = Sampler({"kind": 0.0}, 0.2, True, rng)
    sampler.widths.append(1)
    sampler.add("kind", 1)
    sampler.add("kind", 2)
    grid = [0, *(0.2 * np.geomspace(_sampler.LEAST_SHARE, _sampler.GREATEST_SHARE, 2))]
    states, logs = list(product(grid, grid)), []
    for first, second in states:
        covariance = np.eye(30) + columns * [_sampler.FLAT, first, second, second] @ columns.T
        count = int(first > 0) + int(second > 0)
        prior = np.log(factorial(count) / 2**count)
        logs.append(stats.multivariate_normal.logpdf(y, cov=covariance) + prior)
    data, visits = CrossProducts(columns.T @ columns, y @ columns, y @ y, 30), []
    for _ in range(3000):
        sampler.sweep(data, sampler.conditional(data))
        visits.append(np.isclose(states, sampler.variances[1:]).all(axis=1))
    np.testing.assert_allclose(np.mean(visits, axis=0), softmax(logs), atol=0.03)


def test_scores_are_differences_of_predictions_and_near_the_truth(fitted):
    model, X, y = fitted
    result = goals.explain(model, uncertainty=True)
    learnt = goals.explain(goals.GaussianProcess(feature_weights="learn").fit(X, y))
    errors = np.zeros(2)
    for name in "abcd":
        moved = X.assign(**{name: X[name] + X[name].std(ddof=0)})
        np.testing.assert_allclose(
            result.local[name], model.predict(moved) - model.predict(X), atol=1e-9
        )
        true = truth(moved) - truth(X)
        errors += [np.sum((found.local[name] - true) ** 2) for found in (result, learnt)]
        margin = 1.96 * result.local_sd([name])[name]
        assert np.mean(abs(result.local[name] - true) < margin) > 0.85
    assert errors[0] < 0.4 * errors[1] and result.table.loc["idle", "rms"] < 0.05
    other = (X["g"] != "u").to_numpy()
    at_reference = model.predict(X.assign(g=pd.Categorical(["u"] * 500, ["u", "v", "w"])))
    np.testing.assert_allclose(
        result.local["g"][other], (model.predict(X) - at_reference)[other], atol=1e-9
    )


def test_sds_draws_and_covariances_agree(fitted):
    result = goals.explain(fitted[0], uncertainty=True, shift="inward")
    draws = result.local_draws("d", 4000)
    np.testing.assert_allclose(draws.std(), result.local_sd(["d"])["d"], rtol=0.08)
    assert draws.mean(axis=1).std() == pytest.approx(result.table.loc["d", "sd"], rel=0.05)
    assert result.covariance(["d"]).iloc[0, 0] == pytest.approx(result.table.loc["d", "sd"] ** 2)


def test_a_fit_is_repeatable_and_its_tests_are_those_of_any_kernel(fitted):
    model, X, y = fitted
    again = pickle.loads(pickle.dumps(goals.GaussianProcess("adaptive").fit(X, y)))
    np.testing.assert_allclose(again.predict(X), model.predict(X))
    ours, plain = (
        goals.explain(fit, uncertainty=True).table["z"].sort_index()
        for fit in (model, goals.GaussianProcess().fit(X, y))
    )
    np.testing.assert_allclose(ours, plain)
    pairs = goals.interactions(model).nlargest(2, "rms")
    assert set(map(frozenset, pairs[["first", "second"]].to_numpy())) == {
        frozenset("bc"),
        frozenset("dg"),
    }
    assert (
        goals.explain(model, uncertainty=True, chromosomes=[1, 1, 2, 2, 3, 3]).table.loc["a", "p"]
        < 1e-9
    )


@pytest.mark.parametrize("long", [False, True])
def test_a_binary_outcome_with_a_covariate(long, rng, monkeypatch):
    for module in (_chain, _fit) if long else ():
        monkeypatch.setattr(module, "BLOCK_ROWS", 500)
    X, age = rng.standard_normal((1200, 3)), rng.standard_normal(1200)

    def chance(X):
        return expit(2.5 * (X[:, 0] > 0) + X[:, 1] + age - 1)

    model = goals.GaussianProcessClassifier("adaptive").fit(X, rng.random(1200) < chance(X), age)
    moved = X + np.array([X[:, 0].std(), 0, 0])
    local, true = goals.explain(model).local[0], chance(moved) - chance(X)
    np.testing.assert_allclose(
        local, (model.predict_proba(moved, age) - model.predict_proba(X, age))[:, 1], atol=1e-9
    )
    assert np.sum((local - true) ** 2) < 0.15 * np.sum(true**2)


def test_clusters_keep_it_from_fitting_their_noise(rng):
    subject = np.arange(400) // 10
    X = np.column_stack([rng.standard_normal((40, 2))[subject], rng.standard_normal(400)])
    y = 0.5 * X[:, 2] + rng.standard_normal(40)[subject] + 0.5 * rng.standard_normal(400)
    naive, told = (
        goals.explain(goals.GaussianProcess("adaptive").fit(X, y, **given)).table["rms"]
        for given in ({}, {"clusters": subject})
    )
    assert told[[0, 1]].sum() < 0.5 * naive[[0, 1]].sum()
    assert told[2] == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize(
    "kind", ["few rows", "constant column", "no noise", "an outlier", "one feature"]
)
def test_awkward_tables_give_the_plain_answer(kind, rng):
    X = rng.standard_normal((12 if kind == "few rows" else 80, 1 if kind == "one feature" else 3))
    X[:, 1:] *= kind != "constant column"
    X[0, -1] += 1e4 * (kind == "an outlier")
    y = 2 * X[:, 0] + 0.2 * (kind != "no noise") * rng.standard_normal(len(X))
    table = goals.explain(goals.GaussianProcess("adaptive").fit(X, y), xi_unit="input").table
    assert table.loc[0, "mean"] == pytest.approx(2, abs=0.25)


def test_what_it_cannot_give_is_refused_with_an_alternative(fitted, rng):
    model, X, y = fitted
    for ask, advice in (
        (lambda: goals.rate(model), "rank by rms"),
        (lambda: goals.shapley(model), "goals.explain"),
        (lambda: goals.explain(model).thresholds(), "q_any"),
        (lambda: goals.GaussianProcess("adaptive", noise=1).fit(X, y), "sets its own noise"),
        (
            lambda: goals.GaussianProcess("adaptive").fit(rng.random((500, 301)), y),
            "--feature-weights learn",
        ),
    ):
        with pytest.raises(ValueError, match=advice):
            ask()


@pytest.mark.parametrize(
    "model",
    [
        goals.GaussianProcess(),
        goals.GaussianProcess(solver="approximate"),
        goals.GaussianProcess("adaptive"),
        goals.GaussianProcessClassifier(),
        goals.BayesianNetwork(),
    ],
    ids=repr,
)
def test_subgroups_get_intervals_and_a_test(model, rng):
    X = np.column_stack([rng.standard_normal((400, 2)), rng.random(400) < 0.5])
    y = X[:, 0] * (1 + 2 * X[:, 2]) + X[:, 1] + 0.5 * rng.standard_normal(400)
    binary = isinstance(model, goals.GaussianProcessClassifier)
    result = goals.explain(model.fit(X, y > 0 if binary else y), X, uncertainty=True)
    whole = result.by_group(np.zeros(400), [0]).iloc[0]
    assert whole["upper"] - whole["mean"] == pytest.approx(
        1.96 * result.table.loc[0, "sd"], rel=0.12
    )
    if not binary:
        assert result.by_group(X[:, 2], [0])["p_differ"].max() < 1e-4


def test_a_subgroups_interval_is_that_of_the_posteriors_draws(frame):
    X, y = frame
    result = goals.explain(goals.GaussianProcess().fit(X, y))
    high = (X["c"] > 0).to_numpy()
    means = result.local_draws("b", 20_000).loc[:, high].mean(axis=1)
    row = result.by_group(high, ["b"]).iloc[1]
    np.testing.assert_allclose(
        [row["lower"], row["upper"]], means.quantile([0.025, 0.975]), atol=0.02
    )
    same = goals.explain(goals.GaussianProcess("linear").fit(X, y)).by_group(high, ["b"])
    assert same["p_differ"].min() > 0.99


def test_a_weight_that_matters_has_a_high_inclusion(rng):
    X = rng.uniform(-2, 2, (500, 4))
    y = X[:, 0] + 0.6 * (X[:, 1] ** 3 - 2.4 * X[:, 1]) + 0.5 * rng.standard_normal(500)
    inclusion = goals.GaussianProcess(feature_weights="learn").fit(X, y).inclusion_
    assert inclusion[1] > 0.95 and inclusion[2:].max() < 0.5


def test_an_effect_with_many_weak_modifiers_keeps_its_intervals_honest(rng):
    X = pd.DataFrame(rng.standard_normal((600, 9))).add_prefix("x")
    effect = 1 + X["x0"] + 0.15 * np.sin(2 * X.iloc[:, 1:]).sum(axis=1)
    treated = rng.random(600) < 0.5
    y = X.sum(axis=1) + treated * effect + 0.5 * rng.standard_normal(600)
    model = goals.GaussianProcess("adaptive").fit(X.assign(treated=pd.Categorical(treated)), y)
    result = goals.explain(model)
    margin = 1.96 * result.local_sd(["treated"])["treated"]
    assert np.mean(abs(result.local["treated"] - effect) < margin) > 0.85


@pytest.mark.parametrize("change", ["order", "threads"])
def test_scores_depend_on_neither_the_columns_order_nor_the_threads(change):
    X, y = load_diabetes(return_X_y=True, as_frame=True, scaled=False)
    first = goals.explain(goals.GaussianProcess("adaptive").fit(X, y), uncertainty=True)
    with threadpool_limits(2 if change == "threads" else 1):
        other = X.iloc[:, ::-1] if change == "order" else X
        second = goals.explain(goals.GaussianProcess("adaptive").fit(other, y))
    moved = (second.local - first.local) / first.local_sd(list(X))
    assert moved.abs().max().max() < 0.1


def test_the_gradient_of_the_marginal_likelihood_is_that_of_finite_differences(rng, monkeypatch):
    errors = []

    def checked(objective, start, **options):
        point = start + 0.3 * rng.standard_normal(len(start))
        slopes = approx_fprime(point, lambda logs: objective(logs)[0], 1e-6)
        errors.append(np.abs(objective(point)[1] - slopes).max())
        return minimize(objective, start, **options)

    monkeypatch.setattr(_matern, "minimize", checked)
    X = pd.DataFrame(rng.standard_normal((80, 3))).assign(g=pd.Categorical(np.arange(80) % 3))
    goals.GaussianProcess("adaptive").fit(X.rename(columns=str), X[0] + rng.standard_normal(80))
    assert max(errors) < 1e-3
