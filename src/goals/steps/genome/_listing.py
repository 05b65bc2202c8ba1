"""List a scanned file's variants, once for all its chunks and traits."""

from goals.data._spec import DataSpec
from goals.steps._job import Job
from goals.study.writing._listing import write_listing


def run(job: Job) -> None:
    write_listing(DataSpec(path=job.settings["path"]), job.output["listing"])
