"""Score a batch of replicates with one method, and time each fit."""

import time

import numpy as np

from goals._files import load_arrays, save_arrays
from goals.cli._step import Job
from goals.methods._design import Design
from goals.methods._registry import load_method
from goals.simulate._panel import Panel


def load_design(job: Job) -> Design:
    """The job's standardised design, with the factors that earlier jobs computed."""
    stored = zip(job.settings["factors"], job.input["factors"], strict=True)
    X = Panel.load(job.input["design"]).standardized
    return Design(X, {key: load_arrays(path) for key, path in stored})


def run(job: Job) -> None:
    method, design = load_method(job.settings["method"]), load_design(job)
    traits = load_arrays(job.input["traits"])["y"]
    scores, seconds = [], []
    for y, seed in zip(traits, job.settings["seeds"], strict=True):
        start = time.process_time()
        options = job.settings["options"]
        scores.append(method.score(design, y, seed=seed, threads=job.threads, **options))
        seconds.append(time.process_time() - start)
    save_arrays(job.output["scores"], {"scores": np.array(scores), "seconds": np.array(seconds)})
