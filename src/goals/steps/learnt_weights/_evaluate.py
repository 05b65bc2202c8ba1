"""Areas, paired differences and curves of learnt weights and the methods beside them."""

import pandas as pd

from goals.evaluate._summaries import paired_differences, summarise
from goals.ground._tables import write_tsv
from goals.steps._compared import compare
from goals.steps._job import Job


def run(job: Job) -> None:
    replicates, *curves = compare(job)
    tables = {
        "auc": summarise(replicates),
        "differences": paired_differences(replicates, job.settings["reference"]),
        "curves": pd.concat(curves),
    }
    for name, table in tables.items():
        write_tsv(job.output[name], table, digits=6)
