"""Each stage's measures, on results whose values are known."""

import numpy as np
import pandas as pd
import pytest
from configs import resolve
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score
from statsmodels.stats.multitest import multipletests

from goals.evaluate._measures import Truth
from goals.evaluate._roc import GRID
from goals.evaluate._summaries import leading
from goals.evaluate.stages import _attribution, _calibration, _comparison, _pair_ranking, _selection
from goals.methods._design import Design
from goals.methods.adapters import _least_squares
from goals.simulate._kinds import design_options
from goals.simulate._random_table import normal
from goals.simulate._traits import simulate_trait

OPTIONS = {"level": 0.05, "fdr": 0.1}


def truth(causal, pairs=(), acting=None, unlinked=None):
    causal = np.array(causal, dtype=bool)
    pairs = np.array(pairs, dtype=int).reshape(-1, 2)
    return Truth([], causal, pairs, lambda _: np.array(unlinked, dtype=bool), lambda: acting)


def measures(stage, known, **result):
    result = {name: np.array(values, dtype=float) for name, values in result.items()}
    return {name: measure(result, known, OPTIONS) for name, measure in stage.MEASURES.items()}


def simulated(formula, rng, rows=200):
    config = resolve(
        f"designs: {{d: {{kind: normal, samples: {rows}, features: 6, correlation: 0.6}}}}",
        f'scenarios: {{s: {{design: d, formula: "{formula}", v2: 0.5}}}}',
    )
    while True:
        panel = normal(rng, **design_options(config["designs"]["d"]))
        yield panel, simulate_trait(panel, config["scenarios"]["s"], rng)


@given(seed=st.integers(0, 10**6), levels=st.sampled_from([1, 2, 5, 1000]))
def test_areas_match_scikit_learn_with_ties(seed, levels):
    rng = np.random.default_rng(seed)
    causal = rng.permutation(60) < 9
    scores = rng.integers(levels, size=60) * (1 + causal * (levels > 1))
    areas = measures(_comparison, truth(causal), scores=scores)
    assert areas["auc"] == pytest.approx(roc_auc_score(causal, scores))
    rescaled = 0.5 * (1 + (areas["pauc"] - 0.02) / 0.18)
    assert rescaled == pytest.approx(roc_auc_score(causal, scores, max_fpr=0.2))


def test_constant_scores_are_an_answer_on_the_diagonal():
    result, known = {"scores": np.zeros(50)}, truth(np.arange(50) < 5)
    assert _comparison.fault(result) == "" and _comparison.auc(result, known, {}) == 0.5
    np.testing.assert_allclose(_comparison.tpr(result, known, {}), GRID)


def test_no_method_leads_on_fewer_replicates_than_its_rivals():
    values = {"lucky": [1, np.nan, np.nan], "sound": [0.8, 0.81, 0.82], "poor": [0.5, 0.5, 0.5]}
    rows = [("s", m, r, auc) for m, each in values.items() for r, auc in enumerate(each)]
    table = pd.DataFrame(rows, columns=["scenario", "method", "replicate", "auc"])
    assert leading(table, "auc") == ["no", "yes", "no"]


def test_selecting_everything_or_nothing_has_the_rates_of_arithmetic():
    known = truth(np.arange(10) < 3)
    everything, nothing = (measures(_selection, known, selected=[each] * 10) for each in (1, 0))
    assert (everything["fdr"], everything["power"]) == (0.7, 1)
    assert (nothing["fdr"], nothing["power"]) == (0, 0) and np.isnan(nothing["type_i"])


@given(seed=st.integers(0, 10**6))
def test_p_values_select_as_statsmodels_does(seed):
    p = np.random.default_rng(seed).random(20) ** 4
    causal = np.arange(20) < 8
    chosen = multipletests(p, 0.1, "fdr_bh")[0]
    found = measures(_selection, truth(causal), p=p)
    assert found["power"] == chosen[:8].mean() and found["type_i"] == np.mean(p[8:] < 0.05)
    assert found["fdr"] == chosen[8:].sum() / max(chosen.sum(), 1)


def test_least_squares_errs_in_five_percent_on_a_line(rng):
    errors = []
    for _, (panel, trait) in zip(range(400), simulated("x1 - x4", rng, 30), strict=False):
        result = _least_squares.result(Design(panel.standardized), trait.y, ())
        errors.append(_selection.type_i(result, truth(trait.causal), OPTIONS))
    assert np.mean(errors) == pytest.approx(0.05, abs=3 * np.std(errors) / 20)


def test_the_true_attributions_and_pairs_score_one(rng):
    panel, trait = next(simulated("where(x6 > 0, x1 * x2, x3)", rng))
    switch = panel.frame["x6"].to_numpy() > 0
    never = np.zeros_like(switch)
    acts = np.column_stack([switch, switch, ~switch, never, never, ~never])
    known = truth(trait.causal, trait.pairs, trait.acting(panel.frame))
    assert measures(_attribution, known, attributions=-1.0 * acts) == {"auc": 1}
    noise = rng.standard_normal(acts.shape)
    by_row = np.mean([roc_auc_score(*row) for row in zip(acts, np.abs(noise), strict=True)])
    assert measures(_attribution, known, attributions=noise)["auc"] == pytest.approx(by_row)
    pairs = np.zeros((6, 6))
    pairs[[1, 5, 5, 5], [0, 0, 1, 2]] = 1
    for given_as in (pairs, pairs.T, np.where(np.tri(6, k=-1), pairs, np.nan)):
        assert measures(_pair_ranking, known, pairs=given_as) == {"auc": 1}


def test_error_rates_on_a_case_small_enough_to_count():
    known = truth([1, 0, 0, 0, 0], unlinked=[0, 0, 1, 1, 0])
    found = measures(_calibration, known, p=[0.04, 0.001, 0.04, 0.5, 0.5])
    assert list(found.values()) == [0.5, 1, 1, 0, 0.5, 1]
