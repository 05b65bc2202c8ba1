"""Test one chunk of variants against a trait's stored fit."""

from pathlib import Path

from goals.data._spec import DataSpec
from goals.ground._files import atomic
from goals.steps._job import Job
from goals.study._chunks import score_chunk
from goals.study._stored_fit import StoredFit


def run(job: Job) -> None:
    fit = StoredFit.load(Path(job.input["fit"], "fit.npz"))
    table = score_chunk(fit, DataSpec(**job.settings["data"]), slice(*job.settings["range"]))
    table.attrs["samples"] = len(fit.samples)
    with atomic(job.output["table"]) as scratch:
        table.to_parquet(scratch)
