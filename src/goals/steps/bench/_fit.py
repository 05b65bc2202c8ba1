"""Fit a batch of replicates, and store each fit's result, time and failure."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from goals.steps._isolated import isolated_fits
from goals.steps._job import Job
from goals.steps.bench._replicates import Replicates
from goals.utils._files import load_arrays, save_arrays
from goals.utils._types import Arrays


def run(job: Job) -> None:
    """Each array has a row for each replicate. `given` says which of the `parts` a fit gave."""
    count, features = load_arrays(job.input["traits"])["causal"].shape
    outcomes = isolated_fits(job, _prepare, count)
    fitter = import_module(job.settings["fitter"])
    blanks = fitter.blanks(features) if hasattr(fitter, "blanks") else {}
    for outcome in outcomes:
        for name, values in outcome.results.items():
            blank = np.nan if values.dtype.kind == "f" else 0
            blanks.setdefault(name, np.full_like(values, blank))
    arrays = {
        name: np.array([outcome.results.get(name, blank) for outcome in outcomes])
        for name, blank in blanks.items()
    }
    about = {
        "parts": np.array(list(blanks), dtype=str),
        "given": np.array([[name in outcome.results for name in blanks] for outcome in outcomes]),
        "seconds": np.array([outcome.seconds for outcome in outcomes]),
        "failure": np.array([outcome.cause for outcome in outcomes]),
        "fatal": np.array([each.crashed and job.settings["built_in"] for each in outcomes]),
    }
    save_arrays(job.output["fits"], arrays | about)


def _prepare(job: Job) -> Callable[[int], Arrays]:
    fit = import_module(job.settings["fitter"]).fit
    replicates = Replicates(job)
    replicates[0]  # loads the shared design, which is no part of the first fit's time
    return lambda index: fit(replicates[index], job.settings | {"threads": job.threads})
