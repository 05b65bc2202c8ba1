"""The table of the paper's claims, each with this run's number and verdict."""

from pathlib import Path

import pandas as pd

from goals.evaluate._claims import judge_claims
from goals.steps._job import Job
from goals.utils._tables import write_latex, write_tsv


def run(job: Job) -> None:
    tables = {
        Path(path).stem: pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
        for path in job.input["tables"]
    }
    verdicts = judge_claims(job.settings["claims"], tables, job.settings["small_tables"])
    write_tsv(job.output["table"], verdicts, digits=4)
    write_latex(job.output["latex"], verdicts[["claim", "value", "holds_if", "verdict"]])
