"""Test one chunk of variants against a trait's stored fit."""

from pathlib import Path

from goals.data._spec import DataSpec
from goals.ground._files import atomic
from goals.steps._job import Job
from goals.study._chunks import score_chunk
from goals.study._listing import read_listing
from goals.study._stored_fit import StoredFit


def run(job: Job) -> None:
    fit = StoredFit.load(Path(job.input["fit"], "fit.npz"))
    parts = [read_listing(path, *job.settings["range"]) for path in job.input["listing"]]
    table = score_chunk(fit, DataSpec(**job.settings["data"]), *parts)
    table.attrs["samples"] = len(fit.samples)
    with atomic(job.output["table"]) as scratch:
        table.to_parquet(scratch)
