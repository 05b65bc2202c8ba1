"""Compute one piece of the work that all of a design's replicates share."""

from goals.methods._factor_specs import Factor
from goals.methods._factors import factor
from goals.simulate._panel import Panel
from goals.steps._job import Job
from goals.steps.bench._replicates import as_design, stored_factors
from goals.utils._files import save_arrays


def run(job: Job) -> None:
    design = as_design(Panel.load(job.input["design"]), stored_factors(job))
    save_arrays(job.output["factor"], factor(design, Factor(**job.settings["factor"])))
