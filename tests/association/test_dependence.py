"""Clusters, time and few rows: each formula against dense algebra, statsmodels or simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import goals
from goals.mixed_model._dependence import Dependence, Whitener
from goals.mixed_model._pvalues import f_mixture_logsf, t_log_p


@pytest.mark.parametrize("kinds", ["c", "t", "ct"])
def test_whitening_inverts_the_covariance(kinds, rng):
    clusters = rng.permutation(np.arange(40) % 7) if "c" in kinds else None
    time = rng.permutation(np.repeat(np.arange(20.0), 2)) if "t" in kinds else None
    weights, M = rng.uniform(0.1, 1, 40), rng.standard_normal((40, 3))
    places = None if time is None else time[:, None]
    whitener = Whitener(Dependence(clusters, places, 0.7, 1.3, 4.0), weights)
    same = 1 if clusters is None else clusters[:, None] == clusters
    V = np.diag(1 / weights) + 0.7 * same * (clusters is not None)
    if time is not None:
        V += 1.3 * same * np.exp(-abs(time[:, None] - time) / 4)
    white = whitener.apply(M)
    np.testing.assert_allclose(white.T @ white, M.T @ np.linalg.solve(V, M), rtol=1e-6)
    np.testing.assert_allclose(whitener.solve(M), np.linalg.solve(V, M), atol=1e-7)
    np.testing.assert_allclose(whitener.covariance_forms(M), np.diag(M.T @ V @ M))
    assert whitener.logdet == pytest.approx(np.linalg.slogdet(V)[1])
    assert whitener.solve(M[:, :0]).shape == (40, 0)


def test_the_cluster_variance_is_that_of_a_mixed_model(rng):
    clusters, X = np.arange(240) // 6, sm.add_constant(rng.standard_normal((240, 2)))
    y = X[:, 1] + rng.standard_normal(40)[clusters] + rng.standard_normal(240)
    ours = Dependence(clusters).fitted(y, X, np.full(3, 1e-6), np.ones(240), known_scale=False)
    theirs = sm.MixedLM(y, X, clusters).fit()
    assert ours.cluster == pytest.approx(theirs.cov_re[0, 0] / theirs.scale, rel=0.1)


@pytest.mark.parametrize("weights", [[2], [1, 1, 1], [4, 1, 0.3]])
def test_a_mixture_over_an_estimated_scale(weights, rng):
    draws = rng.chisquare(1, (400_000, len(weights))) @ weights / (rng.chisquare(9, 400_000) / 9)
    levels = np.array([0.3, 0.05, 2e-3])
    given = np.quantile(draws, 1 - levels), np.tile(weights, (3, 1)).astype(float), np.full(3, 9)
    ratios = np.exp(f_mixture_logsf(*given)) / levels
    assert ratios.min() > 0.85 and ratios.max() < 1.6


def test_students_tail_goes_on_beyond_the_smallest_float():
    assert t_log_p(np.array(3.0), 7) == pytest.approx(np.log(2 * stats.t.sf(3, 7)))
    assert t_log_p(np.array(60.0), 1e9) == pytest.approx(np.log(2) + stats.norm.logsf(60), abs=1)


def test_with_lines_alone_the_test_is_nearly_that_of_least_squares(rng):
    X = rng.standard_normal((40, 5))
    y = X @ [0.6, 0.3, 0, 0, 0] + rng.standard_normal(40)
    p = goals.explain(goals.GaussianProcess().fit(X, y), uncertainty=True).table["p"].sort_index()
    theirs = sm.OLS(y, sm.add_constant(X)).fit().pvalues[1:]
    assert (p >= theirs * (1 - 1e-6)).all() and np.isclose(p, theirs, rtol=1e-5).any()
    np.testing.assert_allclose(stats.norm.isf(p / 2), stats.norm.isf(theirs / 2), rtol=0.2)


@pytest.mark.parametrize("kind", ["clusters", "time"])
def test_intervals_widen_to_hold_the_truth(kind, rng):
    covered = {True: [], False: []}
    for _ in range(25):
        draws = rng.standard_normal((200, 4))
        if kind == "clusters":
            given, shared = np.arange(200) // 8, draws[np.arange(200) // 8]
        else:
            given, shared = (
                np.arange(200),
                pd.DataFrame(draws).ewm(alpha=0.15).mean().to_numpy() * 3,
            )
        y = shared[:, 3] + 0.5 * rng.standard_normal(200)
        for told, found in covered.items():
            model = goals.GaussianProcess("linear", noise=0.01).fit(
                shared[:, :3], y, **({kind: given} if told else {})
            )
            table = goals.explain(model, uncertainty=True).table
            found += list(table["mean"].abs() < 1.96 * table["sd"])
    assert np.mean(covered[True]) > 0.88 and np.mean(covered[False]) < 0.7


def test_dates_in_any_order_are_a_time(rng):
    X, y = rng.standard_normal((80, 2)), np.cumsum(rng.standard_normal(80))
    dates, order = pd.date_range("2020-01-01", periods=80), rng.permutation(80)
    first, second = (
        goals.explain(goals.GaussianProcess().fit(X[rows], y[rows], time=time), uncertainty=True)
        for rows, time in ((slice(None), np.arange(80)), (order, dates[order].strftime("%Y-%m-%d")))
    )
    np.testing.assert_allclose(first.table["z"], second.table["z"], atol=1e-4)
    with pytest.raises(ValueError, match="cannot be permuted"):
        first.thresholds()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"clusters": [1, 2] * 10}, "only 2"),
        ({"clusters": range(20)}, "label of its own"),
        ({"clusters": [1, 2, 3, None] * 5}, "row 3: it is missing"),
        ({"time": range(19)}, "each of the 20 rows"),
        ({"time": ["soon"] * 20}, "numbers or dates"),
        ({"time": [3] * 20}, "same in every row"),
    ],
)
def test_faulty_clusters_and_times_are_named(given, message, rng):
    with pytest.raises(ValueError, match=message):
        goals.GaussianProcess().fit(rng.standard_normal((20, 2)), rng.standard_normal(20), **given)


def test_twelve_neighbours_nearly_whiten_a_map(rng):
    places = np.repeat(rng.uniform(size=(150, 2)) * [1, 3], 2, axis=0)
    weights, M = rng.uniform(0.5, 2, 300), rng.standard_normal((300, 3))
    V = np.diag(1 / weights) + 2 * np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 0.3)
    whitener = Whitener(Dependence(places=places, serial=2, reach=0.3), weights)
    T = whitener.apply(np.eye(300))
    assert np.abs(T @ V @ T.T - np.eye(300)).mean() < 0.005
    np.testing.assert_allclose(whitener.solve(M), T.T @ T @ M)
    np.testing.assert_allclose(
        whitener.covariance_forms(M), np.diag(M.T @ np.linalg.solve(T.T @ T, M))
    )


def test_the_reach_is_found_across_bursts_that_are_days_apart(rng):
    time = np.repeat(np.cumsum(rng.uniform(1, 5, 60)), 5) * 86400 + rng.uniform(0, 9, 300)
    root = np.linalg.cholesky(np.exp(-abs(time[:, None] - time) / 1e6) + 0.1 * np.eye(300))
    y, ones = root @ rng.standard_normal(300), np.ones(300)
    found = Dependence(places=time[:, None]).fitted(y, ones[:, None], np.full(1, 1e-6), ones, False)
    assert 3e5 < found.reach < 3e6
