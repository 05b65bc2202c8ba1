import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from files import write_plink
from scipy.special import expit, ndtr
from scipy.stats import binom
from sklearn import gaussian_process
from sklearn.gaussian_process.kernels import RBF, ConstantKernel
from sklearn.linear_model import LogisticRegression
from sklearn.utils.estimator_checks import parametrize_with_checks

import goals
from goals.mixed_model._saddlepoint import saddlepoint_z

Classifier = goals.GaussianProcessClassifier

NOT_COPIES = {"check_sample_weight_equivalence_on_dense_data": "A weight is no count of copies."}


@pytest.fixture
def patients(rng):
    X = pd.DataFrame(rng.standard_normal((200, 4)), columns=list("abcd"))
    return X, rng.random(200) < expit(2 * X["a"] + 2 * X["b"] * X["c"] - 0.5)


@parametrize_with_checks([Classifier()], expected_failed_checks=lambda _: NOT_COPIES)
@pytest.mark.filterwarnings("ignore:The features separate")
def test_it_is_a_scikit_learn_classifier(estimator, check):
    check(estimator)


def test_the_mode_and_the_amplitude_match_scikit_learns(patients):
    X, y = patients
    ours = Classifier(standardize=False).fit(X, y)
    shape = RBF((2 * ours.theta_) ** -0.5, "fixed")
    flat_intercept = ConstantKernel(1e5, "fixed")
    free = gaussian_process.GaussianProcessClassifier(
        ConstantKernel(5) * shape + flat_intercept
    ).fit(X, y)
    assert ours.tau_ == pytest.approx(free.kernel_.k1.k1.constant_value, rel=0.1)
    kernel = ConstantKernel(ours.tau_, "fixed") * shape + flat_intercept
    peer = gaussian_process.GaussianProcessClassifier(kernel).fit(X, y).base_estimator_
    latent = kernel(X + 0.3, X) @ (y - peer.pi_)
    np.testing.assert_allclose(ours.decision_function(X + 0.3), latent, atol=2e-3)


@pytest.mark.parametrize(
    "settings", [{}, {"feature_weights": "learn"}, {"solver": "approximate"}], ids=str
)
def test_scores_on_both_scales_are_those_of_shifted_predictions(settings, patients, rng):
    X, y = patients
    X, age = (
        X.assign(site=pd.Categorical(rng.choice(list("nse"), 200), list("nse"))),
        rng.random(200),
    )
    model = Classifier(**settings).fit(X, y, age)
    predictions = {
        "log_odds": model.decision_function,
        None: lambda *a: model.predict_proba(*a)[:, 1],
    }
    for scale, predict in predictions.items():
        local = goals.explain(model, X, xi_unit="input", scale=scale).local
        for name in "abcd":
            expected = predict(X.assign(**{name: X[name] + 1}), age) - predict(X, age)
            np.testing.assert_allclose(local[name], expected, atol=1e-5)
        at = {
            level: predict(X.assign(site=pd.Categorical([level] * 200, list("nse"))), age)
            for level in "nse"
        }
        shares = X["site"][X["site"] != "n"].value_counts(normalize=True)
        other = np.where(
            X["site"] == "n", shares["s"] * at["s"] + shares["e"] * at["e"], predict(X, age)
        )
        np.testing.assert_allclose(local["site"], other - at["n"], atol=1e-5)


def test_uncertainty_matches_draws_from_the_laplace_posterior(patients, rng):
    X, y = patients
    model = Classifier(standardize=False).fit(X, y)
    kernel = ConstantKernel(model.tau_) * RBF((2 * model.theta_) ** -0.5) + ConstantKernel(1e5)
    both, chances = np.vstack([X, X.assign(d=X["d"] + 1)]), model.predict_proba(X)[:, 1]
    A = kernel(X) + np.diag(1 / chances / (1 - chances))
    covariance = kernel(both) - kernel(both, X) @ np.linalg.solve(A, kernel(X, both))
    mean = model.decision_function(pd.DataFrame(both, columns=X.columns))
    draws = rng.multivariate_normal(mean, covariance, 4000, method="eigh", check_valid="ignore")
    for scale, values, slack in (("log_odds", draws, 0.04), ("probability", expit(draws), 0.3)):
        expected = (values[:, 200:] - values[:, :200]).mean(axis=1).std()
        table = goals.explain(model, uncertainty=True, scale=scale).table
        assert (
            table.loc["d", "sd"] == pytest.approx(expected, rel=slack)
            and table["p"].idxmin() == "a"
        )


@pytest.mark.parametrize("labels", [(0, 1), (1, 2), (False, True), ("control", "case")], ids=str)
def test_any_two_labels_serve(labels, patients):
    X, y = patients
    expected = goals.explain(Classifier().fit(X, y), uncertainty=True).table
    model = Classifier().fit(X, np.array(labels)[y.astype(int)])
    found = goals.explain(model, uncertainty=True, target_class=labels[1]).table
    pd.testing.assert_frame_equal(found, expected, rtol=1e-5)


def test_log_odds_of_another_librarys_classifier(patients):
    model = LogisticRegression().fit(*patients)
    table = goals.explain(model, patients[0], scale="log_odds").table
    np.testing.assert_allclose(table["mean"].sort_index(), model.coef_[0])


def test_what_cannot_be_fitted_is_named(patients):
    X, y = patients
    for target, cause in ((np.ones(200), "only one class"), (np.arange(200) % 21, "but has 21")):
        with pytest.raises(ValueError, match=cause):
            Classifier().fit(X, target)
    with pytest.raises(ValueError, match="covariates separate the cases"):
        Classifier().fit(X, y, y + 0.1 * np.tanh(X["d"]))
    with pytest.warns(UserWarning, match="covariates separate 5 samples"):
        Classifier().fit(X, y, X.index.isin(X.index[y][:5]))
    with pytest.warns(UserWarning, match="features separate"):
        Classifier().fit(X.assign(copy=y), y)
    with pytest.raises(ValueError, match="binary outcome"):
        goals.explain(Classifier().fit(X, y)).thresholds()


def test_the_saddlepoint_follows_the_binomial_tail_where_the_normal_does_not():
    carriers, chance, samples = 100, 0.02, 100_000
    x = (np.arange(samples) < carriers).astype(float)[:, None]
    for cases in (7, 10, 14):
        z = np.array([(cases - carriers * chance) / np.sqrt(carriers * chance * (1 - chance))])
        mid_p = binom.sf(cases, carriers, chance) + binom.pmf(cases, carriers, chance) / 2
        p = 2 * ndtr(-saddlepoint_z(z, x, np.full(samples, chance), np.empty((samples, 0))))
        assert p == pytest.approx(mid_p, rel=0.4) and 2 * ndtr(-z) < mid_p / 5


@pytest.mark.parametrize(
    "chromosomes", [None, np.arange(20_000) % 2], ids=["feature", "chromosome"]
)
def test_p_holds_with_few_cases_and_rare_alleles(chromosomes, rng):
    X, y = rng.binomial(2, 0.01, (1000, 20_000)), np.arange(1000) < 20
    p = goals.explain(
        Classifier().fit(X, y), uncertainty=True, local=False, chromosomes=chromosomes
    ).table["p"]
    assert (p < 1e-3).sum() <= 2 * 20 and (p < 1e-4).sum() <= 2 * 2


@pytest.mark.skipif(not shutil.which("plink2"), reason="needs PLINK 2 on the PATH")
def test_p_agrees_with_plinks_firth_regression(rng, tmp_path):
    X = pd.DataFrame(rng.binomial(2, rng.uniform(0.02, 0.3, 300), (1500, 300))).add_prefix("rs")
    X.index = "s" + X.index.astype(str)
    y = rng.random(1500) < expit(-3 + 0.8 * X["rs5"] + 0.8 * X["rs200"])
    write_plink(tmp_path / "g.bed", X.astype(float), pheno=(1 + y).astype(str).tolist())
    command = [
        "plink2",
        "--bfile",
        "g",
        "--glm",
        "firth",
        "allow-no-covars",
        "omit-ref",
        "--threads",
        "1",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    theirs = pd.read_csv(next(tmp_path.glob("*.firth")), sep="\t", index_col="ID")["Z_STAT"]
    table = goals.explain(
        Classifier().fit(X, y), uncertainty=True, chromosomes=np.arange(300) // 150
    ).table
    assert table["z"].corr(theirs) > 0.97 and table["z"].idxmax() == theirs.idxmax()
