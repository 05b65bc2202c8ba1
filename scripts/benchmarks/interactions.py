"""The tests of interactions: scripts/benchmark interactions, or interactions:PART[:TRAITS:SEED].

`cross` needs cross4390.npz and cross4390_pairs.tsv in GOALS_DATA. Only `cost` is timed.
"""

import os
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from bed_reader import open_bed
from benchmarks.common import PAPER_SHAPE, panel, seconds, show, trait
from benchmarks.learnt import TABLES
from benchmarks.linked_cohort import write_cohort
from scipy.stats import zscore

import goals
from goals.data._spec import DataSpec, Roles
from goals.importance._explain import make_scorer, make_tester
from goals.study.analysis._data import load_dataset
from goals.utils._types import Array

KINDS = (
    *("one of a pure pair", "acts through its square", "a common flag"),
    *("null, r = 0.9 with a cause", "null, r = 0.9 with a skewed cause's logarithm"),
    *("null, sets the variance", "null, lognormal y", "null, binary y", "curved, with a twin"),
)


def table_trait(kind: str, rng: np.random.Generator) -> tuple[Array, Array]:
    """Feature 0 of 300 × 7 is the one in question."""
    X, noise = rng.standard_normal((300, 7)), rng.standard_normal(300)
    if "0.9" in kind or "twin" in kind:
        X[:, 0] = 0.9 * X[:, 1] + np.sqrt(0.19) * X[:, 0]
    if "flag" in kind:
        X[:, 0] = rng.random(300) < 0.9
    y = X[:, 1] + 0.5 * X[:, 2] + noise * np.exp(0.7 * X[:, 0] * ("variance" in kind))
    y += 0.4 * X[:, 0] * X[:, 3] * ("pair" in kind) + X[:, 0] * ("flag" in kind)
    y += 0.5 * X[:, 0] ** 2 * ("square" in kind or "curved" in kind)
    X[:, 1] = np.exp(X[:, 1]) if "skewed" in kind else X[:, 1]
    return X, np.exp(y) if "lognormal" in kind else y > 1.2 if "binary" in kind else y


def tables(traits: int = 500, seed: int = 1000) -> None:
    warnings.filterwarnings("ignore", "The target .* is skewed")  # as some are meant to be
    rows = []
    for kind in KINDS:
        found, process = (
            [],
            goals.GaussianProcessClassifier if "binary" in kind else goals.GaussianProcess,
        )
        for replicate in range(seed, seed + traits):
            model = process(noise=1).fit(*table_trait(kind, np.random.default_rng(replicate)))
            result = goals.explain(model, groups={0: [0]}, uncertainty=True, interaction_tests=True)
            found.append(result.table[["p", "p_any", "p_interaction"]])
        rows.append({"feature": kind} | (pd.concat(found) < 0.05).mean().to_dict())
    show(f"Shares of {traits} traits that pass 5%", rows)


def additive(traits: int = 510, seed: int = 1000) -> None:
    """Every fifth marker is seen, in up to 1,000 samples. Causes may be any marker."""
    rows = []
    for source, target in (("yeast", "Copper"), ("mice", "body_weight")):
        data = load_dataset(DataSpec(source=source, min_maf=0.02), Roles(target))
        kept = np.random.default_rng(0).permutation(len(data.y))[:1000]
        every = data.frame().to_numpy()[kept]
        every = (every - every.mean(axis=0)) / every.std(axis=0)
        labels, basis = data.positions["chromosome"].to_numpy()[::5], every[:, ::5]
        for replicate in range(seed, seed + traits):
            rng = np.random.default_rng(replicate)
            kind = ("hidden causes", "one huge locus", "uneven variance")[replicate % 3]
            causes = every[:, rng.choice(every.shape[1], 30)]
            spread = np.exp(0.3 * np.clip(causes[:, :2], -2, 2).sum(axis=1) * ("uneven" in kind))
            y = causes @ rng.standard_normal(30) / 30**0.5 + spread * rng.standard_normal(len(kept))
            model = goals.GaussianProcess(noise=1).fit(
                basis, y + 2 * causes[:, 0] * ("huge" in kind)
            )
            basis, tester = model._basis, make_tester(make_scorer(model, None), labels)
            p = np.exp(tester.genome.by_feature.interaction)
            row = {"5%": np.mean(p < 0.05), "0.1%": np.mean(p < 1e-3)}
            row["5%, leads"] = np.mean(p[tester.genome.leads.columns] < 0.05)
            rows.append(
                {"data": source, "trait": kind, "a pair": len(tester.significant_pairs(0.1)) > 0}
                | row
            )
    summary = pd.DataFrame(rows).groupby(["data", "trait"]).mean().reset_index()
    show(
        f"{traits} additive traits on each: p_interaction, and pairs with q < 0.1",
        summary.to_dict("records"),
    )


def cross(step: int = 10, halves: int = 1) -> None:
    folder, rows = Path(os.environ["GOALS_DATA"]), []
    data, known = (
        dict(np.load(folder / "cross4390.npz")),
        pd.read_csv(folder / "cross4390_pairs.tsv", sep="\t"),
    )
    every = (data["X"] - data["X"].mean(axis=0, dtype=np.float32)) / data["X"].std(
        axis=0, dtype=np.float32
    )
    markers, labels = pd.Index(data["markers"]), data["chromosome"][::step]

    def tester(rows: Array, y: Array):
        model = goals.GaussianProcess(noise=1).fit(every[rows][:, ::step], y[rows])
        return make_tester(make_scorer(model, None), labels)

    for name, y in zip(data["traits"], data["Y"].T, strict=True):
        measured = np.random.default_rng(0).permutation(np.flatnonzero(~np.isnan(y)))
        ours, theirs = tester(measured, y).significant_pairs(0.1), known[known["trait"] == name]
        alike = {
            a + b: np.abs(every[:, markers.get_indexer(theirs[a])].T @ every[:, step * ours[b]])
            > 0.6 * len(y)
            for a in ("first", "second")
            for b in ("first", "second")
        }
        hit = (
            alike["firstfirst"] & alike["secondsecond"]
            | alike["firstsecond"] & alike["secondfirst"]
        ).any(axis=1)
        strong = theirs["lod"].to_numpy() >= 6
        row = {"trait": name, "ours": len(ours), "published": len(hit), "found": hit.sum()}
        row |= {"LOD ≥ 6": strong.sum(), "of those, found": hit[strong].sum()}
        if halves:
            first = tester(measured[::2], y).significant_pairs(0.1)
            again = tester(measured[1::2], y).pairs(first[["first", "second"]].to_numpy(), True, 0)
            both = first.merge(again, on=["first", "second"])
            row |= {"in a half": len(both), "same sign": (both["z_x"] * both["z_y"] > 0).sum()}
        rows.append(row)
    total = pd.DataFrame(rows).drop(columns="trait").sum().to_dict()
    show("Pairs of loci with q < 0.1 in 4,390 segregants", [*rows, {"trait": "all"} | total])


def pure_pair(traits: int = 5, seed: int = 1000) -> None:
    rng, rows = np.random.default_rng(seed), []
    for name, table in TABLES.items():
        passed = 0
        for _ in range(traits):
            X = rng.binomial(2, np.append([0.5, 0.5], rng.uniform(0.05, 0.5, 998)), (1600, 1000))
            signal = table[X[:, 0], X[:, 1]]
            model = goals.GaussianProcess().fit(
                X, 0.25 * signal / signal.std() + rng.standard_normal(1600)
            )
            found = goals.explain(
                model, uncertainty=True, interaction_tests=True, local=False
            ).table
            passed += found.loc[[0, 1], ["p_any", "p_interaction"]].max(axis=None) < 0.05 / 1000
        rows.append({"table": name, "traits": traits, "both pass Bonferroni": passed})
    show("A pair without main effects that explains 6% of y, in 1,600 × 1,000", rows)


def partners(traits: int = 20, seed: int = 1000) -> None:
    """Four variants each explain 1% of a polygenic trait, and have one, ten, 400 or no partners."""
    with tempfile.TemporaryDirectory() as folder:
        write_cohort(Path(folder, "g"), 8000, 2200)
        X = open_bed(Path(folder, "g.bed")).read(dtype="float64")
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    labels = 22 * np.arange(2200) // 2200
    kinds = {
        "the strongest cause": (1, 0.005),
        "10": (10, 0.015),
        "400": (400, 0.03),
        "none": (0, 0),
    }
    rows = []
    for replicate in range(seed, seed + traits):
        rng = np.random.default_rng(replicate)
        causes, effects = rng.choice(2200, 100, replace=False), rng.standard_normal(100)
        strongest = causes[np.abs(effects).argmax()]
        chosen = rng.choice(np.setdiff1d(labels, labels[strongest]), 4, replace=False)
        variants = 100 * chosen + rng.integers(100, size=4)
        y = 0.5 * zscore(Z[:, causes] @ effects) + 0.66**0.5 * rng.standard_normal(8000)
        for j, (count, share) in zip(variants, kinds.values(), strict=True):
            apart = np.flatnonzero(~np.isin(labels, chosen))
            columns = [strongest] if count == 1 else rng.choice(apart, count, replace=False)
            y += 0.1 * Z[:, j]
            if count:
                y += share**0.5 * zscore(Z[:, j] * (Z[:, columns] @ rng.standard_normal(count)))
        model = goals.GaussianProcess(solver="approximate").fit(X, y)
        p = np.exp(make_tester(make_scorer(model, None), labels).genome.by_feature.interaction)
        rows.append(p[variants] < 0.05 / 40)
    show(
        f"Of {traits} traits, those with p_interaction < 0.05/40, by the variant's partners",
        dict(zip(kinds, np.sum(rows, axis=0), strict=True)),
    )


def cost() -> None:
    rng, design = np.random.default_rng(0), panel(*PAPER_SHAPE)
    X = rng.standard_normal((2000, 25))
    y = X[:, 0] + X[:, 1] * X[:, 2] + np.sin(2 * X[:, 3]) + rng.standard_normal(2000)
    learnt = seconds(goals.GaussianProcess(feature_weights="learn").fit, X, y)
    table = seconds(
        goals.explain, goals.GaussianProcess().fit(X, y), uncertainty=True, interaction_tests=True
    )
    model = goals.GaussianProcess().fit(design.standardized, trait(design, 2).y)
    product = seconds(np.matmul, model._posterior.geometry.K, design.standardized)
    genome = seconds(
        lambda: make_tester(make_scorer(model, None), design.chromosome).genome.by_feature
    )
    show(
        "Cost",
        {
            "2,000 × 25, in learnt fits": table / learnt,
            f"{PAPER_SHAPE}, in products": genome / product,
        },
    )


PARTS = {part.__name__: part for part in (tables, additive, cross, pure_pair, partners, cost)}

if __name__ == "__main__":
    for name in sys.argv[1:2] or PARTS:
        PARTS[name](*map(int, sys.argv[2:]))
