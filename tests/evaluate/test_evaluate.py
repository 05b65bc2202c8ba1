import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import average_precision_score

from goals.evaluate._claims import judge_claims
from goals.evaluate._roc import average_precision
from goals.evaluate._summaries import between_group_share, paired_differences


def test_differences_are_paired(rng):
    ours, theirs = rng.random(12) + np.array([[0.1], [0]]) + 0.05 * rng.random((2, 12))
    rows = [
        ("s", m, r, a, a)
        for m, areas in (("goals", ours), ("rf", theirs))
        for r, a in enumerate(areas)
    ]
    areas = pd.DataFrame(rows, columns=["scenario", "method", "replicate", "auc", "pauc"])
    found = paired_differences(
        areas.assign(average_precision=areas["auc"], failed=0).sample(frac=1, random_state=0),
        "goals",
        ["auc"],
    )
    assert found["auc_z"].tolist() == pytest.approx([stats.ttest_rel(ours, theirs).statistic])


def test_the_share_between_groups_follows_from_the_f_statistic(rng):
    labels = np.repeat(np.arange(5), 8)
    values = rng.standard_normal(40) + labels
    f = stats.f_oneway(*values.reshape(5, 8)).statistic
    assert between_group_share(pd.Series(values), pd.Series(labels)) == pytest.approx(
        1 - 39 / (4 * f + 35)
    )


@pytest.mark.parametrize(
    ("z", "methods", "verdict"),
    [
        ("3", ["rf"], "holds"),
        ("1", ["rf"], "inconclusive"),
        ("NA", ["rf"], "inconclusive"),
        ("-3", ["rf"], "does not hold"),
        ("3", ["rf", "bart"], "not run"),
    ],
)
def test_a_verdict_follows_from_the_number(z, methods, verdict):
    claim = {"claim": "", "measure": "", "table": "t", "column": "z", "summary": "min"}
    claim |= {"where": {"method": methods}, "holds": {"at_least": 2}, "fails": {"at_most": -2}}
    table = pd.DataFrame({"method": ["rf", "rf", "gbm"], "z": ["5", z, "-9"]})
    assert judge_claims({"c": claim}, {"t": table})["verdict"].tolist() == [verdict]


def test_a_claim_about_each_or_about_distinct_values_is_not_pooled():
    table = pd.DataFrame({"method": list("aaab"), "chromosome": ["17", "17", "17", "4"]})
    claim = {"claim": "", "measure": "", "table": "t", "column": "chromosome", "where": {}}
    claims = {
        "each": {"among": [17], "summary": "sum", "for_each": "method", "holds": {"at_least": 1}},
        "distinct": {"among": [3, 17], "summary": "distinct", "holds": {"at_least": 2}},
    }
    found = judge_claims({name: claim | own for name, own in claims.items()}, {"t": table})
    assert found["value"].tolist() == [0, 1] and set(found["verdict"]) == {"does not hold"}


def test_average_precision_matches_scikit_learn_with_ties(rng):
    for _ in range(20):
        causal = rng.permutation(50) < 8
        scores = np.round(causal + rng.standard_normal(50))
        assert average_precision(scores, causal) == pytest.approx(
            average_precision_score(causal, scores)
        )
