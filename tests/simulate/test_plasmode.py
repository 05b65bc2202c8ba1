"""Real features with a learnt f, and which features a signal truly depends on."""

import numpy as np
import pandas as pd
import pytest
from configs import ROOT, resolve
from public import public_data

from goals.data.public._tables import TABLES
from goals.importance._operator import Shifts
from goals.simulate._formula import Formula
from goals.simulate._kinds import design_options
from goals.simulate._traits import simulate_trait
from goals.simulate._user_table import table
from goals.utils._errors import InputError

CLINIC = f"designs: {{d: {{kind: table, path: '{ROOT}/config/examples/patients.csv'}}}}"


def simulated(scenario, rng):
    config = resolve(
        CLINIC,
        f"scenarios: {{s: {{design: d, {scenario}}}}}",
        "{stages: [selection], selection: {scenarios: [s]}}",
    )
    panel = table(rng, **design_options(config["designs"]["d"]))
    return panel, simulate_trait(panel, config["scenarios"]["s"], rng)


@pytest.mark.parametrize("learner", ["trees", "network"])
def test_a_plasmode_keeps_the_real_residuals_and_knows_its_truth(learner, rng):
    panel, trait = simulated(f"plasmode: {{target: waist, learner: {learner}}}", rng)
    real = pd.read_csv(ROOT / "config/examples/patients.csv")["waist"]
    residuals = (real - real.mean()) / real.std(ddof=0) - trait.terms["signal"]
    np.testing.assert_allclose(
        np.sort(trait.y - trait.terms["signal"]), np.sort(residuals), atol=1e-9
    )
    assert "waist" not in panel.labels and 0 < trait.causal.sum() <= len(panel.labels) // 2
    scores = trait.local_scores(panel.frame, Shifts(panel.frame, 1, "inward"))
    assert (scores.any(axis=0) == trait.causal).all()


def test_a_plasmode_learns_from_gaps_and_from_two_labels(rng):
    assert np.isfinite(simulated("plasmode: {target: crp}", rng)[1].y).all()
    assert simulated("plasmode: {target: smoker}, prevalence: 0.2", rng)[1].y.mean() == 0.2


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ("plasmode: {target: waste}", "Did you mean 'waist'"),
        ("plasmode: {target: waist}, formula: age", "either `formula` or `plasmode`"),
        ("plasmode: {target: waist}, sweep: {v2: [0.1]}", "'v2' is not a number that this"),
    ],
)
def test_a_plasmode_that_cannot_work_is_refused(scenario, message, rng):
    with pytest.raises(InputError, match=message):
        simulated(scenario, rng)


@pytest.mark.parametrize(
    ("formula", "causal"),
    [
        ("age + b * bmi", ["age"]),
        ("age + bmi - bmi", ["age"]),
        ("age * (bmi > 900) + waist", ["waist"]),
        ("age * (bmi > 27)", ["age", "bmi"]),
    ],
)
def test_a_feature_is_causal_only_if_f_depends_on_it(formula, causal, rng):
    panel, trait = simulated(f"formula: '{formula}', arguments: {{b: 0}}", rng)
    assert list(panel.frame.columns[trait.causal]) == causal


@pytest.mark.parametrize("text", ["a > 0 & b > 0", "a > 0 | b < 0 & a < -1", "(a > 0) & (b > 1)"])
def test_and_and_or_mean_what_they_mean_to_pandas(text, frame):
    X = frame[0] - frame[0].mean()
    np.testing.assert_array_equal(Formula(text)(X), X.eval(text))


@pytest.mark.parametrize("text", ["a in [b]", "a not in [1, 2 * b]", "abs" + "(a)" * 3000])
def test_a_formula_with_no_plain_meaning_is_refused(text, frame):
    with pytest.raises(InputError):
        Formula(text)(frame[0])


@pytest.mark.parametrize("name", TABLES)
def test_a_public_table_is_as_a_dry_run_expects(name):
    public_data(TABLES[name].file.name, "the tables for plasmodes")
    loaded = TABLES[name].load()
    assert len(loaded) == TABLES[name].rows and not loaded.isna().any(axis=None)
    assert list(loaded.columns.drop(TABLES[name].target)) == TABLES[name].features
