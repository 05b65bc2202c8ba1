"""The local GOALS scores and Shapley values behind Figure 2."""

from goals.ground._files import load_arrays, save_arrays
from goals.importance._explain import explain
from goals.importance._shapley import shapley
from goals.methods._factors import fit_process
from goals.simulate._panel import Panel
from goals.simulate._traits import locate_features
from goals.steps._design import load_design
from goals.steps._job import Job


def run(job: Job) -> None:
    y = load_arrays(job.input["traits"])["y"][0]
    model = fit_process(load_design(job), y, **job.settings["model"])
    features = locate_features(Panel.load(job.input["design"]), job.settings["features"])
    results = {
        "GOALS": explain(model, xi=job.settings["xi"]),
        "SHAP": shapley(model, features=features),
    }
    local = {name: result.local[features].to_numpy() for name, result in results.items()}
    save_arrays(job.output["scores"], local)
