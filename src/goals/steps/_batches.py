"""Read a stage's batches back as one array per name, replicates first."""

import numpy as np

from goals.ground._files import load_arrays
from goals.ground._types import Arrays
from goals.steps._job import Job


def load_batches(job: Job, folder: str, scenario: str, method: str = "") -> Arrays:
    settings = job.settings
    place = f"{settings['results']}/{folder}/{scenario}/{method}"
    parts = [load_arrays(f"{place}/{batch}.npz") for batch in settings["batches"][scenario]]
    return {
        name: np.concatenate([part[name] for part in parts])[: settings["replicates"]]
        for name in parts[0]
    }
