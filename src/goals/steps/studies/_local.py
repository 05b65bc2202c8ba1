"""Local GOALS scores and Shapley values by group, for each trait's top two features."""

from itertools import product

import pandas as pd

from goals.plots._groups import by_group
from goals.plots._style import BLUE, VERMILION, panel_title, saved_figure
from goals.steps._job import Job
from goals.steps.studies._values import group_shares, top_local
from goals.utils._tables import write_summary

METHODS = {"goals": ("GOALS", BLUE), "shapley": ("SHAP", VERMILION)}
GROUPS_SHOWN = 8


def run(job: Job) -> None:
    titles = job.settings["titles"]
    tables = list(map(top_local, job.input["models"]))
    methods = [method for method in METHODS if tables[0][method].notna().any()]
    panels = 2 * len(methods)
    columns = len(titles) if len(titles) > 1 else 2
    height = 2.35 * panels * len(titles) / columns + 0.3
    with saved_figure(3.7 * columns, height, job.output["png"], job.output["pdf"]) as figure:
        for j, (title, table) in enumerate(zip(titles.values(), tables, strict=True)):
            for i, (method, feature) in enumerate(product(methods, table["feature"].unique())):
                local = table[table["feature"] == feature]
                name, colour = METHODS[method]
                labels = local["group"].rename(job.settings["group"])
                place = i * len(titles) + j
                ax = figure.add_subplot(panels * len(titles) // columns, columns, place + 1)
                by_group(
                    local[method], labels, GROUPS_SHOWN, ax, order_by=local["goals"], colour=colour
                )
                ax.set_ylabel(f"Local {name} score")
                panel_title(ax, place, f"{title}, {feature}", 40)
        figure.supxlabel(
            "Points are samples; diamonds are group means. GOALS picks the groups shown."
        )
    write_summary(job.output["table"], pd.concat(map(group_shares, titles, tables)))
