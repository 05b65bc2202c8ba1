"""Any effect, interactions, pairs and environments, in tables."""

import numpy as np
import pandas as pd
import pytest
from benchmarks.interactions import KINDS, table_trait
from scipy import stats
from scipy.linalg import block_diag

import goals
from goals.association._gam import _lower_inverse

TESTS = {"uncertainty": True, "interaction_tests": True}
# The least power of p, p_any and p_interaction. Without one, the test's null hypothesis holds.
POWER = {
    "one of a pure pair": (None, 0.85, 0.9),
    "acts through its square": (None, 0.95, None),
    "a common flag": (0.9, 0.9, None),
    "curved, with a twin": (None, 0.9, None),
}


def p_values(X, y, feature=0):
    process = goals.GaussianProcessClassifier if y.dtype == bool else goals.GaussianProcess
    model = process("linear", noise=1).fit(X, y)
    table = goals.explain(model, groups={0: [feature]}, **TESTS).table
    return table[["p", "p_any", "p_interaction"]].to_numpy()[0]


@pytest.mark.filterwarnings("ignore:The target", "ignore:Neighbouring")
def test_error_and_power(rng):
    false = []
    for kind in KINDS:
        passed = np.array([p_values(*table_trait(kind, rng)) for _ in range(80)]) < 0.05
        for column, least in zip(passed.T, POWER.get(kind, [None] * 3), strict=True):
            if least:
                assert column.mean() >= least, kind
            else:
                false.append(column.sum())
    # An exact test would fail either bound about once in a hundred seeds.
    assert max(false) <= stats.binom.isf(0.01 / len(false), 80, 0.05)
    assert sum(false) / (80 * len(false)) <= 0.065


@pytest.mark.filterwarnings("ignore:Other features nearly")
def test_a_feature_that_is_a_surface_of_the_causes_does_not_pass_for_them(rng):
    """f has a ridge that no sum of curves and pairs can follow, and so has the null feature."""
    found = []
    for _ in range(40):
        X = rng.standard_normal((400, 5))
        ridge = np.sin(X[:, 1] + X[:, 2] + X[:, 3])
        X[:, 0] = ridge + 0.5 * X[:, 0]
        found.append(p_values(X, ridge + 0.5 * rng.standard_normal(400)))
    assert np.median(found, axis=0).min() > 0.2 and np.min(found) > 1e-4


def test_a_gram_matrix_that_rounding_has_made_indefinite_is_still_inverted(rng):
    columns = rng.standard_normal((20, 3))
    gram = columns.T @ columns
    padded = block_diag(gram, [[-1e-18]])
    inverse = _lower_inverse(padded, np.zeros(4))
    np.testing.assert_allclose(inverse[:3, :3], np.tril(np.linalg.inv(gram)), atol=1e-10)
    assert np.isfinite(inverse).all() and inverse[3, 3] > 0


@pytest.fixture
def mixed(rng):
    X = pd.DataFrame(rng.standard_normal((400, 4)), columns=["a", "b", "c", "noise"])
    codes = rng.integers(3, size=400)
    X["g"] = pd.Categorical.from_codes(codes, ["u", "v", "w"])
    slopes = np.array([0, 1, -1])[codes]
    return X, X["a"] - X["b"] + slopes * (X["c"] + 0.4) + 0.7 * rng.standard_normal(400)


def test_no_test_depends_on_the_shift_the_names_the_weights_or_the_solver(mixed):
    X, y = mixed
    renamed = X.assign(g=X["g"].cat.reorder_categories(["w", "u", "v"]))
    columns = ["z", "p", "q", "p_any", "q_any", "p_interaction", "q_interaction"]
    first = goals.explain(goals.GaussianProcess().fit(X, y), **TESTS).table[columns].sort_index()
    assert (first.query("q_interaction < 0.05").index.tolist(), first["p_any"].idxmax()) == (
        ["c", "g"],
        "noise",
    )
    for options in ({}, {"feature_weights": "learn"}, {"solver": "approximate"}):
        table = goals.explain(
            goals.GaussianProcess(**options).fit(renamed, y), xi=0.1, **TESTS
        ).table
        pd.testing.assert_frame_equal(table[columns].sort_index(), first, rtol=1e-4)


@pytest.mark.parametrize("chromosomes", [None, [1, 1, 2, 2, 3]])
def test_a_groups_members_do_not_cancel(chromosomes, mixed):
    model = goals.GaussianProcess().fit(*mixed)
    row = goals.explain(
        model, groups={"both": ["a", "b"]}, chromosomes=chromosomes, **TESTS
    ).table.iloc[0]
    assert row["p_any"] < 1e-12 and row["p"] > 1e-3


def test_a_categorys_test_by_chromosome_ignores_its_reference(mixed):
    X, y = mixed
    found = [
        goals.explain(
            goals.GaussianProcess().fit(own, y), uncertainty=True, chromosomes=[1, 1, 2, 2, 3]
        ).table.loc["g", "z"]
        for own in (X, X.assign(g=X["g"].cat.reorder_categories(["w", "u", "v"])))
    ]
    assert found[0] == pytest.approx(found[1]) and found[0] > 3


def test_pairs_are_tested_and_q_allows_for_all_that_were_searched(mixed):
    model = goals.GaussianProcess().fit(*mixed)
    pairs = goals.interactions(model, uncertainty=True)
    assert list(pairs) == ["first", "second", "score", "rms", "p", "q"] and len(pairs) == 10
    assert pairs.query("q < 0.01")[["first", "second"]].to_numpy().tolist() == [["c", "g"]]
    few, named = (
        goals.interactions(model, uncertainty=True, **given).iloc[0]
        for given in ({"top": 4}, {"features": ["c", "g"]})
    )
    assert [few["q"] / few["p"], named["q"] / named["p"]] == pytest.approx([10, 1])


def test_a_pairs_p_is_near_that_of_least_squares(rng):
    X = rng.integers(2, size=(3000, 2))
    y = X @ [1, 1] + 0.3 * X.prod(axis=1) + rng.standard_normal(3000)
    design = np.column_stack([np.ones(3000), X, X.prod(axis=1)])
    beta, rss, *_ = np.linalg.lstsq(design, y)
    t = beta[3] / np.sqrt(rss[0] / 2996 * np.linalg.inv(design.T @ design)[3, 3])
    p = goals.interactions(
        goals.GaussianProcess("linear", solver="approximate").fit(X, y), uncertainty=True
    )["p"][0]
    assert stats.norm.isf(p / 2) == pytest.approx(t, rel=0.03)


def test_the_dependence_plot_takes_the_partners_colour_even_from_a_file(mixed, tmp_path):
    goals.explain(goals.GaussianProcess().fit(*mixed), **TESTS).save(tmp_path / "e.zip")
    result = goals.Explanation.load(tmp_path / "e.zip")
    assert result.plot_dependence("c").get_legend().get_title().get_text() == "g"
    assert result.plot_dependence("c", colour=None).get_legend() is None


def test_tests_of_interactions_need_a_process_and_uncertainty(mixed):
    with pytest.raises(ValueError, match="needs uncertainty"):
        goals.explain(goals.GaussianProcess().fit(*mixed), interaction_tests=True)
    with pytest.raises(ValueError, match="need a Gaussian process"):
        goals.interactions(lambda rows: rows["a"], mixed[0], uncertainty=True)
