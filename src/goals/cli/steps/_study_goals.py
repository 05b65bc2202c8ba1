"""GOALS on one trait under one model: the folder that `goals explain` would write."""

import logging
from pathlib import Path

from goals.cli._step import Job
from goals.cli.steps._study_data import load_trait
from goals.study._analysis import ModelSpec, Options, analyse
from goals.study._folder import replacing
from goals.study._output import write_analysis


def run(job: Job) -> None:
    model, options = ModelSpec(**job.settings["model"]), Options(**job.settings["options"])
    data = load_trait(job, model.adjust, dense=4 * bool(options.all_local or model.estimator))
    analysis = analyse(data, model, options)
    with replacing(Path(job.output["folder"])) as folder:
        write_analysis(analysis, folder)
    logging.getLogger(__name__).info(data.log.text())
