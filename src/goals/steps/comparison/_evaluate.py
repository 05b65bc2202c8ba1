"""ROC curves, areas, paired differences and times for the comparison."""

import numpy as np

from goals.evaluate._summaries import paired_differences, summarise
from goals.ground._tables import write_tsv
from goals.steps._compared import compare
from goals.steps._job import Job


def run(job: Job) -> None:
    replicates, roc, _ = compare(job)
    # The median, because a job's first fit also pays for its imports.
    times = replicates.groupby("method", sort=False)["cpu_seconds"].agg(["median", "size"])
    times.columns = ["median_cpu_seconds", "fits"]
    reference, median = job.settings["reference"], times["median_cpu_seconds"]
    times = times.assign(reference=reference, relative_time=median / median.get(reference, np.nan))
    tables = {
        "auc": summarise(replicates),
        "auc_differences": paired_differences(replicates, reference),
        "auc_replicates": replicates.drop(columns="cpu_seconds"),
        "roc": roc,
        "timings": times.reset_index(),
    }
    for name, table in tables.items():
        write_tsv(job.output[name], table, digits=6)
