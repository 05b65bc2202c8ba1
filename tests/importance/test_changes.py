"""Switches, curves and one row's report, against the model's own predictions."""

import numpy as np
import pandas as pd
import pytest
from brute_force import condition
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.gaussian_process import GaussianProcessRegressor

import goals
from goals.importance._changes import accumulated_effects
from goals.importance._rows import row_reports


@pytest.fixture
def trial(rng):
    X = pd.DataFrame({"dose": rng.lognormal(3, 0.5, 90), "treated": rng.choice([2.0, 7.0], 90)})
    X["site"] = pd.Categorical(rng.choice(list("abc"), 90))
    X.index = [f"s{i}" for i in range(90)]
    y = np.log(X["dose"]) * (X["treated"] - 3) + (X["site"] == "b") + rng.standard_normal(90)
    return X, y.to_numpy()


def reports(result, rows):
    return row_reports(result._scored, np.array(rows), 10)


def fitted(kind, X, y):
    """A model, the options to explain it with, and the prediction that those are about."""
    if kind in ("first class", "classes"):
        labels = np.digitize(y, np.quantile(y, [0.5] if kind == "first class" else [0.3, 0.7]))
        model = goals.GaussianProcessClassifier().fit(X, labels)
        return model, {"target_class": 0}, lambda rows: model.predict_proba(rows)[:, 0]
    model = {
        "rbf": goals.GaussianProcess(),
        "adaptive": goals.GaussianProcess("adaptive"),
        "approximate": goals.GaussianProcess(solver="approximate"),
        "count": goals.GaussianProcess(outcome="count"),
        "trees": GradientBoostingRegressor(n_estimators=20),
        "scikit-learn": GaussianProcessRegressor(alpha=1, normalize_y=True),
        "network": goals.BayesianNetwork((8,), epochs=5, random_state=0),
    }[kind].fit(X, np.round(np.abs(y)) if kind == "count" else y)
    return model, {"sign": "paper"}, model.predict


OURS = ["rbf", "adaptive", "approximate", "count", "first class", "classes"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [*OURS, "trees", "scikit-learn", "network"])
def test_a_rows_report_is_what_the_model_predicts(kind, trial):
    X, y = trial
    X = X if kind in OURS else X.drop(columns="site")
    model, options, predict = fitted(kind, X, y)
    result = goals.explain(model, X, shift="inward", xi_unit="sd", **options)
    rows = [X["dose"].argmax(), X["treated"].argmin(), X["treated"].argmax()]
    for line in reports(result, rows).query("changed_to != 'another level'").itertuples():
        row = X.loc[[line.sample]]
        changed = row.copy()
        changed.loc[:, line.feature] = (str if line.feature == "site" else float)(line.changed_to)
        assert line.prediction == pytest.approx(predict(row)[0], abs=1e-6)
        assert line.change == pytest.approx(predict(changed)[0] - predict(row)[0], abs=2e-3)
        if "class" in kind:
            assert 0 <= line.prediction + line.lower < line.prediction + line.upper <= 1
        assert line.feature != "treated" or {line.value, line.changed_to} == {"2", "7"}


def test_a_rows_prediction_keeps_its_covariates(trial, rng):
    X, y = trial
    age = pd.DataFrame({"age": rng.standard_normal(90)}, X.index)
    model = goals.GaussianProcess().fit(X, y + 9 * age["age"], age)
    found = reports(goals.explain(model, X), [4])["prediction"]
    assert found.to_numpy() == pytest.approx(model.predict(X, age)[4])


def test_a_curve_and_a_rows_interval_follow_the_dense_posterior(rng):
    X = np.column_stack([rng.integers(0, 4, 60), rng.standard_normal(60)]).astype(float)
    y = X[:, 0] ** 2 * X[:, 1] + X[:, 0] + rng.standard_normal(60)
    model = goals.GaussianProcess(standardize=False).fit(X, y)
    result = goals.explain(model, X)
    upper = np.maximum(X[:, 0], 1)
    points = np.vstack([np.column_stack([upper - down, X[:, 1]]) for down in (0, 1)])
    mean, covariance = condition(model, X, y, points)
    steps = np.array([(upper == end) / np.sum(upper == end) for end in (1, 2, 3)])
    heights = np.vstack([np.zeros(60), steps.cumsum(axis=0)])
    heights -= heights[X[:, 0].astype(int)].mean(axis=0)
    weights = np.hstack([heights, -heights])
    curve = accumulated_effects(result._origin, 0)
    assert curve["value"].tolist() == [0, 1, 2, 3]
    assert curve["mean"].to_numpy() == pytest.approx(weights @ mean)
    half = 1.959964 * np.sqrt(np.diag(weights @ covariance @ weights.T))
    assert (curve["upper"] - curve["mean"]).to_numpy() == pytest.approx(half)
    line = reports(result, [5]).set_index("feature").loc[1]
    assert line["upper"] - line["change"] == pytest.approx(1.959964 * result.local_sd().iloc[5, 1])


def test_the_plot_marks_a_change_that_leaves_the_data(rng, tmp_path):
    a = rng.standard_normal(100)
    X = pd.DataFrame({"a": a, "twin": a + 0.05 * rng.standard_normal(100)})
    X["free"] = rng.standard_normal(100)
    result = goals.explain(goals.GaussianProcess().fit(X, a + X["free"]), X)
    row = int(X["free"].abs().argmin())
    ax = result.plot_row(row)
    hollow = [line for line in ax.lines if line.get_markerfacecolor() == "white"]
    names = [label.get_text().split(":")[0] for label in ax.get_yticklabels()]
    assert {names[place] for place in hollow[0].get_ydata()} == {"a", "twin"}
    result.save(tmp_path / "e.zip")
    loaded = goals.Explanation.load(tmp_path / "e.zip").plot_row(row)
    assert sorted(loaded.lines[0].get_xdata()) == sorted(result.local.loc[row])
    with pytest.raises(ValueError, match="no row that was analysed is called '100'"):
        result.plot_row(100)
