"""Error and power on random kinds of table: scripts/benchmark random_tables[:KINDS:SEED].

Each kind mixes sizes, column types, correlation, gaps, clusters, drift, noise laws and outcomes,
from the workflow's designs. Feature 1 has a straight line, sized so that the right regression
finds it about two times in three. That regression is statsmodels', and is given the other causes'
true shapes.
"""

import sys
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from benchmarks.common import show
from scipy.special import expit
from threadpoolctl import threadpool_limits

import goals
from goals.importance._explain import make_scorer, make_tester, plan_for
from goals.methods._design import Design
from goals.mixed_model._pvalues import benjamini_hochberg, normal_log_p
from goals.models._posterior import posterior_of
from goals.simulate import _random_table
from goals.simulate._kinds import TABLE_SHAPE
from goals.simulate._noise import draw_noise
from goals.utils._types import Array

TESTS = ("p", "p_any", "p_interaction")
MOST_TESTED = 12  # null features of a table: the causes' neighbours, and some at random
TRAITS = 4  # of each kind
SIGNAL_Z = 2.6


def draw_kind(rng: np.random.Generator) -> dict[str, Any]:
    def sometimes(chance: float, *values: Any) -> Any:
        return values[rng.integers(len(values))] if rng.random() < chance else None

    rows = int(np.exp(rng.uniform(np.log(15), np.log(3000))))
    features = int(np.exp(rng.uniform(np.log(2), np.log(201))))
    special = np.array_split(rng.permutation(features)[: max(features // 2, 1)] + 1, 3)
    size = sometimes(0.25, 2, 5, 10, 30)
    return {
        "samples": rows,
        "features": features,
        "correlation": sometimes(0.5, 0.5, 0.8, 0.9) or 0.0,
        "skewed": special[0].tolist() if rng.random() < 0.4 else [],
        "flags": special[1].tolist() if rng.random() < 0.4 else [],
        "flag_share": float(rng.choice([0.05, 0.2, 0.5])),
        "categories": {j: int(rng.integers(3, 7)) for j in special[2][:4].tolist() if j > 1}
        if rng.random() < 0.4
        else {},
        "gaps": sometimes(0.25, 0.05, 0.15, 0.3) or 0.0,
        "clusters": max(rows // size, 6) if size else None,
        "cluster_share": float(rng.choice([0.3, 0.7, 1.0])),
        "drift": sometimes(0.2, 0.5, 0.9) or 0.0,
        "noise": sometimes(0.5, "t", "lognormal", "uneven") or "normal",
        "binary": rng.random() < 0.25,
        "others": sometimes(0.7, "line", "curve", "pair") if features > 3 else None,
    }


def properties(kind: dict[str, Any]) -> list[str]:
    rows = np.searchsorted([30, 100, 300, 1000], kind["samples"])
    features = np.searchsorted([10, 30, 100], kind["features"])
    named = [
        "all",
        f"rows {('15–30', '31–100', '101–300', '301–1,000', 'over 1,000')[rows]}",
        f"features {('2–10', '11–30', '31–100', 'over 100')[features]}",
        "binary" if kind["binary"] else f"noise {kind['noise']}",
        f"other causes: {kind['others']}",
    ]
    optional = ("correlation", "skewed", "flags", "categories", "gaps", "clusters", "drift")
    wide = ["under 2 rows a feature"] if kind["samples"] < 2 * kind["features"] else []
    return named + [key for key in optional if kind[key]] + wide


def simulate(kind: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    shape = {key: kind.get(key, default) for key, default in TABLE_SHAPE.items() if key != "redraw"}
    panel = _random_table.normal(rng, samples=kind["samples"], features=kind["features"], **shape)
    x = panel.standardized
    law = {"noise": kind["noise"], "noise_df": 3, "autocorrelation": kind["drift"]}
    noise = draw_noise(panel, law, 1, rng).values
    if kind["noise"] == "uneven" and not kind["binary"]:
        noise *= np.exp(0.5 * np.clip(x[:, -1], -2, 2))
    clusters = panel.population if kind["clusters"] else None
    shared = 0 if clusters is None else rng.standard_normal(clusters.max() + 1)[clusters]

    bounded = np.clip(x, -2.5, 2.5)
    signal, causes, paired = np.zeros(len(x)), [0], []
    if kind["others"]:
        shapes = {"line": x[:, 2], "curve": bounded[:, 2] ** 2 / 2 + bounded[:, 2] / 2}
        signal += shapes.get(kind["others"], bounded[:, 2] * bounded[:, 3])
        paired = [2, 3] if kind["others"] == "pair" else []
        causes += paired or [2]
    neighbours = np.column_stack([np.ones(len(x)), x[:, 1:2]])
    unexplained = x[:, 0] - neighbours @ np.linalg.lstsq(neighbours, x[:, 0])[0]
    between = kind["clusters"] and kind["cluster_share"] == 1
    variance = (5 if kind["binary"] else 1) + (len(x) / kind["clusters"] if between else 0)
    slope = SIGNAL_Z * np.sqrt(variance) / max(np.linalg.norm(unexplained), 1)
    y = signal + slope * x[:, 0] + shared
    if kind["binary"]:
        drifting = noise * bool(kind["drift"])
        y = 1.0 * (rng.random(len(y)) < expit(y - y.mean() + drifting - 0.5))
    else:
        y = y + noise
    time = np.arange(len(y)) if kind["drift"] else None
    return {
        "panel": panel,
        "y": y,
        "clusters": clusters,
        "time": time,
        "causes": causes,
        "paired": paired,
        "bent": signal if kind["others"] in ("curve", "pair") else None,
    }


def our_tests(trait: dict[str, Any], binary: bool, tested: Array) -> Array:
    """Tested features × TESTS."""
    design = Design.of_table(trait["panel"].observed())
    # The tests do not use the process, so the quickest to fit will do.
    process = goals.GaussianProcessClassifier if binary else goals.GaussianProcess
    solver = "approximate" if len(design.X) > 400 and design.X.shape[1] <= 200 else "exact"
    model = process("linear", noise=100, solver=solver)
    model.fit(design.frame, trait["y"], clusters=trait["clusters"], time=trait["time"])
    posterior_of(model).sampling.gaps = design.gaps
    scorer = make_scorer(model, None)
    found = make_tester(scorer, None).in_table(plan_for(scorer, 1.0).only(tested), True, False)
    return np.column_stack([normal_log_p(found.z), found.any_effect, found.interaction])


def right_regression(trait: dict[str, Any], binary: bool) -> float:
    """Its p for feature 1, on the complete rows; NaN where it cannot be fitted."""
    table = pd.get_dummies(trait["panel"].observed(), drop_first=True, dtype=float)
    if trait["bent"] is not None:
        table["bent"] = trait["bent"]
    rows = table.notna().all(axis=1).to_numpy()
    X = sm.add_constant(table[rows].to_numpy(), has_constant="add")
    y = trait["y"][rows]
    if len(y) < X.shape[1] + 5 or np.linalg.matrix_rank(X) < X.shape[1]:
        return np.nan
    if binary and (trait["clusters"] is not None or trait["time"] is not None):
        return np.nan  # statsmodels has no mixed logistic regression with a test
    if binary:
        return sm.GLM(y, X, sm.families.Binomial()).fit().pvalues[1]
    if trait["clusters"] is not None and trait["time"] is None:
        return sm.MixedLM(y, X, trait["clusters"][rows]).fit().pvalues[1]
    if trait["time"] is not None and trait["clusters"] is None:
        return sm.GLSAR(y, X, rho=1).iterative_fit(5).pvalues[1]
    return sm.OLS(y, X).fit().pvalues[1] if trait["time"] is None else np.nan


def measure(seed: int) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    kind = draw_kind(rng)
    found: dict[str, list[Any]] = defaultdict(list)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for _ in range(TRAITS):
            trait = simulate(kind, rng)
            if np.ptp(trait["y"]) == 0:
                continue
            count = kind["features"]
            first = [*range(min(count, 6)), count - 1, *rng.permutation(count)]
            tested = np.sort(pd.unique(np.array(first))[:MOST_TESTED])
            log_p = our_tests(trait, kind["binary"], tested)
            passes = log_p < np.log(0.05)
            null = ~np.isin(tested, trait["causes"])
            found["p"] += passes[null, 0].tolist()
            found["p_any"] += passes[null, 1].tolist()
            found["p_interaction"] += passes[~np.isin(tested, trait["paired"]), 2].tolist()
            if null.any():
                found["any named"].append(benjamini_hochberg(log_p[null, 1]).min() < np.log(0.05))
            try:
                theirs = right_regression(trait, kind["binary"])
            except (np.linalg.LinAlgError, ValueError):
                continue
            if not np.isnan(theirs):
                found["power"].append(passes[0, 0])
                found["regression's"].append(theirs < 0.05)
    return {"seed": seed, "kind": kind, "found": found}


def main(kinds: int = 300, seed: int = 100_000) -> None:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(measure, range(seed, seed + kinds)))
    pooled: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for result in results:
        for name in properties(result["kind"]):
            pooled[name]["kinds"].append(1)
            for measure_name, values in result["found"].items():
                pooled[name][measure_name] += values
    columns = (*TESTS, "any named", "power", "regression's")
    rows = [
        {"property": name, "kinds": len(found["kinds"])}
        | {column: np.mean(found[column] or np.nan) for column in columns}
        for name, found in sorted(pooled.items())
    ]
    for row in rows:
        row["ratio"] = row["power"] / row["regression's"]
    show(f"Shares that pass 5%, on {kinds} kinds of {TRAITS} traits", rows)

    def error(result: dict[str, Any]) -> float:
        return np.mean([passed for test in TESTS for passed in result["found"][test]] or 0)

    print("\nThe ten worst kinds, with the share of their null tests that pass")
    for result in sorted(results, key=error, reverse=True)[:10]:
        kind = result["kind"]
        rates = " ".join(f"{np.mean(result['found'][test] or 0):.2f}" for test in TESTS)
        size = f"{kind['samples']} × {kind['features']}"
        print(f"{rates}  seed {result['seed']}, {size}, {', '.join(properties(kind)[3:])}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
