import brute_force
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import goals


def dense_posterior(model, X, y, Z, moves, covariates=None):
    """The mean and covariance of all local scores, stacked unit by unit."""
    mean, covariance = brute_force.condition(model, X, y, np.vstack([Z, *moves]), covariates)
    difference = np.kron(
        np.column_stack([-np.ones(len(moves)), np.eye(len(moves))]), np.eye(len(Z))
    )
    return difference @ mean, difference @ covariance @ difference.T


@pytest.mark.parametrize("kernel", brute_force.KERNELS)
@pytest.mark.parametrize("case", ["training", "new rows", "subsets", "covariates", "large shift"])
def test_the_posterior_matches_dense_conditioning(kernel, case, rng):
    X = rng.standard_normal((14, 3))
    y = X[:, 0] * X[:, 1] + rng.standard_normal(14)
    covariates = rng.standard_normal((14, 2)) if case == "covariates" else None
    model = goals.GaussianProcess(kernel, noise=0.3, standardize=False).fit(X, y, covariates)
    Z = rng.standard_normal((6, 3)) if case == "new rows" else X
    xi = {"subsets": rng.choice([0.5, -1], (14, 1)), "large shift": 4.0}.get(case, 0.8)
    groups = {"first": [0], "pair": [0, 2], "second": [1]}
    moves = [brute_force.shifted(Z, members, xi) for members in groups.values()]
    mean, covariance = dense_posterior(model, X, y, Z, moves, covariates)
    average = np.kron(np.eye(3), np.full(len(Z), 1 / len(Z)))
    joint = average @ covariance @ average.T

    result = goals.explain(model, Z, xi, groups=groups, uncertainty=True)
    table, close = result.table.loc[list(groups)], {"rtol": 0, "atol": 3e-6}
    np.testing.assert_allclose(result.local.T.to_numpy().ravel(), mean, **close)
    np.testing.assert_allclose(table["sd"] ** 2, np.diag(joint), **close)
    np.testing.assert_allclose(result.covariance(list(groups)), joint, **close)
    np.testing.assert_allclose(
        result.local_sd().T.to_numpy().ravel() ** 2, np.diag(covariance), **close
    )
    np.testing.assert_allclose(table["lfsr"], stats.norm.sf(abs(table["mean"]) / table["sd"]))


def test_a_category_has_the_posterior_of_its_contrast(rng):
    X = pd.DataFrame(
        {"x": rng.standard_normal(20), "sex": pd.Categorical(rng.choice(["F", "M"], 20))}
    )
    y = rng.standard_normal(20)
    model = goals.GaussianProcess(noise=0.3, standardize=False).fit(X, y)
    encoded = pd.get_dummies(X).to_numpy(dtype=float)
    female, male = (np.column_stack([X["x"], np.tile(level, (20, 1))]) for level in np.eye(2))
    _, covariance = dense_posterior(model, encoded, y, female, [male])
    found = goals.explain(model, uncertainty=True).table.loc["sex", "sd"]
    assert found**2 == pytest.approx(covariance.mean())


def test_draws_have_the_posterior_moments(rng):
    X, y = rng.standard_normal((12, 2)), rng.standard_normal(12)
    model = goals.GaussianProcess(noise=0.3, standardize=False).fit(X, y)
    mean, covariance = dense_posterior(model, X, y, X, [brute_force.shifted(X, 1, 1.0)])
    draws = goals.explain(model, sign="paper").local_draws(1, 40_000, seed=1)
    np.testing.assert_allclose(draws.mean(), -mean, atol=0.02 * covariance.max() ** 0.5)
    np.testing.assert_allclose(draws.cov(), covariance, atol=0.03 * covariance.max())


def test_z_is_standard_normal_under_the_background_model(rng):
    X = rng.standard_normal((80, 10))
    options = {"theta": 0.05, "noise": 0.5, "standardize": False}
    root = np.linalg.cholesky(brute_force.kernel("rbf", 0.05)(X) + 0.5 * np.eye(80))
    tables = [
        goals.explain(
            goals.GaussianProcess(**options).fit(X, y), uncertainty=True, test="background"
        ).table
        for y in rng.standard_normal((200, 80)) @ root.T
    ]
    z = pd.concat(tables)["z"]
    assert abs(z.mean()) < 0.06 and z.std() == pytest.approx(1, abs=0.05)
    table = tables[0].sort_values("p")
    np.testing.assert_allclose(table["p"], 2 * stats.norm.sf(table["z"].abs()))
    stepped = np.minimum.accumulate((table["p"] * 10 / np.arange(1, 11)).to_numpy()[::-1])[::-1]
    np.testing.assert_allclose(table["q"], stepped)


def test_thresholds_match_refitting_each_permutation(frame):
    X, y = frame
    model = goals.GaussianProcess(noise=0.2).fit(X, y)
    rng, maxima = np.random.default_rng(5), []
    for _ in range(39):
        refitted = goals.GaussianProcess(noise=0.2).fit(X, rng.permutation(y))
        maxima.append(goals.explain(refitted).table.abs().max())
    found = goals.explain(model).thresholds(0.05, permutations=39, seed=5)
    np.testing.assert_allclose(found, np.sort(maxima, axis=0)[-2])
    mean_only = goals.explain(model).thresholds(permutations=39, seed=5, rms=False)
    assert mean_only.to_dict() == {"mean": pytest.approx(found["mean"])}
    with pytest.raises(ValueError, match="at least 1/"):
        goals.explain(model).thresholds(0.01, permutations=20)


@pytest.mark.parametrize("covariance", ["full", "diagonal"])
def test_the_network_matches_prediction_and_sampled_weights(covariance, frame, rng):
    X, y = frame
    model = goals.BayesianNetwork(hidden=(12, 6), covariance=covariance).fit(X, y)
    result = goals.explain(model, X, uncertainty=True)
    pd.testing.assert_frame_equal(result.local, goals.explain(model.predict, X, xi_unit="sd").local)
    assert list(result.table) == ["mean", "rms", "sd", "lfsr"]
    moved, changes = X.assign(a=X["a"] + X["a"].std(ddof=0)), []
    for weights in rng.multivariate_normal(model.weights_, model.weight_covariance_, 800):
        model.weights_ = weights
        changes.append(model.predict(moved) - model.predict(X))
    sd = np.mean(changes, axis=1).std()
    assert result.table.loc["a", "sd"] == pytest.approx(sd, rel=0.1)
    assert result.covariance(["a"]).iloc[0, 0] == pytest.approx(result.table.loc["a", "sd"] ** 2)
    np.testing.assert_allclose(
        result.local_sd("a")["a"], np.std(changes, axis=0), rtol=0.12, atol=1e-9
    )
