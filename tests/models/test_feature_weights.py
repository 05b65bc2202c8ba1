"""Weights that are given, against brute force and scikit-learn; and weights that are learnt."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.model_selection import cross_val_score

import goals
from goals.models.learning import _features, _search
from goals.models.learning import _objective as _likelihood
from goals.models.learning._features import Features, curvature
from goals.models.learning._objective import Prior, Problem
from goals.models.learning._polish import _Rbf, polish
from goals.models.learning._working import State, Working, _prior
from goals.utils import _columns
from goals.utils._columns import ArrayColumns


def learnt(X, y, covariates=None, **settings):
    return goals.GaussianProcess(feature_weights="learn", **settings).fit(X, y, covariates)


@pytest.fixture(scope="module")
def study():
    """rs3 acts alone, and rs200 is its copy. rs10 and rs20 act only together."""
    rng = np.random.default_rng(5)
    X = pd.DataFrame(rng.binomial(2, 0.5, (400, 300))).add_prefix("rs")
    X["rs200"] = X["rs3"]
    y = X["rs3"] + 2 * (X["rs10"] - 1) * (X["rs20"] - 1) + 0.7 * rng.standard_normal(400)
    return X, y, learnt(X, y)


@pytest.mark.parametrize("weights", [[3, 0.2, 1, 0.01], "learn"], ids=["given", "learnt"])
def test_scores_match_scikit_learn_with_a_length_scale_per_feature(weights, frame):
    X, y = frame
    for standardize in (True, False):
        model = goals.GaussianProcess(feature_weights=weights, standardize=standardize).fit(X, y)
        unit = X.std(ddof=0).to_numpy() if standardize else np.ones(4)
        scales = unit / np.sqrt(2 * model.theta_ * model.feature_weights_)
        peer = GaussianProcessRegressor(RBF(scales), alpha=model.noise_, optimizer=None)
        peer.fit(X, y - y.mean())
        np.testing.assert_allclose(
            model.predict(X + 0.1), peer.predict(X + 0.1) + y.mean(), atol=1e-7
        )
        result = goals.explain(model, X, uncertainty=True)
        for name, step in zip(X, np.diag(unit), strict=True):
            expected = peer.predict(X + step) - peer.predict(X)
            np.testing.assert_allclose(result.local[name], expected, atol=1e-7)
        theirs = goals.explain(peer, X, xi=unit, uncertainty=True).table["sd"] * np.sqrt(model.tau_)
        np.testing.assert_allclose(result.table["sd"], theirs[result.table.index], rtol=1e-4)


def test_weights_by_name_with_a_category_and_a_zero(frame, rng):
    X, y = frame
    X = X.assign(site=pd.Categorical(rng.choice(["n", "s"], len(X))))
    model = goals.GaussianProcess(feature_weights={"site": 4, "d": 0}).fit(
        X, y + (X["site"] == "s")
    )
    result = goals.explain(model, X, uncertainty=True)
    south, north = (X.assign(site=pd.Categorical([level] * 60, ["n", "s"])) for level in "sn")
    np.testing.assert_allclose(result.local["site"], model.predict(south) - model.predict(north))
    assert result.table.loc["d", ["rms", "weight", "p"]].tolist() == [0, 0, 1]
    sums = goals.shapley(model, X, baseline=X.iloc[[0]]).local.sum(axis=1)
    np.testing.assert_allclose(sums, model.predict(X) - model.predict(X)[0], atol=1e-8)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"feature_weights": "lern"}, '"learn"'),
        ({"feature_weights": [1, 2]}, "each of the 4"),
        ({"feature_weights": [1, -1, 1, 1]}, "'b' has -1"),
        ({"feature_weights": {"aa": 2}}, "Did you mean 'a'"),
        ({"feature_weights": [0] * 4}, "all 0"),
        ({"feature_weights": "learn", "kernel": "linear"}, "rbf kernel only"),
        ({"feature_weights": "learn", "theta": 2}, "leave theta unset"),
    ],
)
def test_mistakes_are_named(settings, cause, frame):
    with pytest.raises(ValueError, match=cause):
        goals.GaussianProcess(**settings).fit(*frame)


@pytest.fixture
def problem(frame, rng):
    X, y = frame
    X = ((X - X.mean()) / X.std(ddof=0)).to_numpy()
    fixed = np.column_stack([np.ones(60), rng.standard_normal(60)])
    return Problem(
        Features(ArrayColumns(X), np.arange(5)),
        cdist(X, X, "sqeuclidean") / 7,
        1 / 7,
        fixed,
        y,
        None,
    )


def test_the_working_likelihood_is_that_of_its_terms_and_newton_finds_its_top(problem):
    members, prior = np.array([0, 1, 2]), _prior(3)
    contrasts = np.linalg.svd(problem.fixed)[0][:, 2:]
    x, y = problem.features.take(members).astype(float), contrasts.T @ problem.y

    def brute_force(logs):
        ratios = np.exp(logs[2:] - logs[0])
        z = np.hstack([x * np.sqrt(ratios), curvature(x) * ratios / np.sqrt(2)])
        terms = np.column_stack([*z.T, *(z[:, a] * z[:, b] for a in range(6) for b in range(a))])
        V = np.eye(60) + np.exp(logs[1] - problem.distances) + np.exp(logs[0]) * terms @ terms.T
        V, gap = contrasts.T @ V @ contrasts, logs - prior.mean
        return (
            -(
                58 * np.log(y @ np.linalg.solve(V, y))
                + np.linalg.slogdet(V)[1]
                + gap @ prior.precision @ gap
            )
            / 2
        )

    first = model = Working(problem, State(members, prior.mean))
    for _ in range(60):
        model.likelihood.invert()
        model = Working(problem, State(members, model.state.logs + model.newton()[0] / 2))
    gain = brute_force(model.state.logs) - brute_force(prior.mean)
    assert model.value - first.value == pytest.approx(gain, abs=1e-4)
    best = minimize(lambda logs: -brute_force(logs), prior.mean).x
    np.testing.assert_allclose(model.state.logs, best, atol=1e-3)


def test_the_polish_reaches_what_a_general_optimiser_does(problem):
    members, start, sds = np.arange(4), np.array([1.0, -2, -2, -2, -2, -2]), np.full(6, 2.0)

    def value(logs):
        prior = Prior(start, np.diag(sds**-2))
        return _Rbf(problem, *problem.features.of(members), logs, prior).likelihood.value

    logs, settled = polish(problem, members, start, sds)
    assert settled and value(logs) > -minimize(lambda v: -value(v), start).fun - 1 > value(start)


def test_a_pair_without_main_effects_leads_and_copies_share_a_set(study):
    X, y, model = study
    table = goals.explain(model, X).table
    assert model.converged_ and set(table.index[:4]) == {"rs3", "rs200", "rs10", "rs20"}
    assert (
        table.loc[["rs10", "rs20"], "inclusion"].min() > 0.99 > 0.5 > table["inclusion"][4:].max()
    )
    assert table.loc[["rs3", "rs200"], "inclusion"].tolist() == pytest.approx([0.5, 0.5], abs=0.01)
    assert table.loc["rs3", "set"] == table.loc["rs200", "set"] != table.loc["rs10", "set"]
    assert set(goals.interactions(model, X).loc[0, ["first", "second"]]) == {"rs10", "rs20"}
    assert not {"rs10", "rs20"} & set(
        goals.explain(goals.GaussianProcess().fit(X, y)).table.index[:4]
    )


def test_a_pair_that_is_no_product_of_dosages_is_found(study, rng):
    X = study[0]
    y = ((X["rs7"] == 1) ^ (X["rs9"] == 1)) + 0.4 * rng.standard_normal(400)
    assert set(goals.explain(learnt(X, y)).table.index[:2]) == {"rs7", "rs9"}


def test_it_is_deterministic_and_neither_blocks_nor_precision_change_it(study, monkeypatch):
    X, y, model = study
    np.testing.assert_array_equal(learnt(X, y).feature_weights_, learnt(X, y).feature_weights_)
    monkeypatch.setattr(_columns, "BLOCK_CELLS", 1)
    monkeypatch.setattr(_features, "CACHED_CELLS", 0)
    monkeypatch.setattr(_likelihood, "SINGLE_SAMPLES", 0)
    np.testing.assert_allclose(learnt(X, 1e-6 * y + 5).inclusion_, model.inclusion_, atol=0.01)


def test_it_says_when_it_did_not_converge(study, monkeypatch):
    monkeypatch.setattr(_search, "MOST_ROUNDS", 2)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not learnt(*study[:2]).converged_


@pytest.mark.parametrize("test", [{}, {"test": "background"}])
def test_tests_are_those_of_equal_weights(test, study):
    X, y, model = study
    ours, equal = (
        goals.explain(m, uncertainty=True, local=False, **test)
        for m in (model, goals.GaussianProcess().fit(X, y))
    )
    np.testing.assert_allclose(ours.table["z"], equal.table["z"][ours.table.index], atol=1e-8)
    assert "conditional" in repr(ours) and np.isnan(model.loo_r2_)
    with pytest.raises(ValueError, match="have seen y"):
        ours.thresholds()


def genome_z(X, y, **settings):
    options = {"uncertainty": True, "local": False, "chromosomes": np.arange(X.shape[1]) // 100}
    return goals.explain(goals.GaussianProcess(**settings).fit(X, y), **options).table["z"]


def test_a_copy_on_another_chromosome_does_not_hide_a_locus(study):
    assert genome_z(*study[:2], feature_weights="learn")[["rs3", "rs200"]].min() > 7


def test_a_sparse_background_adds_power_and_no_bias(rng):
    """Causes lie on every other chromosome."""
    X, causes = rng.binomial(2, 0.3, (600, 2000)), np.arange(50, 2000, 200)
    y, empty = X[:, causes].sum(axis=1) + rng.standard_normal(600), np.arange(2000) // 100 % 2 == 1
    equal, sparse = (
        genome_z(X, y, feature_weights=w).sort_index() ** 2 for w in ("equal", "learn")
    )
    assert sparse[causes].mean() > 1.5 * equal[causes].mean()
    assert sparse[empty].mean() == pytest.approx(1, abs=0.12)


def test_groups_shapley_values_plots_and_saving(study, tmp_path):
    X, _, model = study
    moved = X.assign(rs10=X["rs10"] + X["rs10"].std(ddof=0), rs3=X["rs3"] + X["rs3"].std(ddof=0))
    group = goals.explain(model, X, groups={"g": ["rs10", "rs3"]}).local["g"]
    np.testing.assert_allclose(group, model.predict(moved) - model.predict(X), atol=1e-8)
    values = goals.shapley(model, X[:20]).local.sum(axis=1)
    np.testing.assert_allclose(
        values, model.predict(X[:20]) - model.predict(X.mean().to_frame().T), atol=1e-7
    )
    result = goals.explain(model, X)
    result.save(tmp_path / "saved.zip")
    loaded = goals.Explanation.load(tmp_path / "saved.zip")
    pd.testing.assert_frame_equal(loaded.table, result.table)
    assert loaded.plot_dependence("rs10", against="rs20").get_xlabel() == "rs20"


def test_covariates_and_a_categorical_feature(study, rng):
    X, age = study[0].iloc[:, :100], rng.standard_normal(400)
    X = X.assign(
        proxy=age + 0.3 * rng.standard_normal(400),
        site=pd.Categorical(rng.choice(list("nse"), 400)),
    )
    y = 3 * age + (X["site"] == "e") * (1 + X["rs5"]) + 0.5 * rng.standard_normal(400)
    inclusion = pd.Series(learnt(X, y, age).inclusion_, X.columns)
    assert inclusion[inclusion > 0.5].index.tolist() == ["rs5", "site"]


def test_among_ten_features_it_predicts_better_than_equal_weights(rng):
    X = rng.random((300, 10))
    y = (
        10 * np.sin(np.pi * X[:, 0] * X[:, 1])
        + 20 * (X[:, 2] - 0.5) ** 2
        + rng.standard_normal(300)
    )
    equal, learning = (
        cross_val_score(goals.GaussianProcess(feature_weights=w), X, y, cv=3).mean()
        for w in ("equal", "learn")
    )
    assert (
        learning > equal + 0.03
        and (learnt(X, y).inclusion_ > 0.9).tolist() == [True] * 3 + [False] * 7
    )


def test_noise_is_seldom_included_and_a_function_without_noise_is_fitted(rng):
    X = rng.standard_normal((150, 10))
    assert sum(learnt(X, rng.standard_normal(150)).inclusion_.max() > 0.9 for _ in range(30)) <= 1
    exact = learnt(X[:100], X[:100, 0] * X[:100, 1])
    assert exact.score(X[100:], X[100:, 0] * X[100:, 1]) > 0.99


def test_among_few_features_a_wave_gets_the_weight(rng):
    X = rng.uniform(-2, 2, (300, 6))
    model = learnt(X, np.cos(4 * X[:, 0]) + 0.2 * rng.standard_normal(300))
    assert model.feature_weights_[0] > 20 * model.feature_weights_[1:].max()
