"""Load a simulated stage's design."""

from goals.ground._files import load_arrays
from goals.methods._design import Design
from goals.simulate._panel import Panel
from goals.steps._job import Job


def load_design(job: Job) -> Design:
    """The job's standardised design, with the factors that earlier jobs computed."""
    stored = zip(job.settings["factors"], job.input["factors"], strict=True)
    X = Panel.load(job.input["design"]).standardized
    return Design(X, {key: load_arrays(path) for key, path in stored})
