"""The local GOALS scores and Shapley values behind Figure 2, as features × rows."""

import numpy as np

from goals.importance._explain import explain
from goals.importance._shapley import shapley
from goals.methods._factors import fit_process
from goals.steps.bench._replicates import Replicate, trait_of
from goals.utils._types import Arrays, Settings


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    if replicate.index:  # another stage may have the same scenario in larger batches
        return {}
    panel = replicate.panel
    model = fit_process(replicate.design, replicate.y, **settings["model"])
    features = panel.locate(settings["features"])
    limited = settings["scenario"].get("subpopulation") or {"features": [], "population": 1}
    members = panel.population == limited["population"]
    in_all = ~np.isin(features, panel.locate(limited["features"]))
    causal = trait_of(settings, panel, replicate.index).causal[features]
    shared = {
        "features": panel.names[features],
        "members": members,
        "affected": causal[:, None] & (members | in_all[:, None]),
    }
    results = {
        "goals": explain(model, xi=settings["xi"]),
        "shap": shapley(model, features=features),
    }
    return {
        f"{name}/{part}": values
        for name, result in results.items()
        for part, values in (shared | {"local": result.local[features].to_numpy().T}).items()
    }
