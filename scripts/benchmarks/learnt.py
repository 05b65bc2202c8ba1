"""Learnt weights: scripts/benchmark learnt, or learnt:PART for one part. Only `cost` is timed.

`rivals` reads the traits and scores of a run of config/learnt.yaml, and so runs only when named.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from benchmarks.common import PAPER_SHAPE, SCENARIO, panel, seconds, show, trait
from benchmarks.peers import susie_inclusion, tuned_xgboost, xgboost_gain
from sklearn.metrics import r2_score
from sklearn.model_selection import KFold
from threadpoolctl import threadpool_limits

import goals
from goals.data._spec import DataSpec, Roles
from goals.evaluate._roc import auc, average_precision
from goals.simulate._panel import Panel
from goals.simulate._traits import simulate_trait
from goals.study.analysis._data import load_dataset
from goals.utils._files import load_arrays
from goals.utils._types import Array

RUN = Path(__file__).parents[2] / "results/paper"
YEAST = ["Cadmium_Chloride", "Caffeine", "Copper", "Lactose", "Maltose", "Zeocin"]
RIVAL_TRAITS, FIRST_BATCH = 5, "1-10.npz"
# The risk of each pair of genotypes, less its mean, up to a factor. With alleles at 50%, every row
# and column averages to 0, so neither SNP has a main effect.
TABLES = {
    "product of dosages": np.outer([-1, 0, 1], [-1, 0, 1]),
    "one heterozygote, not both": np.outer([1, -1, 1], [-1, 1, -1]),
    "dosage × heterozygote": np.outer([-1, 0, 1], [1, -1, 1]),
    "two alleles in all": np.array([[-1, -1, 3], [-1, 1, -1], [3, -1, -1]]),
}


def fit(X: Array, y: Array, weights: str = "learn") -> goals.GaussianProcess:
    return goals.GaussianProcess(feature_weights=weights).fit(X, y)


def cost() -> None:
    design, rows = panel(*PAPER_SHAPE), []
    X, K = design.standardized, np.ones((PAPER_SHAPE[0],) * 2)
    with threadpool_limits(1):
        for replicate in range(4):
            times = [seconds(np.matmul, K, X), seconds(fit, X, trait(design, replicate).y)]
            product = (times[0] + seconds(np.matmul, K, X)) / 2
            rows.append({"K @ X, s": product, "fit, s": times[1], "products": times[1] / product})
    show(f"A fit from X at {PAPER_SHAPE}, on one core, in the four scenarios of Figure 3", rows)


def polygenic(traits: int = 20, seed: int = 0) -> None:
    design, rows = panel(PAPER_SHAPE[0] + 1000, PAPER_SHAPE[1]), []
    seen, unseen = np.split(
        np.random.default_rng(0).permutation(len(design.values)), [PAPER_SHAPE[0]]
    )
    X = design.standardized
    plain = fit(X[seen], X[seen, 0], "equal")._basis
    for replicate in range(seed, seed + traits):
        y = simulate_trait(design, SCENARIO | {"causal": "all"}, np.random.default_rng(replicate)).y
        models = {name: fit(plain, y[seen], name) for name in ("equal", "learn")}
        row = {name: model.score(X[unseen], y[unseen]) for name, model in models.items()}
        rows.append(row | {"difference": row["learn"] - row["equal"]})
    _show_means(f"Held-out R² when every SNP is causal, {traits} traits", rows)


def noise(traits: int = 20, seed: int = 0) -> None:
    design, rows = panel(*PAPER_SHAPE), []
    plain = fit(design.standardized, design.standardized[:, 0], "equal")._basis
    for replicate in range(seed, seed + traits):
        model = fit(plain, np.random.default_rng(replicate).standard_normal(PAPER_SHAPE[0]))
        table = goals.explain(model, uncertainty=True, local=False).table
        included, found = table["inclusion"].max() > 0.9, table["q"].min() < 0.05
        row = {
            "an inclusion above 0.9": included,
            "a q below 0.05": found,
            "either": included or found,
        }
        rows.append(row | {"type I error": (table["p"] < 0.05).mean()})
    _show_means(f"Shares of {traits} traits of pure noise", rows)


def pair(traits: int = 5, seed: int = 0) -> None:
    rng, rows = np.random.default_rng(seed), []
    shares = np.outer([1, 2, 1], [1, 2, 1]) / 16
    for name, table in TABLES.items():
        unit = table / np.sqrt((shares * table**2).sum())
        prevalence = 0.5 if table.max() == 1 else 0.25  # so that every risk lies in [0, 1]
        spread = np.sqrt(prevalence * (1 - prevalence))
        # A pure product of dosages cannot explain more than a quarter of a risk.
        heritability = min(0.4, (prevalence / spread / unit.min()) ** 2)
        risk = prevalence + unit * spread * np.sqrt(heritability)
        first = dict.fromkeys(("equal", "learn"), 0)
        for _ in range(traits):
            X, causal = (
                rng.binomial(2, rng.uniform(0.05, 0.5, 1000), (1600, 1000)),
                rng.choice(1000, 2, replace=False),
            )
            for rows_of, chance in ((slice(800), risk), (slice(800, None), 1 - risk)):
                cells = rng.choice(9, 800, p=(shares * chance).ravel() / (shares * chance).sum())
                X[rows_of, causal] = np.column_stack(np.divmod(cells, 3))
            for weights in first:
                ranked = goals.explain(fit(X, np.arange(1600) < 800, weights), local=False).table
                first[weights] += set(ranked.index[:2]) == set(causal)
        rows.append({"penetrance": name, "heritability": heritability, "traits": traits} | first)
    show("800 cases and 800 controls × 1,000 SNPs: traits in which the pair leads by rms", rows)


def yeast(traits: list[str] = YEAST, with_xgboost: bool = True) -> None:
    rows = []
    for name in traits:
        data = load_dataset(DataSpec(source="yeast"), Roles(name))
        X, y = data.frame().to_numpy(), data.y.to_numpy()
        predicted = pd.DataFrame(np.nan, range(len(y)), ["equal", "learn", "xgboost"])
        for train, test in KFold(5, shuffle=True, random_state=0).split(y):
            equal = fit(X[train], y[train], "equal")
            predicted.loc[test, "equal"] = equal.predict(X[test])
            predicted.loc[test, "learn"] = fit(equal._basis, y[train]).predict(X[test])
            if with_xgboost:
                predicted.loc[test, "xgboost"] = tuned_xgboost(X[train], y[train]).inplace_predict(
                    X[test]
                )
        rows.append(
            {"trait": name} | {key: r2_score(y, p) for key, p in predicted.dropna(axis=1).items()}
        )
    rows.append({"trait": "mean"} | pd.DataFrame(rows).mean(numeric_only=True).to_dict())
    show("Yeast, five-fold R²", rows)


def rivals() -> None:
    X, rows = Panel.load(RUN / "designs/panel/design.npz").values.astype(float), []
    for scenario in ("interactions", "interactions_structure"):
        truth = load_arrays(RUN / "traits" / scenario / FIRST_BATCH)
        ours = load_arrays(RUN / "scores" / scenario / "goals_learnt" / FIRST_BATCH)["scores"]
        traits = truth["y"][:RIVAL_TRAITS]
        scores = {
            "goals_learnt": ours[:RIVAL_TRAITS],
            "SuSiE, 30 effects": susie_inclusion(X, traits, 30),
            "xgboost, cross-validated": [xgboost_gain(X, y) for y in traits],
        }
        for method, found in scores.items():
            areas, precisions = (
                pd.Series(map(f, found, truth["causal"])) for f in (auc, average_precision)
            )
            rows.append(
                {
                    "scenario": scenario,
                    "method": method,
                    "AUC": areas.mean(),
                    "s.e.": areas.sem(),
                    "AP": precisions.mean(),
                }
            )
    show(f"The first {RIVAL_TRAITS} traits of each scenario", rows)


def _show_means(title: str, rows: list[dict[str, float]]) -> None:
    summary = pd.DataFrame(rows, dtype=float).agg(["mean", "sem"]).T
    show(title, summary.reset_index(names="measure").to_dict("records"))


PARTS = {part.__name__: part for part in (cost, polygenic, noise, pair, yeast, rivals)}

if __name__ == "__main__":
    for name in sys.argv[1:] or [name for name in PARTS if name != "rivals"]:
        PARTS[name]()
