"""Refit one trait under other noises, covariates and samples."""

from functools import partial

from goals._tables import write_tsv
from goals.cli._step import Job
from goals.cli.steps._study_data import load_trait
from goals.study._analysis import ModelSpec, Options
from goals.study._robustness import robustness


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
