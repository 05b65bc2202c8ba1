"""Areas, paired differences and curves of learnt weights and the methods beside them."""

import pandas as pd

from goals.evaluate._summaries import paired_differences, summarise
from goals.steps._batches import with_swept_columns
from goals.steps._compared import compare
from goals.steps._job import Job
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    comparison = compare(job)
    tables = {
        "auc": summarise(comparison.replicates),
        "differences": paired_differences(comparison.replicates, job.settings["reference"]),
        "curves": pd.concat([comparison.roc, comparison.precision]),
    }
    for name, table in tables.items():
        write_tsv(job.output[name], with_swept_columns(job, table), digits=6)
