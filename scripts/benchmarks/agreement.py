"""Do the fast forest and the short glmnet path give what the stock ones do? Nothing is timed."""

import numpy as np
import pandas as pd
from benchmarks.common import panel, show, trait
from scipy.stats import spearmanr

from goals.evaluate._roc import auc
from goals.methods import _glmnet, score
from goals.methods._design import Design

SHAPE, TRAITS, TREES = (500, 1000), 20, 200


def main() -> None:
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


if __name__ == "__main__":
    main()
