"""Tables, users' signals and noise, and the true local scores, each against brute force."""

import numpy as np
import pytest
from configs import ROOT
from scipy import stats

import goals
from goals.importance._operator import Shifts
from goals.simulate import _random_table, _user_table
from goals.simulate._kinds import FILE_OPTIONS, TABLE_SHAPE, design_options
from goals.simulate._panel import Panel
from goals.simulate._traits import simulate_trait
from goals.utils._errors import InputError

SCENARIO = {"v2": 0.5, "structure": 0.0}
PAPER = {"rho": 0.5, "causal": [1, 2, 3], "additive": "all", "interactions": "all"}
PAPER |= {"effects": "normal", "subpopulation": {"features": [2, 4], "share": 0.2, "population": 2}}


def table(kind="normal", samples=200, features=5, seed=0, **shape):
    shape |= {"range": [-1, 3]} if kind == "uniform" else {}
    design = {"kind": kind, "samples": samples, "features": features} | TABLE_SHAPE | shape
    return getattr(_random_table, kind)(np.random.default_rng(seed), **design_options(design))


def trait(panel, seed=0, **scenario):
    return simulate_trait(panel, SCENARIO | scenario, np.random.default_rng(seed))


def test_a_plain_normal_design_is_the_generators_own_draw():
    np.testing.assert_array_equal(
        table().values, np.random.default_rng(0).standard_normal((200, 5))
    )


def test_columns_have_their_laws_and_their_dependence():
    X = table(samples=20_000, correlation=0.8, drift=0.5).values
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    np.testing.assert_allclose(np.cov(X.T), 0.8**lags, atol=0.04)
    assert np.corrcoef(X[1:, 3], X[:-1, 3])[0, 1] == pytest.approx(0.5, abs=0.03)

    clustered = table(samples=20_000, clusters=10_000, cluster_share=0.7).values[:, 0]
    assert np.corrcoef(clustered[::2], clustered[1::2])[0, 1] == pytest.approx(0.7, abs=0.03)

    shape = {"skewed": [2], "flags": ["x3"], "flag_share": 0.1, "categories": {"x4": 4}}
    panel = table("uniform", 2000, gaps=0.2, **shape)
    assert stats.kstest(panel.frame["x1"], stats.uniform(-1, 4).cdf).pvalue > 0.01
    assert stats.kstest(panel.frame["x2"], stats.lognorm(1).cdf).pvalue > 0.01
    assert panel.frame["x3"].sum() == 200 and set(panel.frame["x4"].value_counts()) == {500}
    np.testing.assert_allclose(panel.observed().isna().mean(), [0.2, 0.2, 0.2, 0, 0.2], atol=0.03)


def test_a_users_table_keeps_its_names_levels_and_gaps(tmp_path):
    def drawn(samples):
        options = FILE_OPTIONS | {"samples": samples, "clusters": "site", "ignore": ["ldl"]}
        path = str(ROOT / "config/examples/patients.csv")
        return _user_table.table(np.random.default_rng(0), path=path, **options)

    drawn(None).save(tmp_path / "design.npz")
    whole = Panel.load(tmp_path / "design.npz")
    assert whole.labels == ["age", "sex", "bmi", "waist", "smoker", "systolic", "crp"]
    assert whole.levels == {1: ["F", "M"], 4: ["no", "yes"]} and whole.population.max() == 4
    assert whole.observed().isna().sum().to_dict()["crp"] == whole.gaps.sum() == 21
    few, more = ({tuple(row) for row in drawn(samples).values} for samples in (50, 100))
    assert len(few) == 50 and few < more


def test_a_formula_says_what_is_causal_and_what_interacts():
    panel = table(features=8)
    formula = "x1 * (x2 + x3) + sin(x4) + (x5 + 1) ** 2 + (x6 > 1) * (x7 > 1)"
    found = trait(panel, formula=formula)
    assert found.causal.tolist() == [True] * 7 + [False]
    assert found.pairs.tolist() == [[0, 1], [0, 2], [5, 6]]
    assert [term.var() for term in found.terms.values()] == pytest.approx([0.5, 0.5])
    assert not trait(panel, formula=formula, v2=0).causal.any()


def test_noise_has_its_law_its_scale_and_its_autocorrelation():
    panel = table(samples=20_000, flags=[2])

    def noise(**keys):
        return trait(panel, formula="x1", **keys).noise

    for keys, law in (
        ({"noise": "t", "noise_df": 4}, stats.t(4)),
        ({"noise": "lognormal"}, stats.lognorm(1, -np.exp(0.5))),
    ):
        found = noise(**keys)
        assert stats.kstest((found.values - found.offset) / found.scale, law.cdf).pvalue > 0.01
    uneven, flag = noise(noise_scale="1 + 2 * x2").values, panel.values[:, 1] == 1
    assert uneven[flag].std() / uneven[~flag].std() == pytest.approx(3, rel=0.05)
    serial = noise(autocorrelation=0.9).values
    assert np.corrcoef(serial[1:], serial[:-1])[0, 1] == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("shift", ["forward", "inward"])
def test_true_local_scores_are_those_of_explain_on_the_true_function(shift):
    panel = table("uniform", categories={"x3": 4}, flags=[4])
    X = panel.frame

    def f(rows):
        return np.sin(3 * rows["x1"]) * rows["x2"] + rows["x4"] * rows["x3"].isin(["b", "d"])

    found = trait(panel, formula="sin(3 * x1) * x2 + x4 * (x3 in ['b', 'd'])")
    expected = goals.explain(f, X, 0.7, shift=shift, xi_unit="sd").local * 0.5**0.5 / np.std(f(X))
    np.testing.assert_allclose(found.local_scores(X, Shifts(X, 0.7, shift)), expected, atol=1e-12)


def test_the_papers_signal_has_the_local_scores_of_its_polynomial():
    panel = table()
    found, second = trait(panel, **PAPER), panel.population == 2

    def terms(rows):
        a, b, c, d, _ = np.asarray(rows).T
        return np.column_stack(
            [a**0, a, b, c, d, a * b, a * c, b * c, second, second * b, second * d]
        )

    weights = np.linalg.lstsq(terms(panel.frame), found.y - found.terms["noise"])[0]
    expected = goals.explain(lambda rows: terms(rows) @ weights, panel.frame, xi_unit="sd").local
    scores = found.local_scores(panel.frame, Shifts(panel.frame, 1, "forward"))
    np.testing.assert_allclose(scores, expected, atol=1e-9)


@pytest.mark.parametrize("noise", ["normal", "lognormal"])
def test_a_binary_traits_local_scores_are_changes_in_the_share_of_cases(noise):
    panel = table(samples=40_000, flags=[1])
    found = trait(panel, formula="x1 + x2", prevalence=0.3, noise=noise)
    flag = panel.values[:, 0] == 1
    scores = found.local_scores(panel.frame, Shifts(panel.frame, 2, "inward"))  # from 0 to 1
    assert scores[:, 0].mean() == pytest.approx(
        found.y[flag].mean() - found.y[~flag].mean(), abs=0.012
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("X.x1 * (X.x2 > cut), ['x1', 'x2']", None),
        ("X.x1 + X.x3, ['x1']", "depend on 'x3' that it does not list"),
        ("X.x1", "must return two things"),
        ("X.x1[:5], ['x1']", r"shape \(5,\) for 200 rows"),
        ("X.x1, [0]", "by name"),
        ("np.log(X.x1), ['x1']", "undefined or infinite in"),
        ("X.x1 + np.random.rand(len(X)), ['x1']", "other values on each call"),
        ("X.x1 - X.x1.mean(), ['x1']", "depends on the other rows"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_function_is_held_to_the_truth_that_it_states(body, message, tmp_path):
    (tmp_path / "traits.py").write_text(f"import numpy as np\ndef f(X, cut):\n    return {body}")
    panel, keys = table(), {"function": f"{tmp_path}/traits.py:f", "arguments": {"cut": 0}}
    shifts = Shifts(panel.frame, 1, "inward")
    if message:
        with pytest.raises(InputError, match=message):
            trait(panel, **keys).local_scores(panel.frame, shifts)
        return
    found, same = trait(panel, **keys), trait(panel, formula="x1 * (x2 > 0)")
    assert found.pairs.tolist() == [[0, 1]]
    np.testing.assert_array_equal(found.y, same.y)
    np.testing.assert_array_equal(
        *(each.local_scores(panel.frame, shifts) for each in (found, same))
    )
