"""The proof of concept's scores: RATE by both projections, and the GOALS mean and rms."""

from goals.importance._explain import explain
from goals.importance._rate import rate
from goals.models._gaussian_process import GaussianProcess
from goals.steps._each_trait import measure_each
from goals.steps._job import Job
from goals.steps._replicates import Replicate, Replicates
from goals.utils._types import Arrays


def run(job: Job) -> None:
    def measure(model: GaussianProcess, replicate: Replicate) -> Arrays:
        table = explain(model, xi=job.settings["xi"], local=False).table
        scores = {
            "rate": rate(model)["rate"],
            "rate_covariance": rate(model, projection="covariance")["rate"],
            "goals_mean": table["mean"],
            "goals_rms": table["rms"],
        }
        return {name: values.sort_index().to_numpy() for name, values in scores.items()}

    measure_each(job, Replicates(job), measure)
