"""Each null law against simulation, and the pair tests against least squares."""

import numpy as np
import pytest
from scipy import stats

from goals.association._leads import find_leads
from goals.association._products import Products
from goals.evaluate import _interaction_peers
from goals.evaluate._interaction_peers import best_pair, pair_regressions
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._pvalues import benjamini_hochberg, chi2_mixture_logsf, sidak, weighted_min_p
from goals.mixed_model.families._gaussian import Gaussian
from goals.utils._columns import ArrayColumns


def standard(X):
    return (X - X.mean(axis=0)) / X.std(axis=0)


def regression(y, covariates):
    span = np.linalg.qr(covariates - covariates.mean(axis=0))[0]
    return NullModel.regression(y - y.mean() - span @ (y @ span), span, Gaussian())


@pytest.mark.parametrize("weights", [[1], [1, 1, 1], [5, 1, 0.2, 0.01, 0], [1] + [0.05] * 30])
def test_a_mixture_of_chi_squares(weights, rng):
    draws = rng.chisquare(1, (400_000, len(weights))) @ weights
    levels = np.array([0.9, 0.4, 0.05, 1e-3])
    found = chi2_mixture_logsf(
        np.quantile(draws, 1 - levels), np.tile(weights, (4, 1)).astype(float)
    )
    np.testing.assert_allclose(np.exp(found), levels, rtol=0.15)


def test_a_far_tail_does_not_underflow():
    assert chi2_mixture_logsf(np.array(4000.0), np.ones(2)) == pytest.approx(-2000, abs=0.2)
    assert sidak(np.array(-2000.0), 10) == pytest.approx(-2000 + np.log(10))


def test_joined_tests_keep_their_level(rng):
    log_p = np.log(rng.random((7, 200_000)))
    both = weighted_min_p([sidak(log_p[:6].min(axis=0), 6), log_p[6]], [3, 1])
    assert np.mean(both < np.log(0.05)) == pytest.approx(0.05, abs=0.002)


def test_q_is_benjamini_and_hochbergs(rng):
    p = rng.random(50) ** 4
    np.testing.assert_allclose(
        np.exp(benjamini_hochberg(np.log(p))), stats.false_discovery_control(p)
    )
    hidden = stats.false_discovery_control(np.append(p, np.ones(150)))[:50]
    np.testing.assert_allclose(np.exp(benjamini_hochberg(np.log(p), 200)), hidden)


def test_a_pairs_z_is_that_of_least_squares(rng):
    X = standard(rng.binomial(2, 0.3, (4000, 2)))
    y = X @ [1, 0.5] + 0.08 * X[:, 0] * X[:, 1] + rng.standard_normal(4000)
    design = np.column_stack([np.ones(4000), X, X.prod(axis=1)])
    beta, rss, *_ = np.linalg.lstsq(design, y)
    t = beta[3] / np.sqrt(rss[0] / 3996 * np.linalg.inv(design.T @ design)[3, 3])
    assert next(pair_regressions(X, X, y[None]))[0, 1] == pytest.approx(t)
    assert Products(regression(y, X), X[:, :1]).paired(X[:, 1:])[0] == pytest.approx(t, rel=0.05)


def test_the_best_pair_is_found_across_blocks_and_traits(rng, monkeypatch):
    X, traits = standard(rng.binomial(2, 0.3, (200, 12))), rng.standard_normal((2, 200))
    monkeypatch.setattr(_interaction_peers, "WIDTH", 5)
    sets = np.arange(12) // 4
    for found, t in zip(best_pair(X, traits, sets), pair_regressions(X, X, traits), strict=True):
        p = 2 * stats.t.sf(np.abs(t * (sets[:, None] != sets)).max(axis=1), 196)
        np.testing.assert_allclose(found, np.exp(sidak(np.log(p), 8)))


@pytest.mark.parametrize("noise", ["normal", "uneven", "skewed"])
def test_a_sum_over_partners_keeps_its_level(noise, rng):
    found = []
    for _ in range(20):
        X = standard(rng.binomial(2, rng.uniform(0.02, 0.5, 1010), (800, 1010))).astype(np.float32)
        y = rng.standard_normal(800) * np.exp(0.5 * np.clip(X[:, 0], -2, 2) * (noise == "uneven"))
        products = Products(regression(np.exp(y) if noise == "skewed" else y, X[:, :10]), X[:, :10])
        scores = products.of(X[:, 10:])
        found.append(
            np.exp(products.variance_component_log_p(X[:, 10:], scores, np.ones((1000, 10))))
        )
    assert (
        0.01 < np.mean(np.array(found) < 0.05) < 0.06 and np.mean(np.array(found) < 1e-3) < 1.5e-3
    )


def test_leads_are_those_of_forward_selection(rng):
    X = standard(rng.standard_normal((400, 60)) + rng.standard_normal((400, 1)))
    y = X[:, [3, 20, 41]] @ [1, -0.8, 0.6] + rng.standard_normal(400)
    y, chosen = y - y.mean(), []
    for _ in range(3):
        errors = [np.linalg.lstsq(X[:, [*chosen, j]], y)[1].sum() or np.inf for j in range(60)]
        chosen.append(np.argmin(errors))
    assert find_leads(ArrayColumns(X), y, X[:, :0], 20).columns.tolist() == chosen


def test_further_fixed_effects_equal_a_refit(rng):
    y, C, F = rng.standard_normal(50), rng.standard_normal((50, 3)), rng.standard_normal((50, 2))
    whole = regression(y, C)
    given = regression(y, C[:, :1]).given(whole.covariates)
    for own, other in (
        (given.residuals, whole.residuals),
        (given.tau, whole.tau),
        (given.whiten(F), whole.whiten(F)),
    ):
        np.testing.assert_allclose(own, other, atol=1e-10)
