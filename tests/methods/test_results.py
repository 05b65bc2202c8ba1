"""Whatever a method returns, matched to the design."""

import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

import goals
from goals import MethodResult
from goals.methods._design import Design
from goals.methods._registry import load_method, method_settings, parts_given
from goals.methods._result import method_result
from goals.methods._returned import as_arrays
from goals.utils._errors import InputError

X = pd.DataFrame(np.arange(6.0).reshape(2, 3), columns=["a", "b", "c"])
SQUARE = pd.DataFrame(np.arange(9.0).reshape(3, 3), X.columns, X.columns)


def result(name, table, y, wanted=(), **given):
    options = method_settings(name, given, name) | {"seed": 1, "threads": 1}
    return method_result(load_method(name), Design.of_table(table), y, wanted, **options)


@pytest.mark.parametrize(
    "returned",
    [
        pd.Series([5, 9, 1]).sort_values(),
        {2: 1, 0: 5, 1: 9},
        {3: 1, 1: 5, 2: 9},
        pd.DataFrame({"importance": [5, 9, 1]}, X.columns).sort_values("importance"),
        pd.DataFrame([{"c": 1, "a": 5, "b": 9}]),
        MethodResult(scores=(5, 9, 1)),
    ],
)
def test_labelled_scores_go_by_their_labels(returned):
    assert as_arrays(returned, X)["scores"].tolist() == [5, 9, 1]


@pytest.mark.parametrize(
    "selected",
    [
        ["c", "a"],
        {"a", "c"},
        X.columns[::2],
        np.array([1, 0, 1], bool),
        {"b": False, "c": True, "a": True},
    ],
)
def test_a_set_is_names_or_truth_values(selected):
    assert as_arrays(MethodResult(selected=selected), X)["selected"].tolist() == [1, 0, 1]


def test_labelled_matrices_go_by_their_labels():
    found = as_arrays(MethodResult(attributions=X.iloc[::-1, ::-1], pairs=SQUARE.iloc[::-1]), X)
    assert (found["attributions"] == X).all(axis=None) and (found["pairs"] == SQUARE).all(axis=None)


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ({0: 1, 1: 1, 7: 1}, "it scored 7"),
        (MethodResult(), "returned nothing"),
        (MethodResult(p=[0.1, 2, 0]), "from 0 to 1, but one is 2"),
        (MethodResult(selected=[0]), "it selected 0, but the features' names are 'a'"),
        (MethodResult(attributions=X.T.to_numpy()), "must be 2 × 3, not 3 × 2"),
    ],
)
def test_what_cannot_be_matched_is_refused(returned, message):
    with pytest.raises(InputError, match=message):
        as_arrays(returned, X)


@pytest.fixture
def table(rng):
    table = pd.DataFrame(rng.standard_normal((250, 3)), columns=["a", "b", "c"])
    table["site"] = pd.Categorical(rng.choice(["n", "s", "w"], 250))
    y = table["a"] * (1 + table["b"]) + 0.3 * rng.standard_normal(250)
    return table, y.to_numpy()


@pytest.mark.parametrize("name", ["goals", "tree_shap", "gbm", "lasso", "least_squares"])
def test_a_built_in_method_gives_the_parts_that_it_lists(name, table):
    found = result(name, *table, ("attributions", "pairs"), **{"depth": 3} if name == "gbm" else {})
    assert set(found) == set(parts_given(name)) - {"local"}
    assert np.abs(found["attributions"]).mean(axis=0).argmax() == 0
    if "pairs" in found:
        assert np.triu(np.maximum(found["pairs"], found["pairs"].T), 1).argmax() == 1


def test_least_squares_has_the_f_tests_of_statsmodels(table):
    fit = smf.ols("y ~ a + b + c + site", table[0].assign(y=table[1])).fit()
    expected = anova_lm(fit, typ=2)["PR(>F)"][table[0].columns]
    np.testing.assert_allclose(result("least_squares", *table)["p"], expected, rtol=1e-6)


def test_goals_test_is_the_p_any_of_explain(table):
    model = goals.GaussianProcess().fit(*table)
    expected = goals.explain(model, uncertainty=True, interaction_tests=True).table["p_any"]
    found = result("goals_test", *table)["p"]
    np.testing.assert_allclose(np.log(found), np.log(expected[table[0].columns]), rtol=1e-3)


def test_a_classifier_is_judged_by_its_probabilities(table, tmp_path):
    numbers, cases = table[0].iloc[:, :3], (table[1] > 0).astype(float)
    (tmp_path / "m.py").write_text(
        "from sklearn.linear_model import LogisticRegression\n"
        "def fit(X, y): return LogisticRegression().fit(X, y)"
    )
    options = {"local": f"{tmp_path}/m.py:fit", "arguments": {}, "gaps": "fill", "seed": 0}
    predict = load_method("function").predictor(Design.of_table(numbers), cases, **options)
    assert len(np.unique(predict(numbers))) == 250
    logistic = "sklearn.linear_model.LogisticRegression"
    assert result("permutation", numbers, cases, estimator=logistic)["scores"].argmax() == 0


def test_a_command_gives_every_part_and_gets_its_arguments():
    script = (
        r"printf 'feature\tp\tselected\nc\t$0\tTRUE\na\tNA\tFALSE\nb\t1\tFALSE\n' > {scores};"
        r"printf 'b\ta\tc\n1\t0\t2\n4\t3\t5\n' > {attributions};"
        r"printf '\ta\tb\tc\nb\t3\t4\t5\na\t0\t1\t2\nc\t6\t7\t8\n' > {pairs}"
    ).replace("$0", "{cut}")
    found = result("command", X, np.arange(2), command=["sh", "-c", script], arguments={"cut": 0.1})
    np.testing.assert_array_equal(found["p"], [np.nan, 1, 0.1])
    assert found["selected"].tolist() == found["scores"].tolist() == [0, 0, 1]
    assert (found["attributions"] == X).all(axis=None) and (found["pairs"] == SQUARE).all(axis=None)


def test_a_command_may_leave_a_child_and_flood_its_log(capsys, tmp_path):
    script = (
        "import subprocess, sys\n"
        "wait = 'import os, time\\nwhile not os.path.exists(%r): time.sleep(0.05)' % sys.argv[2]\n"
        "subprocess.Popen([sys.executable, '-c', wait])\n"
        "sys.stderr.write('x' * 10**7 + 'the end')\n"
        "open(sys.argv[1], 'w').write('feature\\tscore\\na\\t1\\nb\\t2\\nc\\t3')"
    )
    command = [sys.executable, "-c", script, "{scores}", str(tmp_path / "stop")]
    assert result("command", X, np.arange(2), command=command)["scores"].tolist() == [1, 2, 3]
    (tmp_path / "stop").touch()
    log = capsys.readouterr().out
    assert len(log) < 60_000 and log.endswith("the end")
