"""Figure 2 and its table: local GOALS scores beside Shapley values for one simulated trait."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from goals.evaluate._roc import auc
from goals.plots._local import by_sample
from goals.plots._style import BLUE, LIGHT_GREY, panel_title, saved_figure
from goals.simulate._panel import Panel
from goals.steps._job import Job
from goals.utils._files import load_arrays
from goals.utils._tables import write_tsv


def run(job: Job) -> None:
    panel = Panel.load(job.input["design"])
    trait = load_arrays(job.input["traits"])
    features = panel.locate(job.settings["features"])
    limited = job.settings["subpopulation"] or {"features": [], "population": 1}
    members = panel.population == limited["population"]
    results = load_arrays(job.input["scores"])
    rows = []
    with saved_figure(3.3 * len(features), 5.2, job.output["png"], job.output["pdf"]) as figure:
        grid = figure.subplots(2, len(features), squeeze=False, sharex=True, sharey="row")
        for i, (method, local) in enumerate(results.items()):
            for j, feature in enumerate(features):
                scores = local[:, j]
                name = panel.names[feature]
                partly = feature in panel.locate(limited["features"])
                by_sample(
                    scores, trait["causal"][0, feature] & (members | (not partly)), grid[i, j]
                )
                panel_title(grid[i, j], i * len(features) + j, f"{method}, feature {name}", 36)
                grid[i, j].set(
                    xlabel="Sample" if i else "", ylabel="" if j else f"Local {method} score"
                )
                separation = auc(scores, members)
                positive = np.mean(scores > 0)
                rows.append(
                    {
                        "method": method.lower(),
                        "feature": name,
                        "mean": scores.mean(),
                        "rms": np.sqrt(np.mean(scores**2)),
                        "same_sign_share": max(positive, 1 - positive),
                        "population_auc": max(separation, 1 - separation),
                    }
                )
        figure.legend(
            [
                Line2D([], [], color=colour, marker="o", linestyle="")
                for colour in (BLUE, LIGHT_GREY)
            ],
            ["Has an effect in this sample", "Has none"],
            loc="outside lower center",
            ncols=2,
        )
    table = pd.DataFrame(rows)
    of_goals = table.groupby("feature")["population_auc"].transform("first")
    table["population_auc_less_goals"] = table["population_auc"] - of_goals
    write_tsv(job.output["table"], table, digits=6)
