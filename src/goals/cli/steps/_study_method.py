"""One compared method on one trait."""

import time

import numpy as np
import pandas as pd

from goals._tables import write_tsv
from goals.cli._step import Job
from goals.cli.steps._study_data import load_trait
from goals.importance._rate import rate
from goals.methods._design import Design
from goals.methods._registry import load_method
from goals.study._analysis import Fit, ModelSpec, adjusted_target


def run(job: Job) -> None:
    model, options = ModelSpec(**job.settings["model"]), job.settings["options"]
    is_rate = job.settings["method"] == "rate"
    data = load_trait(job, model.adjust, dense=0 if is_rate else 6)
    start = time.process_time()
    if is_rate:  # on the very model that GOALS explains
        scores = rate(Fit(data, model).model, projection=options["projection"])["rate"]
    else:
        source, encoding = data.encoded()
        per_column = load_method(job.settings["method"]).score(
            Design(np.ascontiguousarray(source.take(slice(None)))),
            adjusted_target(data),
            seed=job.settings["seed"],
            threads=job.threads,
            **options,
        )
        # A categorical feature scores as its best level.
        scores = pd.Series(np.maximum.reduceat(per_column, encoding.starts[:-1]), encoding.names)
    print(f"The fit took {time.process_time() - start:.1f} CPU seconds.")
    table = pd.DataFrame({"feature": data.X.columns, "score": scores[data.X.columns].to_numpy()})
    write_tsv(job.output["scores"], table)
