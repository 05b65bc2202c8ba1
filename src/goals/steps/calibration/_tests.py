"""Run every significance test on a batch of simulated traits."""

from goals.importance._explain import explain
from goals.methods.adapters import _scanone
from goals.models._gaussian_process import GaussianProcess
from goals.steps._each_trait import measure_each
from goals.steps._job import Job
from goals.steps._replicates import Replicate, Replicates
from goals.utils._types import Arrays


def run(job: Job) -> None:
    settings = job.settings
    # Beyond sums and products, a cause may have no average effect, and only p_any can find it.
    with_any = not settings["papers_world"]

    def measure(model: GaussianProcess, replicate: Replicate) -> Arrays:
        options = {"xi": settings["xi"], "uncertainty": True, "local": False}
        chromosomes = replicate.panel.chromosome if len(replicate.panel.chromosome) else None
        result = explain(model, **options, chromosomes=chromosomes, interaction_tests=with_any)
        background = explain(model, **options, test="background").table.sort_index()
        table = result.table.sort_index()
        limits = result.thresholds(
            settings["level"], permutations=settings["permutations"], seed=replicate.seed
        )
        scanone = _scanone.score(replicate.design, replicate.y, seed=replicate.seed, threads=1)
        return {
            "goals_z": table["p"].to_numpy(),
            **({"goals_any": table["p_any"].to_numpy()} if with_any else {}),
            "goals_z_background": background["p"].to_numpy(),
            "goals_mean_max_t": table["mean"].abs().to_numpy() > limits["mean"],
            "goals_rms_max_t": table["rms"].to_numpy() > limits["rms"],
            "scanone": 10**-scanone,
        }

    measure_each(job, Replicates(job), measure)
