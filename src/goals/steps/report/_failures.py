"""One table of the failed fits of every stage whose results are in the folder."""

from pathlib import Path

import pandas as pd

from goals.steps._failures import COLUMNS
from goals.steps._job import Job
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    lists = [path for path in map(Path, job.settings["lists"]) if path.exists()]
    parts = [pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False) for path in lists]
    table = pd.concat(parts)
    swept = [name for name in table.columns if name not in COLUMNS]
    write_tsv(job.output["table"], table[[*COLUMNS[:2], *swept, *COLUMNS[2:]]])
