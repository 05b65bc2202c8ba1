"""Interactions among many linked features."""

import numpy as np
import pandas as pd
import pytest
from benchmarks.learnt import TABLES

import goals
from goals.association._marginal_epistasis import MarginalEpistasis
from goals.importance._explain import make_scorer, make_tester
from goals.simulate._synthetic import families

TESTS = {"uncertainty": True, "interaction_tests": True, "local": False}


@pytest.fixture(scope="module")
def panel():
    rng = np.random.default_rng(3)
    return families(rng, samples=700, features=300, siblings=5, segments=6, min_maf=0.2)


@pytest.mark.parametrize("kind", ["exact", "approximate", "binary", "learnt"])
def test_a_pair_of_loci_is_one_row(kind, panel, rng):
    X = np.repeat(panel.standardized, 2, axis=1) + 0.2 * rng.standard_normal((700, 600))
    C, labels = rng.standard_normal((700, 1)), np.repeat(panel.chromosome, 2)
    y = (
        0.7 * X[:, 50]
        + 0.6 * X[:, 50] * X[:, 350]
        + 0.5 * X[:, 550]
        + C[:, 0]
        + rng.standard_normal(700)
    )
    options = {"approximate": {"solver": kind}, "learnt": {"feature_weights": "learn"}}.get(
        kind, {}
    )
    process = goals.GaussianProcessClassifier if kind == "binary" else goals.GaussianProcess
    model = process(**options).fit(X, y > 0 if kind == "binary" else y, C)
    table = goals.explain(model, chromosomes=labels, **TESTS).table
    assert set(table.query("q_interaction < 0.01").index // 2) == {25, 175}
    assert table.loc[[50, 350, 550], "q_any"].max() < 0.01
    pairs = goals.interactions(model, uncertainty=True, chromosomes=labels).query("q < 0.03")
    assert np.sort(pairs[["first", "second"]].to_numpy() // 2).tolist() == [[25, 175]]
    assert pairs["z"][0] > 5 and (kind == "binary" or pairs["survives"][0])


def test_additive_traits_among_relatives_keep_the_level(panel, rng):
    X, basis, p, with_pair = panel.standardized, panel.standardized[:, ::2], [], 0
    for _ in range(25):
        y = (
            X[:, rng.choice(300, 20)] @ rng.standard_normal(20) / 4
            + 2 * X[:, 7]
            + X[:, 100] ** 2 / 2
        )
        model = goals.GaussianProcess(noise=1).fit(
            basis, y + np.exp(0.4 * X[:, 7]) * rng.standard_normal(700)
        )
        basis, tester = model._basis, make_tester(make_scorer(model, None), panel.chromosome[::2])
        p.append(np.exp(tester.genome.by_feature.interaction))
        with_pair += len(tester.significant_pairs(0.1)) > 0
    assert 0.015 < np.mean(np.array(p) < 0.05) < 0.065 and with_pair <= 5


def test_a_pair_that_the_scale_makes_does_not_survive(panel, rng):
    X = panel.standardized
    model = goals.GaussianProcess().fit(
        X, np.exp(0.5 * (X[:, 20] + X[:, 220]) + 0.2 * rng.standard_normal(700))
    )
    first = goals.interactions(model, uncertainty=True, chromosomes=panel.chromosome).iloc[0]
    assert (
        {first["first"], first["second"]} == {20, 220}
        and first["q"] < 0.01
        and not first["survives"]
    )


@pytest.mark.parametrize("name", TABLES)
def test_a_pair_without_main_effects_passes_bonferroni(name, rng):
    X = rng.binomial(2, 0.5, (800, 300))
    signal = TABLES[name][X[:, 0], X[:, 1]]
    model = goals.GaussianProcess().fit(X, 0.4 * signal / signal.std() + rng.standard_normal(800))
    table = goals.explain(model, **TESTS).table
    assert set(table.index[table["p_interaction"] < 0.05 / 300]) == {0, 1}
    assert goals.interactions(model, uncertainty=True).loc[0, ["first", "second"]].tolist() == [
        0,
        1,
    ]


def test_linked_features_that_are_named_get_no_p(panel, rng):
    model = goals.GaussianProcess().fit(pd.DataFrame(panel.values), rng.standard_normal(700))
    pairs = goals.interactions(
        model, features=[0, 1, 200], uncertainty=True, chromosomes=panel.chromosome
    )
    assert pairs["p"].isna().tolist() == [False, False, True]


def test_a_lead_with_many_small_partners_is_found_and_others_are_not(rng):
    X = rng.binomial(2, 0.4, (2500, 400)).astype(float)
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    partners = Z[:, 100:] @ rng.standard_normal(300) / 300**0.5
    y = 0.2 * Z[:, :400:20].sum(axis=1) + 0.35 * Z[:, 0] * partners + rng.standard_normal(2500)
    model = goals.GaussianProcess(solver="approximate").fit(X, y)
    p = goals.explain(model, chromosomes=np.arange(400) // 100, **TESTS).table["p_interaction"]
    assert p[0] < 1e-6 and p[range(20, 400, 20)].min() > 1e-3


def test_the_tail_of_marginal_epistasis_is_that_of_random_signs(panel, rng):
    X, sets = panel.standardized.astype(np.float32), pd.factorize(panel.chromosome)[0]
    residuals, count = rng.standard_normal(700), 4000
    tested = X[:, :1] * rng.choice([-1, 1], (700, 2 * count))
    test = MarginalEpistasis(residuals, tested, np.full(2 * count, sets[0]), count, sets.max() + 1)
    test.add(X, sets)
    p = np.exp(test.log_p())
    assert 0.03 < np.mean(p < 0.05) < 0.065 and np.mean(p < 0.002) < 0.005
