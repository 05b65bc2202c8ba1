"""Figure 1's scores, each with its null line: RATE by both projections, and GOALS."""

import numpy as np

from goals.importance._explain import explain
from goals.importance._rate import rate
from goals.methods._factors import fit_process
from goals.steps.bench._replicates import Replicate
from goals.utils._types import Arrays, Settings


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    model = fit_process(replicate.design, replicate.y, **settings["model"])
    table = explain(model, xi=settings["xi"], local=False).table
    scores = {
        "rate": rate(model)["rate"],
        "rate_covariance": rate(model, projection="covariance")["rate"],
        "goals_mean": table["mean"],
        "goals_rms": table["rms"],
    }
    lines = {"rate": 1 / len(table), "rate_covariance": 1 / len(table), "goals_mean": 0.0}
    found = {f"{name}/scores": values.sort_index().to_numpy() for name, values in scores.items()}
    return found | {f"{name}/line": np.array(line) for name, line in lines.items()}
