"""Score a batch of replicates with one method, and time each fit."""

import time
from importlib import import_module

import numpy as np

from goals.ground._files import load_arrays, save_arrays
from goals.steps._design import load_design
from goals.steps._job import Job


def run(job: Job) -> None:
    method, design = import_module(job.settings["module"]), load_design(job)
    traits = load_arrays(job.input["traits"])["y"]
    scores, seconds = [], []
    for y, seed in zip(traits, job.settings["seeds"], strict=True):
        start = time.process_time()
        options = job.settings["options"]
        scores.append(method.score(design, y, seed=seed, threads=job.threads, **options))
        seconds.append(time.process_time() - start)
    save_arrays(job.output["scores"], {"scores": np.array(scores), "seconds": np.array(seconds)})
