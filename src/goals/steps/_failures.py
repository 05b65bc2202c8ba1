"""A stage's failed fits, as rows for tables/failures.tsv."""

import numpy as np
import pandas as pd

from goals.pipeline._batches import replicates_of
from goals.steps._batches import with_swept_columns
from goals.steps._job import Job
from goals.utils._tables import write_tsv
from goals.utils._types import Array

COLUMNS = ["stage", "scenario", "method", "replicate", "cause", "fatal", "file", "log"]
# By the folder of a stage's results: the rule that fills it, and whose logs have the tracebacks.
RULES = {"scores": "fit", "local_scores": "local_fit"}


class Failures:
    def __init__(self, job: Job, folder: str) -> None:
        self.job = job
        self.folder = folder
        self.rows: list[tuple[object, ...]] = []

    def add(self, scenario: str, method: str, causes: Array, fatal: Array) -> None:
        """`causes` has an entry a replicate, which is empty where the fit is sound."""
        settings = self.job.settings
        batches = {r: b for b in settings["batches"][scenario] for r in replicates_of(b)}
        for index in np.flatnonzero(causes != "").tolist():
            name = f"{scenario}/{method}/{batches[index + 1]}"
            files = f"{self.folder}/{name}.npz", f"logs/{RULES[self.folder]}/{name}.log"
            failure = causes[index], "yes" if fatal[index] else "no"
            self.rows.append((settings["stage"], scenario, method, index + 1, *failure, *files))

    def write(self) -> None:
        table = pd.DataFrame(self.rows, columns=COLUMNS)
        write_tsv(self.job.output["failures"], with_swept_columns(self.job, table))
