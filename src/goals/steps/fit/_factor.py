"""Compute one piece of the work that all of a design's replicates share."""

from goals.ground._files import save_arrays
from goals.methods._factor_specs import Factor
from goals.methods._factors import factor
from goals.steps._design import load_design
from goals.steps._job import Job


def run(job: Job) -> None:
    save_arrays(job.output["factor"], factor(load_design(job), Factor(**job.settings["factor"])))
