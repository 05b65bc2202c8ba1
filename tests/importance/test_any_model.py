import brute_force
import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC

import goals

pytestmark = pytest.mark.filterwarnings("error:X .* feature names")


def test_xi_is_in_input_units_or_standard_deviations(frame):
    X, y = frame
    slopes = LinearRegression().fit(X, y).coef_
    model = make_pipeline(StandardScaler(), LinearRegression()).fit(X, y)
    np.testing.assert_allclose(goals.explain(model, X, 2).local.mean(), 2 * slopes)
    in_sd = goals.explain(model, X.to_numpy(), xi_unit="sd").local
    assert list(in_sd) == list("abcd")
    np.testing.assert_allclose(in_sd.mean(), slopes * X.std(ddof=0))


def test_a_function_gets_bounded_batches_of_what_was_passed():
    X, sizes = pd.DataFrame({"n": np.arange(25), "m": 1}), []

    def square(rows):
        sizes.append(len(rows))
        return rows["n"] ** 2

    result = goals.explain(square, X, 0.5, batch_size=10)
    np.testing.assert_allclose(result.local["n"], X["n"] + 0.25)
    assert max(sizes) == 10 and not result.local["m"].any() and X["n"].dtype == int
    assert goals.explain(lambda rows: 3 * rows[:, 1], X.to_numpy()).table.loc[1, "mean"] == 3


def test_a_pipeline_with_text_and_flag_columns(rng):
    X = pd.DataFrame({"x": rng.standard_normal(50), "sex": rng.choice(["F", "M"], 50)})
    X["smoker"] = rng.random(50) < 0.5
    encode = make_column_transformer((OneHotEncoder(), ["sex"]), remainder="passthrough")
    y = X["x"] + 3 * (X["sex"] == "M") - 2 * X["smoker"]
    local = goals.explain(make_pipeline(encode, LinearRegression()).fit(X, y), X).local
    np.testing.assert_allclose(local, np.tile([1, 3, -2], (50, 1)), atol=1e-9)


def test_a_classifier_is_explained_through_its_probabilities(rng):
    X = rng.standard_normal((60, 3))
    two = LogisticRegression().fit(X, np.where(X[:, 0] > 0, "yes", "no"))
    expected = brute_force.local_scores(lambda Z: two.predict_proba(Z)[:, 1], X, 1)
    np.testing.assert_allclose(goals.explain(two, X).local, expected, atol=1e-12)
    np.testing.assert_allclose(
        goals.explain(two, X, target_class="no").local, -expected, atol=1e-12
    )
    with pytest.raises(ValueError, match="target_class"):
        goals.explain(LogisticRegression().fit(X, np.arange(60) % 3), X)
    with pytest.raises(ValueError, match="no probabilities"):
        goals.explain(LinearSVC().fit(X, X[:, 0] > 0), X)


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize(
    "kernel",
    [RBF(1.5), 2.5 * RBF([1, 2, 3]) + WhiteKernel(0.2), ConstantKernel(4) + RBF(2) * 0.5],
    ids=["plain", "scaled, white, per feature", "offset"],
)
def test_scikit_learns_process_takes_the_fast_path(kernel, normalize, rng):
    X, Z = rng.standard_normal((25, 3)), rng.standard_normal((7, 3))
    model = GaussianProcessRegressor(kernel, alpha=0.05, optimizer=None, normalize_y=normalize)
    model.fit(X, 5 * X[:, 0] * X[:, 1] + 2)
    expected = brute_force.local_scores(model.predict, Z, 0.7)
    both = np.vstack([Z, brute_force.shifted(Z, 1, 0.7)])
    white = (model.kernel_(both) - model.kernel_(both, both)) * model._y_train_std**2
    contrast = np.repeat([-1 / 7, 1 / 7], 7)
    variance = contrast @ (model.predict(both, return_cov=True)[1] - white) @ contrast
    model.predict = None  # the fast path never calls it
    result = goals.explain(model, Z, 0.7, uncertainty=True)
    np.testing.assert_allclose(result.local, expected, atol=1e-9)
    assert result.table.loc[1, "sd"] ** 2 == pytest.approx(variance)


def test_a_matern_process_is_not_taken_for_an_rbf(rng):
    X = rng.standard_normal((25, 3))
    model = GaussianProcessRegressor(Matern(), optimizer=None).fit(X, X[:, 0])
    np.testing.assert_allclose(
        goals.explain(model, X).local, brute_force.local_scores(model.predict, X, 1), atol=1e-9
    )


def test_thresholds_refit_other_models(frame):
    X, y = frame
    result = goals.explain(LinearRegression().fit(X, y), X)
    rng = np.random.default_rng(0)
    largest = max(abs(LinearRegression().fit(X, rng.permutation(y)).coef_).max() for _ in range(19))
    np.testing.assert_allclose(result.thresholds(permutations=19, y=y), largest)


def test_asking_for_what_a_model_cannot_give(frame):
    X, y = frame
    model = LinearRegression().fit(X, y)
    for ask, message in [
        (lambda: goals.explain(model, X, uncertainty=True), "LinearRegression has no posterior"),
        (lambda: goals.explain(model, X).local_sd("a"), "no posterior"),
        (lambda: goals.explain(model, X).thresholds(), "pass y="),
        (lambda: goals.explain(model.predict, X).thresholds(y=y), "scikit-learn estimator"),
        (lambda: goals.explain(model), "Pass X"),
        (lambda: goals.explain(LinearRegression(), X), "not fitted"),
        (lambda: goals.explain(lambda rows: rows, X), "one number per row"),
        (lambda: goals.rate(model), "needs a goals.GaussianProcess"),
        (lambda: goals.shapley(model, X), "RBF kernel"),
    ]:
        with pytest.raises(ValueError, match=message):
            ask()
