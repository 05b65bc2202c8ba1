"""Run every significance test on a batch of simulated traits."""

from goals.importance._explain import explain
from goals.methods.adapters import _scanone
from goals.models._gaussian_process import GaussianProcess
from goals.steps._each_trait import measure_each
from goals.steps._job import Job
from goals.steps._replicates import Replicate, Replicates
from goals.utils._types import Arrays

FEW_FEATURES = 100  # up to here, even genotypes without chromosomes are tested as a table


def run(job: Job) -> None:
    settings = job.settings

    def measure(model: GaussianProcess, replicate: Replicate) -> Arrays:
        # In a table a cause may have no average effect, and only p_any can find it.
        chromosomes = replicate.panel.chromosome if len(replicate.panel.chromosome) else None
        few = chromosomes is None and replicate.panel.values.shape[1] <= FEW_FEATURES
        whole = few or not settings["papers_world"]
        options = {"xi": settings["xi"], "uncertainty": True, "local": False}
        result = explain(model, **options, chromosomes=chromosomes, interaction_tests=whole)
        table = result.table.sort_index()
        found = {"goals_z": table["p"].to_numpy()}
        if whole:
            found["goals_any"] = table["p_any"].to_numpy()
            found["goals_interaction"] = table["p_interaction"].to_numpy()
        if not settings["dependence"]:  # which rules out permutations
            background = explain(model, **options, test="background").table.sort_index()
            limits = result.thresholds(
                settings["level"], permutations=settings["permutations"], seed=replicate.seed
            )
            found["goals_z_background"] = background["p"].to_numpy()
            found["goals_mean_max_t"] = table["mean"].abs().to_numpy() > limits["mean"]
            found["goals_rms_max_t"] = table["rms"].to_numpy() > limits["rms"]
        scanone = _scanone.score(replicate.design, replicate.y, seed=replicate.seed, threads=1)
        return found | {"scanone": 10**-scanone}

    measure_each(job, Replicates(job), measure)
