"""Fit a Gaussian process to each trait of a batch, and store what a stage measures on it."""

from collections.abc import Callable

import numpy as np

from goals.ground._files import load_arrays, save_arrays
from goals.ground._types import Array, Arrays
from goals.methods._design import Design
from goals.methods._factors import fit_process
from goals.models._gaussian_process import GaussianProcess
from goals.steps._job import Job


def measure_each(
    job: Job, design: Design, measure: Callable[[GaussianProcess, Array, int], Arrays]
) -> None:
    traits = zip(load_arrays(job.input["traits"])["y"], job.settings["seeds"], strict=True)
    found = [
        measure(fit_process(design, y, **job.settings["model"]), y, seed) for y, seed in traits
    ]
    save_arrays(
        job.output["scores"], {name: np.array([f[name] for f in found]) for name in found[0]}
    )
