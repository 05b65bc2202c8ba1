import brute_force
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar
from sklearn.datasets import load_diabetes

import goals
from goals.association import _null_models, _scan
from goals.simulate._synthetic import families


@pytest.fixture
def as_if_wide(monkeypatch):
    """A few features, tested as very many are."""
    monkeypatch.setattr("goals.association._table.MOST_TABLE_FEATURES", 0)


def projection(A, fixed):
    inverse = np.linalg.inv(A)
    return inverse - inverse @ fixed @ np.linalg.solve(fixed.T @ inverse @ fixed, fixed.T @ inverse)


def score_test(x, y, K, fixed):
    """By dense restricted likelihood."""
    dof = len(y) - fixed.shape[1]

    def deviance(log_noise):
        A = K + np.exp(log_noise) * np.eye(len(y))
        logs = np.linalg.slogdet(A)[1] + np.linalg.slogdet(fixed.T @ np.linalg.solve(A, fixed))[1]
        return dof * np.log(y @ projection(A, fixed) @ y) + logs

    best = minimize_scalar(deviance, bounds=(-8, 9.2), options={"xatol": 1e-9}).x
    P = projection(K + np.exp(best) * np.eye(len(y)), fixed)
    return x @ P @ y / np.sqrt(y @ P @ y / dof * (x @ P @ x))


def test_with_a_linear_kernel_the_feature_is_left_out_exactly(rng, as_if_wide):
    X = rng.standard_normal((50, 5)) @ (np.eye(5) + 0.4)
    X -= X.mean(axis=0)
    y, C = X[:, 0] + rng.standard_normal(50), rng.standard_normal((50, 2))
    model = goals.GaussianProcess("linear", standardize=False).fit(X, y, C)
    result = goals.explain(model, uncertainty=True)
    for j, x in enumerate(X.T):
        rest = np.delete(X, j, axis=1)
        A = model.theta_ * rest @ rest.T + model.noise_ * np.eye(50)
        P = projection(A, np.column_stack([np.ones(50), C]))
        assert result.table.loc[j, "z"] == pytest.approx(
            x @ P @ y / np.sqrt(model.tau_ * x @ P @ x)
        )
    background = goals.explain(model, uncertainty=True, test="background")
    assert (result.test, background.test) == ("leave_feature_out", "background")
    pd.testing.assert_frame_equal(result.table.iloc[:, :4], background.table.iloc[:, :4])


@pytest.mark.parametrize("kernel", ["rbf", "linear", "matern32"])
def test_a_chromosome_is_left_out_as_in_a_refit(kernel, rng, as_if_wide):
    X = pd.DataFrame(rng.binomial(2, 0.4, (70, 6)), columns=list("abcdef"), dtype=float)
    X["g"] = pd.Categorical(rng.choice(["u", "v"], 70))
    y = X.iloc[:, :6] @ [1, 0, 1, 0, -1, 0] + (X["g"] == "v") + rng.standard_normal(70)
    C, labels = rng.standard_normal((70, 2)), pd.Series([1, 2, 2, 1, "X", "X", 1], X.columns)
    model = goals.GaussianProcess(kernel, standardize=False).fit(X, y, C)
    groups = {name: [name] for name in X} | {"both": ["a", "d"], "apart": ["a", "b"]}
    options = {"xi": {"d": -2}, "groups": groups, "uncertainty": True}
    result = goals.explain(model, X, chromosomes=labels[::-1], **options)
    tested = X.assign(g=X["g"] == "v", d=-X["d"], both=X["a"] - 2 * X["d"]).astype(float)
    for name, x in tested.items():
        rest = pd.get_dummies(X.loc[:, labels != labels.get(name, 1)]).to_numpy(dtype=float)
        K = brute_force.kernel(kernel, model.theta_)(rest - rest.mean(axis=0))
        expected = score_test(x.to_numpy(), y.to_numpy(), K, np.column_stack([np.ones(70), C]))
        assert result.table.loc[name, "z"] == pytest.approx(expected, rel=1e-4)
    plain = goals.explain(model, X, **options).table
    assert result.table.loc["apart", ["z", "test"]].tolist() == [
        plain.loc["apart", "z"],
        "leave_feature_out",
    ]
    pd.testing.assert_frame_equal(result.table.iloc[:, :4], plain.iloc[:, :4])


@pytest.mark.parametrize("case", ["correlated", "categorical", "covariates", "heavy tails"])
def test_features_without_an_effect_keep_the_level(case, rng):
    p = []
    for _ in range(60):
        X = pd.DataFrame(
            rng.standard_normal((150, 10)) + (case == "correlated") * rng.standard_normal((150, 1))
        )
        C = X[[5, 6]] + rng.standard_normal((150, 2)) if case == "covariates" else None
        noise = rng.standard_t(3, 150) if case == "heavy tails" else rng.standard_normal(150)
        y = X[0] + np.sin(2 * X[1]) + 0.5 * X[0] * X[2] + noise + (0 if C is None else C[5])
        if case == "categorical":
            X[[5, 6, 7]] = X[[5, 6, 7]].apply(pd.qcut, q=3, labels=list("abc"))
        table = goals.explain(goals.GaussianProcess().fit(X, y, C), uncertainty=True).table
        p += table.loc[range(3, 10), "p"].tolist()
    assert 0.02 < np.mean(np.array(p) < 0.05) < 0.075


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_z_is_standard_where_the_noise_dominates(solver, rng, as_if_wide):
    X, C = rng.standard_normal((80, 12)), rng.standard_normal((80, 1))
    model = goals.GaussianProcess(noise=1e4, solver=solver)
    tables = [
        goals.explain(model.fit(X, rng.standard_normal(80), C), xi=2, uncertainty=True).table
        for _ in range(60)
    ]
    assert pd.concat(tables)["z"].std() == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_the_null_variance_allows_for_the_centring_of_y(solver, rng, as_if_wide):
    X, C, y = rng.standard_normal((30, 4)), rng.standard_normal((30, 2)), rng.standard_normal(30)
    model = goals.GaussianProcess(noise=3, standardize=False, solver=solver).fit(X, y, C)
    table = goals.explain(model, uncertainty=True).table.sort_index()
    k = brute_force.kernel("rbf", model.theta_)
    A = k(X) + 3 * np.eye(30)
    for j, (mean, sd, z) in enumerate(table[["mean", "sd", "z"]].to_numpy()):
        u = projection(A, C - C.mean(axis=0)) @ (k(X + np.eye(4)[j], X) - k(X)).mean(axis=0)
        u -= u.mean()
        assert z**2 == pytest.approx(mean**2 / (model.tau_ * u @ A @ u) + (mean / sd) ** 2)


def test_bmi_is_found_in_the_diabetes_data():
    model = goals.GaussianProcess().fit(*load_diabetes(return_X_y=True, as_frame=True))
    assert goals.explain(model, uncertainty=True).table.loc["bmi", "p"] < 1e-8


def test_the_genome_wide_threshold_holds_its_level_without_waste(rng):
    chains = rng.standard_normal((20_000, 200))
    for j in range(1, 200):
        chains[:, j] = 0.9 * chains[:, j - 1] + np.sqrt(0.19) * chains[:, j]
    critical = _scan.critical_z(np.full(199, np.arccos(0.9)))
    assert 0.035 < np.mean(np.abs(chains).max(axis=1) > critical) < 0.053
    assert _scan.critical_z(np.full(199, np.pi / 2)) == pytest.approx(
        stats.norm.isf(0.025 / 200), abs=1e-3
    )


@pytest.mark.parametrize("scanned", [True, False])
def test_each_cause_gives_one_locus_that_covers_it(scanned, rng):
    panel = families(rng, samples=600, features=120, siblings=3, segments=3, min_maf=0.3)
    X = np.repeat(panel.standardized, 3, axis=1) + 0.3 * rng.standard_normal((600, 360))
    causes = np.array([10, 100, 200])
    y = X[:, causes] @ [0.8, -0.5, 0.5] + rng.standard_normal(600)
    positions = pd.DataFrame(
        {"chromosome": np.repeat(panel.chromosome, 3), "position": np.arange(360)}
    )
    labels = positions["chromosome"] if scanned else None
    result = goals.explain(goals.GaussianProcess().fit(X, y), uncertainty=True, chromosomes=labels)
    loci, threshold = result._scored.loci(positions)
    loci = loci.sort_values("position")
    assert (loci["position"] // 3).tolist() == (causes // 3).tolist() and (
        loci["conditional_p"] < threshold
    ).all()
    assert ((loci["start"] <= causes) & (causes <= loci["end"]) & (loci["markers"] <= 3)).all()
    assert loci["rms"].tolist() == result.table.loc[loci["feature"], "rms"].tolist()


def test_many_scaffolds_share_few_factorisations():
    sets = _null_models.pooled(np.repeat(np.arange(100), np.arange(100) + 1).astype(str))
    assert sets.max() + 1 == _null_models.MOST_SETS and np.bincount(sets).max() < 1.2 * 5050 / 32


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "loco"}, "test='loco'"),
        ({"chromosomes": [1, 2]}, "each of the 4 features"),
        ({"chromosomes": {"a": 1, "b": 1, "c": 2}}, "no label for 'd'"),
        ({"chromosomes": [1, 1, 2, 2], "uncertainty": False}, "need uncertainty=True"),
    ],
)
def test_bad_requests(options, message, frame):
    with pytest.raises(ValueError, match=message):
        goals.explain(goals.GaussianProcess().fit(*frame), **({"uncertainty": True} | options))
