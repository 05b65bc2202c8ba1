"""The adaptive kernel beside other learners: scripts/benchmark adaptive, or adaptive:PART.

They need ihdp.csv.xz, acic.csv.xz, bike.csv and titanic.csv in GOALS_DATA. stochtree's BART and
interpret's explainable boosting machine (EBM) join in if they are installed, unless it is PART:0.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchmarks.cohort import table_data
from benchmarks.common import in_new_process, seconds, show
from benchmarks.genomes import explain
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.metrics import r2_score, roc_auc_score
from sklearn.model_selection import StratifiedKFold, train_test_split

import goals
from goals.utils._memory import peak_gb
from goals.utils._types import Array

DATA = Path(os.environ.get("GOALS_DATA", "."))
Predictor = Callable[[pd.DataFrame], Array]


def read(name: str) -> pd.DataFrame:
    table = pd.read_csv(DATA / name)
    table = table.fillna(table.mean(numeric_only=True)).fillna("(missing)")
    return table.astype(dict.fromkeys(table.select_dtypes(exclude=["number", "bool"]), "category"))


def adaptive(X: pd.DataFrame, y: Array, binary: bool) -> Predictor:
    if binary:
        return goals.GaussianProcessClassifier("adaptive").fit(X, y).decision_function
    return goals.GaussianProcess("adaptive").fit(X, y).predict


def boosting(X: pd.DataFrame, y: Array, binary: bool) -> Predictor:
    if binary:
        return HistGradientBoostingClassifier(random_state=0).fit(X, y).decision_function
    return HistGradientBoostingRegressor(random_state=0).fit(X, y).predict


def bart(X: pd.DataFrame, y: Array, binary: bool) -> Predictor:
    from stochtree import BARTModel

    def coded(rows: pd.DataFrame) -> Array:
        return pd.get_dummies(rows).to_numpy(float)

    model = BARTModel()
    model.sample(coded(X), np.asarray(y, float), num_mcmc=200, general_params={"random_seed": 1})
    return lambda rows: model.predict(coded(rows), type="mean", terms="y_hat")


def ebm(X: pd.DataFrame, y: Array, binary: bool) -> Predictor:
    from interpret.glassbox import ExplainableBoostingRegressor

    return ExplainableBoostingRegressor(random_state=0, outer_bags=2).fit(X, y).predict


def learners(rivals: bool) -> dict[str, Callable[[pd.DataFrame, Array, bool], Predictor]]:
    found = {"adaptive": adaptive, "boosting": boosting}
    optional = {"stochtree": ("BART", bart), "interpret": ("EBM", ebm)}
    return found | dict(pair for name, pair in optional.items() if rivals and find_spec(name))


def causal(rivals: int = 1) -> None:
    """A treatment's local score is its conditional effect."""
    rows = []
    for name in ("ihdp", "acic"):
        for _, table in read(f"{name}.csv.xz").groupby("realisation"):
            X = table.drop(columns=["realisation", "y", "effect"]).astype({"treated": "category"})
            truth = table["effect"].to_numpy()
            for learner, fit in learners(bool(rivals)).items():
                start = time.perf_counter()
                row: dict[str, Any] = {"data": name, "learner": learner}
                if learner == "adaptive":
                    model = goals.GaussianProcess("adaptive").fit(X, table["y"])
                    result = goals.explain(model, groups={"treated": ["treated"]})
                    effect = result.local["treated"].to_numpy()
                    sd = result.local_sd()["treated"].to_numpy()
                    row["coverage"] = np.mean(np.abs(effect - truth) < 1.96 * sd)
                else:
                    predict = fit(X, table["y"].to_numpy(), False)
                    arms = [pd.Categorical([arm] * len(X), [0, 1]) for arm in (1, 0)]
                    effect = np.subtract(*(predict(X.assign(treated=arm)) for arm in arms))
                row["√PEHE"] = np.sqrt(np.mean((effect - truth) ** 2))
                rows.append(row | {"seconds": time.perf_counter() - start})
    means = pd.DataFrame(rows).groupby(["data", "learner"], sort=False).mean().reset_index()
    show("Means of five realisations", means.to_dict("records"))


def prediction(rivals: int = 1) -> None:
    hires, passengers = read("bike.csv"), read("titanic.csv")
    train, test = train_test_split(hires, test_size=0.25, random_state=0)
    people, survived = passengers.drop(columns="survived"), passengers["survived"].to_numpy()
    rows = []
    for learner, fit in learners(bool(rivals)).items():
        start = time.perf_counter()
        predict = fit(train.drop(columns="bikers"), train["bikers"].to_numpy(), False)
        r2 = r2_score(test["bikers"], predict(test.drop(columns="bikers")))
        row = {"learner": learner, "bicycles' R²": r2, "seconds": time.perf_counter() - start}
        areas = [
            roc_auc_score(
                survived[new], fit(people.iloc[old], survived[old], True)(people.iloc[new])
            )
            for old, new in StratifiedKFold(5, shuffle=True, random_state=0).split(people, survived)
        ]
        rows.append(row | {"Titanic's AUC": np.mean(areas)})
    show("Held out", rows)


def bicycles() -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        runs = {"adaptive": "--kernel adaptive", "learnt": "--feature-weights learn"}
        data = f"{DATA / 'bike.csv'} --target bikers"
        show("From file to page", [explain(name, flags, data) for name, flags in runs.items()])


def _long(kernel: str) -> dict[str, Any]:
    X, y = table_data(100_000)
    model = goals.GaussianProcess(kernel)
    row = {
        "kernel": kernel,
        "fit, s": seconds(model.fit, X, y),
        "scores, s": seconds(goals.explain, model),
    }
    return row | {"held-out R²": model.score(*table_data(10_000, 1)), "peak GB": peak_gb()}


def long() -> None:
    show("100,000 × 50", [in_new_process(_long, kernel) for kernel in ("adaptive", "rbf")])


PARTS = {part.__name__: part for part in (causal, prediction, bicycles, long)}

if __name__ == "__main__":
    for part in sys.argv[1:2] or PARTS:
        PARTS[part](*map(int, sys.argv[2:]))
