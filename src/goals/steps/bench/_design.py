"""Build a design and its principal components."""

from importlib import import_module

import numpy as np

from goals.steps._job import Job


def run(job: Job) -> None:
    build = getattr(import_module(job.settings["module"]), job.settings["kind"])
    panel = build(np.random.default_rng(job.settings["seed"]), **job.settings["options"])
    panel.save(job.output["design"])
