"""Do the fast forest, our BART sampler and the short glmnet path give what the stock ones do?"""

import sys

import numpy as np
import pandas as pd
from benchmarks.common import panel, show, trait
from scipy.stats import spearmanr

from goals.evaluate._roc import auc
from goals.methods import score
from goals.methods._design import Design
from goals.methods.adapters import _bart
from goals.methods.engines import _glmnet

SHAPE, TRAITS, TREES = (500, 1000), 20, 200


def forest_and_glmnet() -> None:
    genotypes = panel(*SHAPE)
    X, forests, paths = genotypes.standardized, [], []
    for replicate in range(TRAITS):
        truth = trait(genotypes, replicate)
        fast, first, second = (
            score("rf", X, truth.y, trees=TREES, engine=engine, seed=3 * replicate + i)
            for i, engine in enumerate(("auto", "sklearn", "sklearn"))
        )
        areas = [auc(scores, truth.causal) for scores in (fast, first, second)]
        forests.append(
            {
                "Spearman, fast and scikit-learn": spearmanr(fast, first).statistic,
                "Spearman, two scikit-learn seeds": spearmanr(second, first).statistic,
                "AUC, fast": areas[0],
                "AUC, scikit-learn": np.mean(areas[1:]),
                "AUC difference": areas[0] - np.mean(areas[1:]),
            }
        )
        for mixing in (1.0, 0.5):
            penalty = ("lambda.1se", "lambda.min")[replicate // 4 % 2]
            options = {"seed": replicate, "mixing": mixing, "folds": 10, "penalty": penalty}
            short, full = (
                _glmnet.select(Design(X), truth.y, path=path, **options)
                for path in ("short", "full")
            )
            gap = np.abs(short.coefficients - full.coefficients).max()
            paths.append((short.penalty == full.penalty, gap, short.steps))
    summary = pd.DataFrame(forests).agg(["mean", "sem"]).T.reset_index(names="measure")
    show(f"Forests of {TREES} trees on {TRAITS} traits at {SHAPE}", summary.to_dict("records"))
    same, gaps, steps = np.transpose(paths)
    results = {"fits": len(paths), "same λ": same.sum(), "largest coefficient gap": gaps.max()}
    show("The short glmnet path against the full one", results | {"mean steps": steps.mean()})


def bart() -> None:
    genotypes, rows = panel(*SHAPE), []
    design, options = Design(genotypes.standardized), {"trees": 200, "burn_in": 100, "draws": 1000}
    for replicate in range(TRAITS):
        truth = trait(genotypes, replicate)
        ours, first, second = (
            _bart.run_chain(design, truth.y, seed=3 * replicate + i, engine=engine, **options)
            for i, engine in enumerate(("auto", "stochtree", "stochtree"))
        )
        row = {}
        for name, chain in (("ours and stochtree", ours), ("two stochtree seeds", second)):
            row[f"Spearman of split counts, {name}"] = spearmanr(
                chain.splits, first.splits
            ).statistic
            row[f"AUC difference, {name}"] = auc(chain.splits, truth.causal) - auc(
                first.splits, truth.causal
            )
            row[f"r of predictions, {name}"] = np.corrcoef(chain.fitted, first.fitted)[0, 1]
            row[f"ratio of σ, {name}"] = chain.sigma / first.sigma
        rows.append(row)
    summary = pd.DataFrame(rows).agg(["mean", "sem"]).T.sort_index().reset_index(names="measure")
    show(f"BART on {TRAITS} traits at {SHAPE}", summary.to_dict("records"))


if __name__ == "__main__":
    for part in sys.argv[1:] or ("forest_and_glmnet", "bart"):
        {"forest_and_glmnet": forest_and_glmnet, "bart": bart}[part]()
