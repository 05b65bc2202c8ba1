import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor

from goals.methods import score
from goals.methods._design import Design
from goals.methods.engines._level_forest import _draw_best
from goals.methods.engines._levels import level_codes


def test_importances_agree_with_scikit_learn_as_its_seeds_do(rng):
    X = rng.binomial(2, rng.uniform(0.1, 0.5, 60), (250, 60))
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    y = X[:, 0] + X[:, 1] * X[:, 2] + rng.standard_normal(250)
    fast = score("rf", X, y, trees=400)
    first, second = (score("rf", X, y, trees=400, engine="sklearn", seed=seed) for seed in (1, 2))
    assert fast.sum() == pytest.approx(first.sum(), rel=0.015)
    assert np.log(fast / first).std() < 1.4 * np.log(second / first).std()


def test_one_tree_matches_scikit_learn_on_the_same_bootstrap(rng):
    X, y = rng.integers(0, 5, (400, 4)), rng.standard_normal(400)
    bootstrap = np.random.default_rng(np.random.SeedSequence(3).spawn(1)[0]).integers(400, size=400)
    tree = DecisionTreeRegressor(min_samples_split=31, random_state=0).fit(
        X, y, np.bincount(bootstrap, minlength=400)
    )
    expected = 400 * tree.tree_.compute_feature_importances(normalize=False)
    found = score("rf", X, y, seed=3, trees=1, feature_share=1, node_size=30)
    np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_identical_and_mirrored_columns_share_the_credit(rng):
    column = rng.binomial(2, 0.5, 200)
    X = np.column_stack([column, column, 2 - column, column])
    found = score("rf", X, column + 0.1 * rng.standard_normal(200), trees=3000, feature_share=1)
    np.testing.assert_allclose(found / found.sum(), 0.25, atol=0.025)


def test_only_features_with_few_levels_are_coded(rng):
    X = np.array([[0.5, -1], [2.5, -1], [0.7, -1], [0.5, -1]])
    assert level_codes(Design(X)).T.tolist() == [[0, 2, 1, 0], [0, 0, 0, 0]]
    assert level_codes(Design(rng.standard_normal((20, 2)))) is None


def test_the_best_feature_is_tried_as_often_as_a_random_subset_would_hold_it(rng):
    """With 2 of 6 drawn, the best of them has rank k with chance (5 − k)/15. Ties share theirs."""
    ranks = np.array([10, 50, 30, 50, 20, 40], dtype=np.int32)
    drawn = np.bincount([_draw_best(ranks, 2, rng) for _ in range(6000)], minlength=6)
    np.testing.assert_allclose(drawn / 6000, np.array([0, 4.5, 2, 4.5, 1, 3]) / 15, atol=0.02)
