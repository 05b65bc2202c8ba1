"""Fail the run if a built-in method crashed. By now the other methods have their tables."""

from pathlib import Path

from goals.steps._job import Job
from goals.utils._errors import InputError
from goals.utils._files import write_text
from goals.utils._tables import read_tsv


def run(job: Job) -> None:
    results = Path(job.settings["results"])
    failures = read_tsv(results / "tables/failures.tsv", "stage", "method", "cause", "fatal")
    crashes = failures[
        (failures["fatal"] == "yes") & failures["stage"].isin(job.settings["stages"])
    ]
    if crashes.empty:
        write_text(job.output["checked"], "No built-in method crashed.\n")
        return
    for name in crashes["file"].unique():  # so that the next run tries these fits again
        (results / name).unlink(missing_ok=True)
    first = crashes.iloc[0]
    raise InputError(
        f"The built-in method behind {', '.join(map(repr, crashes['method'].unique()))} crashed in "
        f"{len(crashes)} fit(s): {first['cause']}\n"
        f"The traceback is in {results / first['log']}\n"
        f"The other methods' tables and figures are made."
    )
