"""The local GOALS scores and Shapley values behind Figure 2."""

from goals.importance._explain import explain
from goals.importance._shapley import shapley
from goals.methods._factors import fit_process
from goals.steps._job import Job
from goals.steps._replicates import Replicates
from goals.utils._files import save_arrays


def run(job: Job) -> None:
    first = Replicates(job)[0]
    model = fit_process(first.design, first.y, **job.settings["model"])
    features = first.panel.locate(job.settings["features"])
    results = {
        "GOALS": explain(model, xi=job.settings["xi"]),
        "SHAP": shapley(model, features=features),
    }
    local = {name: result.local[features].to_numpy() for name, result in results.items()}
    save_arrays(job.output["scores"], local)
