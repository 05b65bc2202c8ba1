import brute_force
import numpy as np
import pytest
from scipy.stats import entropy

import goals


def effect_posterior(X, y, projection, covariates=None):
    model = goals.GaussianProcess(noise=0.4, standardize=False).fit(X, y, covariates)
    mean, covariance = brute_force.condition(model, X, y, X, covariates)
    centred = X - X.mean(axis=0)
    L = (
        np.linalg.pinv(centred, rcond=1e-10)
        if projection == "least_squares"
        else centred.T / (len(X) - 1)
    )
    return model, L @ mean, L @ covariance @ L.T


def gaussian_kl(mean0, cov0, mean1, cov1):
    gap = mean1 - mean0
    trace = np.trace(np.linalg.solve(cov1, cov0)) - len(gap)
    logs = np.linalg.slogdet(cov1)[1] - np.linalg.slogdet(cov0)[1]
    return (trace + gap @ np.linalg.solve(cov1, gap) + logs) / 2


@pytest.mark.parametrize("projection", ["least_squares", "covariance"])
@pytest.mark.parametrize("adjusted", [False, True])
def test_rate_is_the_kl_divergence_feature_by_feature(projection, adjusted, rng):
    X = rng.standard_normal((50, 6)) @ (np.eye(6) + 0.3)
    y = X[:, 0] + rng.standard_normal(50)
    model, mu, sigma = effect_posterior(
        X, y, projection, X[:, :1] ** 2 + X[:, 1:2] if adjusted else None
    )
    expected = []
    for j in range(6):
        rest = np.arange(6) != j
        marginal, link = sigma[np.ix_(rest, rest)], sigma[rest, j] / sigma[j, j]
        given_zero = mu[rest] - link * mu[j], marginal - np.outer(link, sigma[rest, j])
        expected.append(gaussian_kl(mu[rest], marginal, *given_zero))
    table = goals.rate(model, projection=projection)
    np.testing.assert_allclose(table["kld"].sort_index(), expected, rtol=1e-5)
    shares = np.array(expected) / sum(expected)
    np.testing.assert_allclose(table["rate"], np.sort(shares)[::-1], rtol=1e-5)
    delta = entropy(shares, np.ones(6))
    assert table.attrs == pytest.approx({"delta": delta, "ess": 100 / (1 + delta)}, rel=1e-5)


@pytest.mark.parametrize("projection", ["least_squares", "covariance"])
@pytest.mark.parametrize("case", ["wide", "square", "repeated column", "repeated row", "low rank"])
def test_a_singular_posterior_uses_the_mean_shift(projection, case, rng):
    X = rng.standard_normal((20, {"square": 20, "repeated column": 5}.get(case, 45)))
    if case == "repeated column":
        X[:, 4] = X[:, 0]
    if case == "repeated row":
        X[1] = X[0]
    if case == "low rank":
        X = np.tile(X[:, :15], 3)
    model, mu, sigma = effect_posterior(X, X[:, 0] + rng.standard_normal(20), projection)
    expected = mu**2 * np.diag(np.linalg.pinv(sigma, rcond=1e-11)) / 2
    found = goals.rate(model, projection=projection)["kld"].sort_index()
    np.testing.assert_allclose(found, expected, rtol=1e-6)
