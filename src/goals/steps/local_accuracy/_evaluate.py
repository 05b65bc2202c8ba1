"""The tables of local accuracy: each replicate's measures, and their means."""

import pandas as pd

from goals.evaluate._local_accuracy import MEASURES
from goals.evaluate._summaries import KEYS, leading, means_and_errors
from goals.steps._batches import load_batches, with_swept_columns
from goals.steps._failures import Failures
from goals.steps._job import Job
from goals.utils._tables import write_tsv

FIRST_COLUMNS = [*KEYS, "error", "error_se", "coverage", "mean_coverage", "width", "replicates"]


def run(job: Job) -> None:
    parts = []
    failures = Failures(job, "local_scores")
    for scenario in job.settings["scenarios"]:
        for method in job.settings["methods"]:
            fits = load_batches(job, "local_scores", scenario, method)
            failures.add(scenario, method, fits["failure"], fits["fatal"])
            keys = {"scenario": scenario, "method": method}
            keys["replicate"] = range(1, len(fits["failure"]) + 1)
            failed = {"failed": (fits["failure"] != "").astype(int)}
            parts.append(pd.DataFrame(keys | {name: fits[name] for name in MEASURES} | failed))
    failures.write()
    replicates = pd.concat(parts, ignore_index=True)
    summary = means_and_errors(replicates, MEASURES)
    summary["leading"] = leading(replicates.assign(error=-replicates["error"]), "error")
    summary = summary[[*FIRST_COLUMNS, *summary.columns.drop(FIRST_COLUMNS)]]
    write_tsv(job.output["table"], with_swept_columns(job, summary), digits=6)
    write_tsv(job.output["replicates"], with_swept_columns(job, replicates), digits=6)
