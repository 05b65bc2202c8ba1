"""Refit one trait under other noises, covariates and samples."""

from functools import partial

from goals.steps._job import Job
from goals.steps.studies._data import load_trait
from goals.study.analysis._fit import ModelSpec, Options
from goals.study.analysis._robustness import robustness
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    settings = job.settings
    table = robustness(
        partial(load_trait, job),
        {name: ModelSpec(**model) for name, model in settings["models"].items()},
        settings["noises"],
        Options(**settings["options"]),
        has_covariates=bool(settings["roles"]["covariates"] or "covariates" in settings["data"]),
    )
    write_tsv(job.output["table"], table, digits=6)
