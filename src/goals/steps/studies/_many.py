"""All of a study's traits in one job."""

import logging
from pathlib import Path

from goals.steps._job import Job
from goals.steps.studies._data import load_trait
from goals.study.analysis._fit import ModelSpec, Options
from goals.study.writing._folder import replacing
from goals.study.writing._traits_tables import write_traits


def run(job: Job) -> None:
    model = ModelSpec(**job.settings["model"])
    data = load_trait(job, model.adjust)
    with replacing(Path(job.output["folder"])) as folder:
        write_traits(data, model, Options(**job.settings["options"]), folder)
    logging.getLogger(__name__).info(data.log.text())
