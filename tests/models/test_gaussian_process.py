import subprocess
import sys
import warnings

import brute_force
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, WhiteKernel
from sklearn.utils.estimator_checks import parametrize_with_checks

from goals import BayesianNetwork, GaussianProcess
from goals.models.kernels._kernel import Kernel
from goals.utils._columns import ArrayColumns

NOT_COPIES = {"check_sample_weight_equivalence_on_dense_data": "A weight is no count of copies."}


@pytest.mark.filterwarnings("ignore:.*near-duplicate")
@parametrize_with_checks(
    [GaussianProcess(), BayesianNetwork(hidden=(16,), epochs=30)],
    expected_failed_checks=lambda _: NOT_COPIES,
)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("name", brute_force.KERNELS)
def test_predictions_match_scikit_learn(name, frame, rng):
    X, y = frame[0].to_numpy(), frame[1]
    new = X[:9] + rng.standard_normal((9, 4))
    model = GaussianProcess(name, noise=0.2).fit(X, y)
    scaled, scaled_new = ((rows - X.mean(axis=0)) / X.std(axis=0) for rows in (X, new))
    assert model.theta_ == pytest.approx(1 / np.median(pdist(scaled, "sqeuclidean")))
    other = GaussianProcessRegressor(
        brute_force.kernel(name, model.theta_), alpha=0.2, optimizer=None
    )
    expected = other.fit(scaled, y - y.mean()).predict(scaled_new) + y.mean()
    np.testing.assert_allclose(model.predict(new), expected, atol=1e-9)


def test_noise_maximises_the_restricted_likelihood(frame):
    X, y = frame[0].to_numpy(), frame[1]
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    model = GaussianProcess().fit(X, y)
    shape = brute_force.kernel("rbf", model.theta_).set_params(length_scale_bounds="fixed")
    mean = ConstantKernel(1e4, "fixed")  # a wide prior stands in for a flat one
    other = GaussianProcessRegressor(ConstantKernel() * shape + WhiteKernel() + mean).fit(
        X, y - y.mean()
    )
    tau, noise = np.exp(other.kernel_.theta)
    assert model.noise_ == pytest.approx(noise / tau, rel=2e-3)
    np.testing.assert_array_equal(
        model.alpha_, GaussianProcess(noise=model.noise_).fit(X, y).alpha_
    )


def test_a_wide_linear_model_does_not_mistake_noise_for_signal(rng):
    X = rng.standard_normal((150, 160))
    assert GaussianProcess("linear").fit(X, rng.standard_normal(150)).noise_ > 0.5


@pytest.mark.parametrize("adjusted", [False, True])
def test_leave_one_out_matches_refitting(adjusted, frame, rng):
    X, y = frame[0].to_numpy(), frame[1] - frame[1].mean()
    C = rng.standard_normal((60, 2))
    C -= C.mean(axis=0)
    model = GaussianProcess(standardize=False, noise=0.3).fit(X, y, C if adjusted else None)
    K = brute_force.kernel("rbf", model.theta_)(X) + adjusted * 1e7 * C @ C.T
    errors = []
    for i in range(60):
        rest = np.arange(60) != i
        weights = np.linalg.solve(K[np.ix_(rest, rest)] + 0.3 * np.eye(59), y[rest])
        errors.append(y[i] - K[i, rest] @ weights)
    assert model.loo_r2_ == pytest.approx(1 - np.mean(np.square(errors)) / y.var(), abs=1e-6)


def test_covariate_effects_leave_the_function_alone(frame, rng):
    X, y = frame
    C = pd.DataFrame({"age": rng.normal(50, 9, 60), "sex": rng.choice(["F", "M"], 60)})
    C["months"] = 12 * C["age"]
    effect = (0.4 * C["age"] + 3 * (C["sex"] == "M")).to_numpy()
    plain, moved = (GaussianProcess().fit(X, target, C) for target in (y, y + effect))
    np.testing.assert_allclose(moved.alpha_, plain.alpha_, atol=1e-8)
    np.testing.assert_allclose(moved.predict(X, C), plain.predict(X, C) + effect, atol=1e-8)


def test_blocked_distances_match_differences(rng):
    X, Z = rng.standard_normal((150, 25_000)), rng.standard_normal((12, 25_000))
    Z[0] = X[3]
    found = Kernel("rbf").base(ArrayColumns(Z), ArrayColumns(X))
    np.testing.assert_allclose(found, cdist(Z, X, "sqeuclidean"), rtol=1e-12)


def test_near_duplicates_are_named_only_when_noise_is_near_zero(rng):
    X = pd.DataFrame(rng.binomial(2, 0.4, (40, 300)), index=[f"m{i}" for i in range(40)])
    y = rng.standard_normal(40)
    twins = X.copy()
    twins.iloc[31, 5:] = twins.iloc[4, 5:]
    with pytest.warns(UserWarning, match="1 pair.*m4 and m31"):
        GaussianProcess(noise=0.001).fit(twins, y)
    with warnings.catch_warnings(action="error"):
        GaussianProcess(noise=0.5).fit(twins, y)
        GaussianProcess(noise=0.001).fit(X, y)
        GaussianProcess(noise=0.001).fit(rng.standard_normal((400, 2)), rng.standard_normal(400))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": "rfb"}, "Did you mean 'rbf'"),
        ({"theta": -1}, "theta=-1"),
        ({"theta": "mean"}, "theta='mean'"),
        ({"noise": 0}, "noise=0"),
    ],
)
def test_bad_options(options, message, frame):
    with pytest.raises(ValueError, match=message):
        GaussianProcess(**options).fit(*frame)


def test_a_bad_cell_is_named(frame):
    X, y = frame
    X.loc["s7", "c"] = np.nan
    with pytest.raises(ValueError, match="Column 'c', row s7"):
        GaussianProcess().fit(X, y)


def test_importing_loads_nothing_heavy():
    code = (
        "import sys, goals; [getattr(goals, name) for name in goals.__all__];"
        "print({'snakemake', 'numba', 'xgboost', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
