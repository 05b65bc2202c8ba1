"""Counts, survival, classes and sampling weights, against statsmodels and brute force."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

import goals
from goals.importance._operator import Shifts, local_scores
from goals.mixed_model._irls import fit_fixed_effects
from goals.mixed_model.families._by_name import FAMILIES

ROWS = 240
OUTCOMES = ["count", "survival", "classes", "weights", "weighted binary"]


def table(rng, rows=ROWS):
    X = pd.DataFrame(rng.standard_normal((rows, 3)), columns=list("abc"))
    X["site"] = pd.Categorical(rng.choice(list("xyz"), rows))
    return X, 0.6 * X["a"].to_numpy() + 0.7 * (X["site"] == "z").to_numpy()


def drawn(outcome, X, latent, rng):
    """y and what goes with it. `c` changes only the exposure, the censoring or the weight."""
    idle = np.exp(X["c"].to_numpy() / 2)
    if outcome.startswith("weight"):
        y = latent + rng.standard_normal(len(X))
        return (y > 0 if "binary" in outcome else y), {"sample_weight": idle}
    family = FAMILIES[outcome]
    settings = family.scenario | {"exposure": 2 * idle, "censoring": idle / 2, "time_step": 0.25}
    columns = family.simulated(latent, settings, rng)
    columns.pop("horizon", None)
    return columns.pop("y"), columns


def fitted(outcome, X, y, kernel="rbf", solver="auto", **given):
    if outcome in ("classes", "weighted binary"):
        return goals.GaussianProcessClassifier(kernel, solver=solver).fit(X, y, **given)
    named = outcome if outcome in FAMILIES else "continuous"
    return goals.GaussianProcess(kernel, solver=solver, outcome=named).fit(X, y, **given)


def explained(model, *given, **more):
    return goals.explain(model, *given, target_class=getattr(model, "classes_", [None])[-1], **more)


@pytest.mark.parametrize(
    ("kernel", "solver"), [("rbf", "exact"), ("rbf", "approximate"), ("adaptive", "auto")]
)
@pytest.mark.parametrize("outcome", OUTCOMES)
def test_scores_are_changes_in_what_is_predicted(outcome, kernel, solver, rng, tmp_path):
    X, latent = table(rng, 150)
    y, beside = drawn(outcome, X, 2 * latent, rng)
    model = fitted(outcome, X, y, kernel, solver, **beside)
    result = explained(model, shift="inward", uncertainty=True)
    is_classifier = hasattr(model, "classes_")
    predict = (lambda rows: model.predict_proba(rows)[:, -1]) if is_classifier else model.predict
    plain = local_scores(predict, Shifts(X, 1, "inward"))
    assert result.local.to_numpy() == pytest.approx(plain, abs=1e-4)
    means = np.average(plain, axis=0, weights=beside.get("sample_weight"))
    assert result.table["mean"][X.columns].to_numpy() == pytest.approx(means, abs=1e-4)
    assert result.table.loc["a", "p"] < 1e-3 and result.table.loc["a", "z"] > 0
    result.save(tmp_path / "scores.zip")
    whole = goals.Explanation.load(tmp_path / "scores.zip").by_group(np.zeros(len(X)))
    assert whole["mean"].to_numpy() == pytest.approx(means, abs=1e-4)


@pytest.mark.parametrize("step", [0, 0.5])
def test_irls_ends_at_coxs_estimate_with_efrons_ties(step, rng):
    X, latent = table(rng)
    family = FAMILIES["survival"]
    columns = family.simulated(latent, {"censoring": 0.5, "time_step": step}, rng)
    design = X[["a", "b"]].to_numpy()
    ours = fit_fixed_effects(family.of(columns), sm.add_constant(design))
    cox = sm.PHReg(columns["y"], design, status=columns["event"], ties="efron").fit()
    slopes = np.linalg.lstsq(sm.add_constant(design), ours.latent)[0][1:]
    assert slopes == pytest.approx(cox.params, abs=2e-4)
    assert ours.log_likelihood(ours.latent) == pytest.approx(cox.llf)
    centred = design - np.average(design, axis=0, weights=ours.weights)
    variances = ours.design_effects(design) / (ours.weights @ centred**2)
    assert np.sqrt(variances) == pytest.approx(cox.bse, rel=0.05)


def test_without_features_the_risk_is_kaplan_and_meiers(rng):
    family = FAMILIES["survival"]
    columns = family.simulated(np.zeros(2000), {"censoring": 0.5, "time_step": 0.25}, rng)
    curve = sm.SurvfuncRight(columns["y"], columns["event"])
    risk = family.of(columns, 1.0).response(np.zeros(1))
    assert risk == pytest.approx(1 - curve.surv_prob[curve.surv_times == 1], abs=1e-3)


def test_concordance_counts_the_pairs_that_can_be_ordered(rng):
    time, event, risk = rng.integers(1, 9, 60), rng.integers(0, 2, 60), rng.integers(0, 5, 60)
    agreement = [
        (1 + np.sign(risk[i] - risk[j])) / 2
        for i in np.flatnonzero(event)
        for j in range(60)
        if time[j] > time[i] or (time[j] == time[i] and not event[j])
    ]
    family = FAMILIES["survival"].of({"y": 1.0 * time, "event": 1.0 * event})
    assert family.measures(time, risk)["concordance"] == pytest.approx(np.mean(agreement))


def test_a_counts_likelihood_and_deviance_are_statsmodels(rng):
    X, latent = table(rng, 3000)
    y, beside = drawn("count", X, latent, rng)
    design = sm.add_constant(latent)
    ours = fit_fixed_effects(FAMILIES["count"].of({"y": y} | beside), design)
    assert ours.overdispersion == pytest.approx(0.5, abs=0.1)
    theirs = sm.families.NegativeBinomial(alpha=ours.overdispersion)
    mean = beside["exposure"] * ours.response(ours.latent)
    gain = theirs.loglike(y, mean) - theirs.loglike(y, mean * np.e)
    assert ours.log_likelihood(ours.latent) - ours.log_likelihood(ours.latent + 1) == pytest.approx(
        gain
    )
    deviance = ours.measures(y, ours.response(ours.latent))["deviance"]
    assert deviance == pytest.approx(sm.families.Poisson().deviance(y, mean) / len(y))


@pytest.mark.parametrize("kernel", ["linear", "adaptive"])
@pytest.mark.parametrize("outcome", ["count", "survival", "weights"])
def test_on_a_linear_truth_the_links_score_is_the_regressions_slope(outcome, kernel, rng):
    gap, sd = np.mean([beside_the_regression(outcome, kernel, rng) for _ in range(2)], axis=0)
    assert abs(gap) < 1 and 0.8 < sd < 1.5


def beside_the_regression(outcome, kernel, rng):
    """Our mean less its slope, and our sd, in its standard errors."""
    X = pd.DataFrame(rng.standard_normal((400, 3)), columns=list("abc"))
    y, beside = drawn(outcome, X, 0.5 * X["a"].to_numpy(), rng)
    model = fitted(outcome, X, y, kernel, **beside)
    design = sm.add_constant(X, prepend=False)
    if outcome == "count":
        family = sm.families.NegativeBinomial(alpha=model.dispersion_)
        theirs = sm.GLM(y, design, family, **beside).fit()
    elif outcome == "survival":
        theirs = sm.PHReg(y, X, status=beside["event"], ties="efron").fit()
    else:
        theirs = sm.WLS(y, design, beside["sample_weight"]).fit(cov_type="HC2")
    ours = goals.explain(model, scale="link", xi_unit="input", shift="inward", uncertainty=True)
    slope, error = np.asarray(theirs.params)[0], np.asarray(theirs.bse)[0]
    return (ours.table.loc["a", "mean"] - slope) / error, ours.table.loc["a", "sd"] / error


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_clusters_and_covariates_keep_a_clusters_own_feature_from_passing(outcome, rng):
    passed = []
    for _ in range(6):
        X, latent = table(rng, 180)
        clusters = np.arange(180) // 6
        X[["b", "c"]] = rng.standard_normal((30, 2))[clusters]
        covariate = X["b"] + rng.standard_normal(180)
        latent = latent + rng.standard_normal(30)[clusters] + covariate.to_numpy() / 2
        y, beside = drawn(outcome, X, latent, rng)
        model = fitted(outcome, X, y, covariates=covariate, clusters=clusters, **beside)
        passed += (explained(model, uncertainty=True).table.loc[["b", "c"], "p"] < 0.05).tolist()
    assert sum(passed) <= 2


def test_weights_recover_the_populations_slope_and_only_their_ratios_count(rng):
    X = pd.DataFrame(rng.standard_normal((1200, 2)), columns=list("ab"))
    y = X["a"] + rng.standard_normal(1200)
    chance = np.where(X["b"] * y > 0, 0.8, 0.2)
    seen = rng.random(1200) < chance
    X, y, weights = X[seen], y[seen], 1 / chance[seen]

    def table_of(weights):
        model = goals.GaussianProcess().fit(X, y, sample_weight=weights)
        return goals.explain(model, X, uncertainty=True).table

    plain, weighted = table_of(None), table_of(weights)
    assert plain.loc["b", "p"] < 1e-6 < 0.01 < weighted.loc["b", "p"]
    assert abs(weighted.loc["b", "mean"]) < 2 * weighted.loc["b", "sd"]
    pd.testing.assert_frame_equal(table_of(1e6 * weights), weighted, rtol=1e-5)
    pd.testing.assert_frame_equal(table_of(np.full(len(y), 7)), plain)


def test_a_row_of_weight_0_is_left_out_and_counted(rng):
    X, latent = table(rng, 60)
    weights = np.append(np.zeros(5), 1 + rng.random(55))
    with pytest.warns(UserWarning, match=r"5 row\(s\) of weight 0"):
        model = goals.GaussianProcess().fit(X, latent + 1e3 * (weights == 0), sample_weight=weights)
    without = goals.GaussianProcess().fit(X[5:], latent[5:], sample_weight=weights[5:])
    pd.testing.assert_frame_equal(goals.explain(model, X).table, goals.explain(without).table)


def test_the_classes_scores_add_up_to_0(rng):
    X, latent = table(rng, 120)
    y = np.array(["Adelie", "Chinstrap", "Gentoo"])[drawn("classes", X, latent, rng)[0].astype(int)]
    model = goals.GaussianProcessClassifier().fit(X, y)
    each = [goals.explain(model, X, target_class=label).local for label in model.classes_]
    assert np.abs(sum(each).to_numpy()).max() < 1e-9 < each[0].abs().to_numpy().max()
    with pytest.raises(ValueError, match=r"Pass target_class=.*'Gentoo'"):
        goals.explain(model, X)


def test_a_flags_sd_follows_the_switch_that_is_scored(rng):
    """The slope is that between the two levels, and not beyond the row's own."""
    X = pd.DataFrame({"a": rng.standard_normal(400), "flag": pd.Categorical([0, 1] * 200)})
    model = goals.GaussianProcessClassifier().fit(
        X, rng.random(400) < expit(3 * X["flag"].cat.codes)
    )
    result = goals.explain(model, uncertainty=True).table.loc["flag"]
    link = goals.explain(model, uncertainty=True, scale="link").table.loc["flag"]
    assert result["sd"] / link["sd"] == pytest.approx(result["mean"] / link["mean"], rel=0.05)


ONES = np.ones(12)
WITH_TWO = np.where(np.arange(12) == 7, 2, 1)


@pytest.mark.parametrize(
    ("settings", "y", "given", "message"),
    [
        ({"outcome": "count"}, 3 - 2 * WITH_TWO, {}, "y, row 7: a count cannot be negative"),
        ({"outcome": "count"}, 1 / WITH_TWO, {}, "y, row 7: a count is a whole number"),
        (
            {"outcome": "count"},
            WITH_TWO,
            {"exposure": 2 - WITH_TWO},
            "exposure, row 7: .* positive",
        ),
        ({"outcome": "count"}, 0 * ONES, {}, "no events"),
        ({"outcome": "survival"}, WITH_TWO, {}, "needs event"),
        ({"outcome": "survival"}, WITH_TWO, {"event": 0 * ONES}, "event: no row has an event"),
        ({"outcome": "survival"}, WITH_TWO, {"event": WITH_TWO}, "event, row 7: it must be 1"),
        (
            {"outcome": "survival", "horizon": 9},
            WITH_TWO,
            {"event": ONES},
            "end of follow-up, at 2",
        ),
        ({}, WITH_TWO, {"exposure": ONES}, "exposure needs outcome to be count"),
        ({"horizon": 1}, WITH_TWO, {}, "horizon needs outcome to be survival"),
        ({}, WITH_TWO, {"sample_weight": 3 - 2 * WITH_TWO}, "sample_weight, row 7: a weight"),
        ({}, WITH_TWO, {"sample_weight": WITH_TWO, "time": range(12)}, "with sampling weights"),
        (
            {"outcome": "count", "feature_weights": "learn"},
            WITH_TWO,
            {},
            "not available for counts",
        ),
        ({"outcome": "binary"}, WITH_TWO, {}, "GaussianProcessClassifier"),
    ],
)
def test_what_cannot_be_fitted_is_refused(settings, y, given, message, rng):
    with pytest.raises(ValueError, match=message):
        goals.GaussianProcess(**settings).fit(rng.standard_normal((12, 2)), y, **given)


def test_what_is_not_built_for_counts_is_refused(rng):
    y = rng.poisson(2, 40)
    with pytest.raises(ValueError, match=r"A genome.* not available for counts"):
        goals.GaussianProcess(outcome="count").fit(rng.integers(0, 3, (40, 400)), y)
    model = goals.GaussianProcess(outcome="count").fit(rng.standard_normal((40, 2)), y)
    for refused in (
        lambda: goals.rate(model),
        lambda: goals.shapley(model),
        lambda: goals.explain(model).thresholds(),
        lambda: goals.explain(model, uncertainty=True, chromosomes=[1, 2]),
        lambda: goals.explain(model, uncertainty=True, test="background"),
        lambda: goals.explain(model, uncertainty=True, y=y[::-1]),
    ):
        with pytest.raises(ValueError, match="not available for counts"):
            refused()
