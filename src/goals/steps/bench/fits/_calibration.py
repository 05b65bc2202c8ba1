"""Every test of a feature's effect, on one fit."""

import numpy as np

from goals.importance._explain import explain
from goals.methods._factors import fit_for_tests
from goals.methods.adapters import _scanone
from goals.steps.bench._replicates import Replicate
from goals.utils._types import Arrays, Settings

FEW_FEATURES = 100  # up to here, even genotypes without chromosomes are tested as a table


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    model = fit_for_tests(replicate.design, replicate.y, **settings["model"])
    chromosomes = replicate.design.chromosomes
    # In a table a cause may have no average effect, and only p_any can find it.
    few = chromosomes is None and replicate.panel.values.shape[1] <= FEW_FEATURES
    whole = few or not settings["papers_world"]
    options = {"xi": settings["xi"], "uncertainty": True, "local": False}
    result = explain(model, **options, chromosomes=chromosomes, interaction_tests=whole)
    table = result.table.sort_index()
    found = {"goals_z/p": table["p"]}
    if whole:
        found["goals_any/p"] = table["p_any"]
        found["goals_interaction/p"] = table["p_interaction"]
        found["goals_interaction/of_interactions"] = True
    if not settings["dependence"]:  # which rules out permutations
        background = explain(model, **options, test="background").table.sort_index()
        limits = result.thresholds(
            settings["level"], permutations=settings["permutations"], seed=replicate.seed
        )
        found["goals_z_background/p"] = background["p"]
        found["goals_mean_max_t/selected"] = table["mean"].abs() > limits["mean"]
        found["goals_rms_max_t/selected"] = table["rms"] > limits["rms"]
    found["scanone/p"] = _scanone.result(replicate.design, replicate.y)["p"]
    return {name: np.asarray(values, dtype=float) for name, values in found.items()}
