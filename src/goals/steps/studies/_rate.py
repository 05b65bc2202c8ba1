"""Put the RATE scores of the first model's fit beside those of the other methods."""

from pathlib import Path

from goals.steps._job import Job
from goals.utils._files import link_or_copy


def run(job: Job) -> None:
    source = Path(job.input["fit"], f"rate_{job.settings['projection']}.tsv")
    link_or_copy(source, job.output["scores"])
