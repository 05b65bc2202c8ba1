"""Fit a Gaussian process to each trait of a batch, and store what a stage measures on it."""

from collections.abc import Callable

import numpy as np

from goals.methods._factors import fit_process
from goals.models._gaussian_process import GaussianProcess
from goals.models._posterior import posterior_of
from goals.models._sampling import dependence_of
from goals.steps._job import Job
from goals.steps._replicates import Replicate, Replicates
from goals.utils._files import save_arrays
from goals.utils._types import Arrays


def measure_each(
    job: Job, replicates: Replicates, measure: Callable[[GaussianProcess, Replicate], Arrays]
) -> None:
    found = [measure(_fitted(job, replicate), replicate) for replicate in replicates]
    arrays = {name: np.array([measures[name] for measures in found]) for name in found[0]}
    save_arrays(job.output["scores"], arrays)


def _fitted(job: Job, replicate: Replicate) -> GaussianProcess:
    """Its tests know what a user would tell them: the gaps, the clusters and the time."""
    model = fit_process(replicate.design, replicate.y, **job.settings["model"])
    told = job.settings["dependence"]
    rows = len(replicate.y)
    sampling = posterior_of(model).sampling
    sampling.gaps = replicate.design.gaps
    sampling.dependence = dependence_of(
        replicate.panel.population if "clusters" in told else None,
        np.arange(rows) if "time" in told else None,
        rows,
    )
    return model
