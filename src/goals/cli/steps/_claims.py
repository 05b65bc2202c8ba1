"""The table of the paper's claims, each with this run's number and verdict."""

from pathlib import Path

import pandas as pd

from goals._tables import write_tsv
from goals.cli._step import Job
from goals.evaluate._claims import judge_claims


def run(job: Job) -> None:
    tables = {
        Path(path).stem: pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
        for path in job.input["tables"]
    }
    write_tsv(job.output["table"], judge_claims(job.settings["claims"], tables), digits=4)
