"""ROC curves, areas, paired differences, times and each feature's rank, for the comparison."""

import pandas as pd

from goals.evaluate._summaries import paired_differences, summarise
from goals.steps._batches import with_swept_columns
from goals.steps._compared import compare
from goals.steps._job import Job
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    comparison = compare(job)
    reference = job.settings["reference"]
    tables = {
        "auc": summarise(comparison.replicates),
        "auc_differences": paired_differences(comparison.replicates, reference),
        "auc_replicates": comparison.replicates.drop(columns="cpu_seconds"),
        "roc": comparison.roc,
        "feature_ranks": comparison.ranks,
    }
    for name, table in tables.items():
        write_tsv(job.output[name], with_swept_columns(job, table), digits=6)
    write_tsv(job.output["timings"], _timings(comparison.replicates, reference), digits=6)


def _timings(replicates: pd.DataFrame, reference: str) -> pd.DataFrame:
    by_method = replicates.groupby("method", sort=False)
    # The median, because a job's first fit also pays for its imports.
    median = by_method["cpu_seconds"].median()
    columns = {
        "median_cpu_seconds": median,
        "fits": by_method["cpu_seconds"].count(),
        "reference": reference,
        "relative_time": median / median[reference],
        "failed": by_method["failed"].sum(),
    }
    return pd.DataFrame(columns).reset_index()
