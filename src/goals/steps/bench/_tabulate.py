"""Measure a stage's fits, and write its replicates' values, its tables and its failures."""

from importlib import import_module

import pandas as pd
import yaml

from goals.steps._job import Job
from goals.steps.bench._measure import measured
from goals.steps.bench._tables import labelled, write_tables
from goals.utils._files import FORMAT_VERSION, write_text
from goals.utils._tables import write_parquet, write_tsv
from goals.utils._types import Settings

FAILURE_COLUMNS = ["stage", "scenario", "method", "replicate", "cause", "fatal", "file", "log"]


def run(job: Job) -> None:
    settings = job.settings
    replicates = measured(settings)
    write_parquet(job.output["replicates"], replicates)
    tables = import_module(settings["measures"]).tables(replicates, settings["options"])
    write_tables(tables, settings, f"{settings['results']}/tables")
    write_tsv(job.output["failures"], failures(replicates, settings))
    text = yaml.safe_dump(settings["described"], sort_keys=False, allow_unicode=True)
    write_text(job.output["settings"], f"# Format version {FORMAT_VERSION}\n{text}")


def failures(replicates: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    failed = replicates[replicates["failed"] == 1].drop_duplicates(["file", "replicate"])
    failed = failed.assign(
        stage=settings["stage"],
        fatal=failed["fatal"].map({True: "yes", False: "no"}),
        log=failed["file"].str.replace(r"(.*?)/(.*)\.npz", r"logs/fit/\2.\1.log", regex=True),
    )
    return labelled(failed[FAILURE_COLUMNS], settings["columns"])
