"""Local GOALS scores and Shapley values by group, for each trait's top two features."""

from itertools import product
from pathlib import Path

import pandas as pd

from goals.evaluate._summaries import between_group_share
from goals.plots._groups import by_group
from goals.plots._style import BLUE, VERMILION, panel_title, saved_figure
from goals.steps._job import Job
from goals.utils._tables import read_tsv, write_tsv

METHODS = {"goals": ("GOALS", BLUE), "shapley": ("SHAP", VERMILION)}
GROUPS_SHOWN = 8


def run(job: Job) -> None:
    titles = job.settings["titles"]
    rows = []
    tables = [
        read_tsv(Path(folder, "top_local.tsv"), "sample", "feature", "group")
        for folder in job.input["models"]
    ]
    methods = [method for method in METHODS if tables[0][method].notna().any()]
    panels = 2 * len(methods)
    columns = len(titles) if len(titles) > 1 else 2
    height = 2.35 * panels * len(titles) / columns + 0.3
    with saved_figure(3.7 * columns, height, job.output["png"], job.output["pdf"]) as figure:
        for j, ((trait, title), table) in enumerate(zip(titles.items(), tables, strict=True)):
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
                share = between_group_share(local[method], labels)
                rows.append((trait, feature, method, labels.nunique(), share))
        figure.supxlabel(
            "Points are samples; diamonds are group means. GOALS picks the groups shown."
        )
    columns_out = ["trait", "feature", "method", "groups", "between_group_share"]
    write_tsv(job.output["table"], pd.DataFrame(rows, columns=columns_out), digits=6)
