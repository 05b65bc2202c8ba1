"""Score a batch of replicates with one method, and time each fit."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from goals.steps._isolated import isolated_fits, outcome_arrays
from goals.steps._job import Job
from goals.steps._replicates import Replicates
from goals.utils._files import load_arrays, save_arrays
from goals.utils._types import Arrays


def run(job: Job) -> None:
    replicates, features = load_arrays(job.input["traits"])["causal"].shape
    outcomes = isolated_fits(job, _prepare, replicates)
    blanks = {"scores": np.full(features, np.nan)}
    save_arrays(job.output["scores"], outcome_arrays(job, outcomes, blanks))


def _prepare(job: Job) -> Callable[[int], Arrays]:
    method = import_module(job.settings["module"])
    replicates = Replicates(job)
    replicates[0]  # loads the shared design, which is no part of the first fit's time

    def fit(index: int) -> Arrays:
        replicate = replicates[index]
        options = job.settings["options"] | {"seed": replicate.seed, "threads": job.threads}
        return {"scores": method.score(replicate.design, replicate.y, **options)}

    return fit
