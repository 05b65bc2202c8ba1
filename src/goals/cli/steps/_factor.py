"""Compute one piece of the work that all of a design's replicates share."""

from goals._files import save_arrays
from goals.cli._step import Job
from goals.cli.steps._fit import load_design
from goals.methods._factor_specs import Factor
from goals.methods._factors import factor


def run(job: Job) -> None:
    save_arrays(job.output["factor"], factor(load_design(job), Factor(**job.settings["factor"])))
