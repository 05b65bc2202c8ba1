"""Draw a stage's figure, from its replicates' values alone."""

from importlib import import_module
from pathlib import Path

from goals.plots.stages._parts import Shown, save_parts
from goals.steps._job import Job
from goals.steps.bench._tables import labelled
from goals.utils._files import link_or_copy
from goals.utils._tables import read_parquet


def run(job: Job) -> None:
    settings = job.settings
    replicates = read_parquet(job.input["replicates"])
    tables = import_module(settings["measures"]).tables(replicates, settings["shown"]["options"])
    tables = {kind: labelled(table, settings["columns"]) for kind, table in tables.items()}
    shown = Shown(**settings["shown"], tables=tables, replicates=replicates)
    parts = [] if replicates["failed"].all() else import_module(settings["figure"]).parts(shown)
    save_parts(parts, job.output["png"], job.output["pdf"])
    for kind in ("png", "pdf"):
        if copy := job.output.get(f"{kind}_copy"):
            link_or_copy(Path(job.output[kind]), copy)
