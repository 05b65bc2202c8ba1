import brute_force
import numpy as np
import pandas as pd
import pytest

import goals


@pytest.mark.parametrize("kernel", ["rbf", "cauchy"])
def test_scores_are_mean_second_differences(kernel, rng):
    X = rng.standard_normal((120, 5))
    y = -X[:, 1] * X[:, 3] + X[:, 0] + 0.2 * rng.standard_normal(120)
    model = goals.GaussianProcess(kernel, standardize=False).fit(X, y)
    table = goals.interactions(model, X, xi=0.5)
    assert len(table) == 10 and table.iloc[0, :2].tolist() == [1, 3]
    for first, second, score, _ in table.itertuples(index=False):
        moves = ([first, second], [first], [second], [])
        means = [model.predict(brute_force.shifted(X, columns, 0.5)).mean() for columns in moves]
        assert score == pytest.approx(np.dot(means, [1, -1, -1, 1]), abs=1e-10)


def test_only_the_top_features_are_paired(frame):
    X, _ = frame
    table = goals.interactions(lambda rows: 2 * rows["b"] * rows["d"] + rows["a"], X, top=3)
    assert table.iloc[0].tolist() == ["b", "d", pytest.approx(2), pytest.approx(2)]
    assert len(table) == 3 and "c" not in {*table["first"], *table["second"]}


@pytest.mark.parametrize("kind", ["exact", "approximate", "classifier", "function"])
@pytest.mark.parametrize("shift", ["forward", "inward"])
def test_pairs_with_categories_are_second_differences_too(kind, shift, rng):
    X = pd.DataFrame({"a": rng.random(90), "b": rng.random(90)})
    X["g"], X["h"] = (pd.Categorical(rng.choice(["u", "v"], 90)) for _ in range(2))
    y = (
        3 * X["a"] * (X["g"] == "v")
        + (X["g"] == X["h"])
        + X["a"] * X["b"]
        + 0.2 * rng.standard_normal(90)
    )
    if kind == "classifier":
        model = goals.GaussianProcessClassifier(noise=0.1).fit(X, y > y.median())
    else:
        model = goals.GaussianProcess(solver=kind.replace("function", "exact")).fit(X, y)

    def predict(rows):
        return model.predict_proba(rows)[:, 1] if kind == "classifier" else model.predict(rows)

    def ends(name):
        if name in "gh":
            return "v", "u"
        back = (X[name] + 0.2 > X[name].max()) & (shift == "inward")
        return X[name] + 0.2 * ~back, X[name] - 0.2 * back

    given = predict if kind == "function" else model
    pairs = goals.interactions(given, X, 0.2, xi_unit="input", shift=shift)
    for first, second, score, rms in pairs.itertuples(index=False):
        corners = [
            predict(X.assign(**{first: u, second: v})) for u in ends(first) for v in ends(second)
        ]
        local = np.array([1, -1, -1, 1]) @ corners
        assert [score, rms] == pytest.approx([local.mean(), np.sqrt(np.mean(local**2))], abs=1e-5)
