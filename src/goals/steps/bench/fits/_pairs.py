"""The pair scores of GOALS, strongest first."""

from goals.importance._interactions import interactions
from goals.methods._factors import fit_process
from goals.steps.bench._replicates import Replicate
from goals.utils._types import Arrays, Settings


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    model = fit_process(replicate.design, replicate.y, **settings["model"])
    table = interactions(model, xi=settings["xi"], top=settings["top"])
    ranked = table[["first", "second"]].to_numpy(int)
    return {"ranked": ranked, "pair_scores": table["score"].to_numpy()}
