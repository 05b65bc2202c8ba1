"""Score pairs of features for a batch of simulated traits."""

from goals.ground._types import Array, Arrays
from goals.importance._interactions import interactions
from goals.models._gaussian_process import GaussianProcess
from goals.steps._design import load_design
from goals.steps._each_trait import measure_each
from goals.steps._job import Job


def run(job: Job) -> None:
    def measure(model: GaussianProcess, y: Array, seed: int) -> Arrays:
        table = interactions(model, xi=job.settings["xi"], top=job.settings["top"])
        return {"pairs": table[["first", "second"]].to_numpy(), "scores": table["score"].to_numpy()}

    measure_each(job, load_design(job), measure)
