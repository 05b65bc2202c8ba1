"""One compared method on one trait."""

import time
from importlib import import_module

import numpy as np
import pandas as pd

from goals.ground._tables import write_tsv
from goals.methods._design import Design
from goals.steps._job import Job
from goals.steps.studies._data import load_trait
from goals.study._data import adjusted_target, encoded


def run(job: Job) -> None:
    data = load_trait(job, job.settings["adjust"])
    start, (source, encoding) = time.process_time(), encoded(data)
    per_column = import_module(job.settings["module"]).score(
        Design(np.ascontiguousarray(source.take(slice(None)))),
        adjusted_target(data),
        seed=job.settings["seed"],
        threads=job.threads,
        **job.settings["options"],
    )
    print(f"The fit took {time.process_time() - start:.1f} CPU seconds.")
    # A categorical feature scores as its best level.
    scores = np.maximum.reduceat(per_column, encoding.starts[:-1])
    write_tsv(job.output["scores"], pd.DataFrame({"feature": encoding.names, "score": scores}))
