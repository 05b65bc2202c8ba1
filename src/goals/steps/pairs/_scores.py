"""Score pairs of features for a batch of simulated traits."""

from goals.importance._interactions import interactions
from goals.models._gaussian_process import GaussianProcess
from goals.steps._each_trait import measure_each
from goals.steps._job import Job
from goals.steps._replicates import Replicate, Replicates
from goals.utils._types import Arrays


def run(job: Job) -> None:
    def measure(model: GaussianProcess, replicate: Replicate) -> Arrays:
        table = interactions(model, xi=job.settings["xi"], top=job.settings["top"])
        return {"pairs": table[["first", "second"]].to_numpy(), "scores": table["score"].to_numpy()}

    measure_each(job, Replicates(job), measure)
