"""Methods on a table with categories and gaps: their scores, and their local scores."""

import os
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import shap
import xgboost
from configs import ROOT, run_in
from scipy import stats

import goals
from goals.importance._operator import Shifts
from goals.methods._design import Design
from goals.methods._local import by_prediction, local_scores
from goals.methods._registry import MODULES, load_method, method_settings, parts_given
from goals.methods._result import feature_scores
from goals.utils._errors import InputError

QUICK = {
    "rf": {"trees": 50},
    "bart": {"trees": 20, "draws": 100},
    "permutation": {"arguments": {"n_estimators": 20}},
    "network": {"epochs": 300},
}
BUILT_IN = [name for name in MODULES if name not in ("function", "command")]


@pytest.fixture
def table(rng):
    X = pd.DataFrame(rng.standard_normal((200, 3)) * [10, 1, 0.1] + 5, columns=["dose", "a b", "c"])
    X.insert(1, "site", pd.Categorical(rng.choice(["n", "s", "w"], 200)))
    X["arm"] = pd.Categorical(rng.choice(["x", "y", "z", "q"], 200))
    y = X["dose"] / 10 + 1.5 * (X["site"] != "n") + 0.3 * rng.standard_normal(200)
    return X.mask(np.outer(rng.random(200) < 0.1, X.columns == "c")), y.to_numpy()


def options(name, **given):
    return method_settings(name, QUICK.get(name, {}) | given, name) | {"seed": 1, "threads": 1}


def score(name, X, y, **given):
    return feature_scores(load_method(name), Design.of_table(X), y, **options(name, **given))


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_method_ranks_a_number_and_a_category_first(name, table):
    scores = score(name, *table)
    assert scores.shape == (5,) and set(np.argsort(scores)[-2:]) == {0, 1}


@pytest.mark.parametrize("name", [name for name in BUILT_IN if "local" in parts_given(name)])
def test_local_scores_are_near_the_true_ones(name, table):
    design = Design.of_table(table[0])
    shifts, wanted = Shifts(design.frame, 1, "inward"), np.array([0, 1])
    found = local_scores(load_method(name), design, table[1], shifts, wanted, **options(name))
    np.testing.assert_allclose(found.scores.mean(axis=0), [1, 1.5, 0, 0, 0], atol=0.45)
    assert (found.intervals is not None) == (name in ("goals", "bart"))
    if found.intervals is not None:
        assert np.mean((found.intervals[0] < [1, 1.5]) & (found.intervals[1] > [1, 1.5])) > 0.7


def test_a_process_has_the_same_scores_by_its_formulas_and_by_prediction(table):
    design = Design.of_table(table[0])
    shifts, none = Shifts(design.frame, 0.5, "inward"), np.array([0])
    found = local_scores(load_method("goals"), design, table[1], shifts, none, **options("goals"))
    model = goals.GaussianProcess().fit(design.frame, table[1])
    np.testing.assert_allclose(
        found.scores, by_prediction(model.predict, shifts, none).scores, atol=1e-6
    )


def test_intervals_from_draws_are_their_quantiles(table):
    X, slopes = Design.of_table(table[0]).frame, np.linspace(0, 1, 201)
    found = by_prediction(
        lambda r: np.outer(slopes, r["c"]), Shifts(X, 1, "forward"), np.array([3])
    )
    np.testing.assert_allclose(found.mean_intervals[:, 0] / np.std(X["c"]), [0.025, 0.975])


def test_scanone_tests_a_category_by_analysis_of_variance(table):
    X, y = table
    expected = stats.f_oneway(*(y[X["arm"] == level] for level in "xyzq")).pvalue
    assert 10 ** -score("scanone", X, y)[4] == pytest.approx(expected)


def test_permutation_importance_of_a_line_is_twice_its_variance(rng):
    X = rng.standard_normal((4000, 3))
    y = X @ [2, 1, 0] + rng.standard_normal(4000)
    found = goals.methods.score("permutation", X, y, estimator="sklearn.linear_model.Ridge")
    np.testing.assert_allclose(found, [8, 2, 0], rtol=0.08, atol=0.01)


def test_tree_shap_is_that_of_the_shap_package(rng):
    X = stats.zscore(rng.standard_normal((200, 4)))
    y = stats.zscore(X[:, 0] * X[:, 1] + X[:, 2])
    settings = {"max_depth": 4, "eta": 0.05, "subsample": 0.8, "min_child_weight": 5, "seed": 0}
    booster = xgboost.train(settings, xgboost.DMatrix(X, y), 200)
    expected = np.abs(shap.TreeExplainer(booster).shap_values(X)).mean(axis=0)
    np.testing.assert_allclose(goals.methods.score("tree_shap", X, y), expected, rtol=1e-4)


def test_impurity_prefers_null_features_with_many_levels(rng):
    """As Strobl, Boulesteix, Zeileis and Hothorn (2007) found."""
    scores = []
    for _ in range(8):
        X = pd.DataFrame({k: pd.Categorical(rng.integers(k, size=120)) for k in (2, 4, 10, 20)})
        scores.append(score("rf", X, rng.standard_normal(120)))
    assert (np.diff(np.mean(scores, axis=0)) > 0).all()


@pytest.mark.parametrize(
    ("returned", "expected"),
    [
        ("X.isna().sum()[::-1]", [0, 0, 0, 0, 0]),
        ("{name: len(name) for name in sorted(X)}", [4, 4, 3, 1, 3]),
        (
            "[[seed, X.site.cat.categories.size, round(X.dose.std()) > 5, 0, float('inf')]]",
            [1, 3, 1, 0, np.inf],
        ),
        ("[1, 2]", "wrong length: it gave 2 for 5 features"),
        ("X.select_dtypes('number').mean()", "none for 'site', 'arm'"),
        ("{'site_n': 1}", "it scored 'site_n', but the features are"),
        ("None", "returned nothing"),
    ],
)
def test_a_functions_scores_go_by_name_or_by_position(returned, expected, table, tmp_path):
    (tmp_path / "random.py").write_text(f"def score(X, y, *, seed):\n    return {returned}")
    function = f"{tmp_path}/random.py:score"
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            score("function", *table, function=function)
    else:
        assert score("function", *table, function=function).tolist() == expected


def test_a_function_sees_the_gaps_if_it_asks(table, tmp_path):
    (tmp_path / "gaps.py").write_text("def score(X, y):\n    return X.isna().sum()")
    found = score("function", *table, function=f"{tmp_path}/gaps.py:score", gaps="keep")
    assert found.tolist() == table[0].isna().sum().tolist() and found[3] > 0


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (r'"score"\t"feature"\r\nInf\tarm\r\n2\t"a b"\r\n-9\tc\r\n1e-3\tsite\r\n0\tdose', None),
        (
            r"feature\tscore\n1\tarm\tInf\n2\ta b\t2\n3\tc\t-9\n4\tsite\t.001\n5\tdose\t0",
            None,
        ),
        (r"feature\tscore\ndose\t1\nsite\t2", "wrong length: it gave 2 for 5"),
        (r"name\tvalue\ndose\t1\nsite\t2", "needs a header with the columns `feature` and `score`"),
        ("", r"\{scores\}"),
    ],
)
def test_a_commands_scores_are_read_by_name(written, expected, table):
    command = ["sh", "-c", f"printf '{written}' > \"$0\"", "{scores}"]
    if expected:
        with pytest.raises(InputError, match=expected):
            score("command", *table, command=command)
    else:
        assert score("command", *table, command=command).tolist() == [0, 0.001, 2, -9, np.inf]


def test_a_command_meets_no_shell_and_can_give_local_scores(table, tmp_path):
    (tmp_path / "fit.py").write_text(
        "import sys, csv\n"
        "assert sys.argv[4:] == ['$(a); *', '--seed=1']\n"
        "assert open(sys.argv[1]).readline() == 'y\\n'\n"
        "rows = csv.DictReader(open(sys.argv[2]), delimiter='\\t')\n"
        "found = [float(row['a b']) + (row['site'] != 'n') for row in rows]\n"
        "print('prediction', *found, sep='\\n', file=open(sys.argv[3], 'w'))"
    )
    local = [sys.executable, str(tmp_path / "fit.py"), "{target}", "{rows}", "{predictions}"]
    design = Design.of_table(table[0])
    shifts = Shifts(design.frame, 1, "inward")
    given = options("command", local=[*local, "$(a); *", "--seed={seed}"])
    found = local_scores(load_method("command"), design, table[1], shifts, np.array([1]), **given)
    expected = np.tile([0, 1, np.std(design.frame["a b"]), 0, 0], (200, 1))
    np.testing.assert_allclose(found.scores, expected, atol=1e-12)


def test_the_fast_engines_run_where_no_cache_can_be_written(tmp_path):
    """A file in the place of each folder stops even root."""
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "src/goals/methods/engines/__pycache__").touch()
    (tmp_path / "check.py").write_text(
        "from goals.methods.engines import _level_forest, _tree_sampler\n"
        "print(_level_forest.__file__, type(_level_forest._grow._cache).__name__)"
    )
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), os.devnull)
    said = run_in(tmp_path, ["check"], PYTHONPATH=str(tmp_path / "src"), **nowhere)
    assert str(tmp_path) in said and "NullCache" in said
