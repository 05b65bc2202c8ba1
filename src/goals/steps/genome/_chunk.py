"""Test one chunk of variants against each trait's stored fit."""

from pathlib import Path

from goals.data._spec import DataSpec
from goals.steps._job import Job
from goals.study.analysis._chunks import score_chunk
from goals.study.analysis._stored_fit import StoredFit
from goals.study.writing._listing import read_listing
from goals.utils._files import atomic


def run(job: Job) -> None:
    folders = zip(job.settings["traits"], job.input["fits"], strict=True)
    fits = {trait: StoredFit.load(Path(folder, "fit.npz")) for trait, folder in folders}
    parts = [read_listing(path, *job.settings["range"]) for path in job.input["listing"]]
    table = score_chunk(fits, DataSpec(**job.settings["data"]), *parts)
    table.attrs["samples"] = {trait: len(fit.samples) for trait, fit in fits.items()}
    with atomic(job.output["table"]) as scratch:
        table.to_parquet(scratch)
