import brute_force
import numpy as np
import pytest

import goals


@pytest.mark.parametrize("kernel", ["rbf", "cauchy"])
def test_scores_are_mean_second_differences(kernel, rng):
    X = rng.standard_normal((120, 5))
    y = -X[:, 1] * X[:, 3] + X[:, 0] + 0.2 * rng.standard_normal(120)
    model = goals.GaussianProcess(kernel, standardize=False).fit(X, y)
    table = goals.interactions(model, X, xi=0.5)
    assert len(table) == 10 and table.iloc[0, :2].tolist() == [1, 3]
    for first, second, score in table.itertuples(index=False):
        moves = ([first, second], [first], [second], [])
        means = [model.predict(brute_force.shifted(X, columns, 0.5)).mean() for columns in moves]
        assert score == pytest.approx(np.dot(means, [1, -1, -1, 1]), abs=1e-10)


def test_only_the_top_features_are_paired(frame):
    X, _ = frame
    table = goals.interactions(lambda rows: 2 * rows["b"] * rows["d"] + rows["a"], X, top=3)
    assert table.iloc[0].tolist() == ["b", "d", pytest.approx(2)]
    assert len(table) == 3 and "c" not in {*table["first"], *table["second"]}
