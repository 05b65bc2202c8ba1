"""Run every significance test on a batch of simulated traits."""

from goals.ground._types import Array, Arrays
from goals.importance._explain import explain
from goals.methods import _scanone
from goals.models._gaussian_process import GaussianProcess
from goals.simulate._panel import Panel
from goals.steps._design import load_design
from goals.steps._each_trait import measure_each
from goals.steps._job import Job


def run(job: Job) -> None:
    design, settings = load_design(job), job.settings
    chromosomes = Panel.load(job.input["design"]).chromosome

    def measure(model: GaussianProcess, y: Array, seed: int) -> Arrays:
        options = {"xi": settings["xi"], "uncertainty": True, "local": False}
        result = explain(model, **options, chromosomes=chromosomes if len(chromosomes) else None)
        background = explain(model, **options, test="background").table.sort_index()
        table = result.table.sort_index()
        limits = result.thresholds(
            settings["level"], permutations=settings["permutations"], seed=seed
        )
        return {
            "goals_z": table["p"].to_numpy(),
            "goals_z_background": background["p"].to_numpy(),
            "goals_mean_max_t": table["mean"].abs().to_numpy() > limits["mean"],
            "goals_rms_max_t": table["rms"].to_numpy() > limits["rms"],
            "scanone": 10 ** -_scanone.score(design, y, seed=seed, threads=job.threads),
        }

    measure_each(job, design, measure)
