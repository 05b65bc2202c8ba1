"""Figure 3: a panel of ROC curves per scenario."""

import math

from goals.evaluate._roc import PARTIAL_LIMIT
from goals.evaluate._summaries import KEYS
from goals.ground._tables import read_tsv
from goals.plots._roc import line_styles, roc
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job


def run(job: Job) -> None:
    scenarios, titles = job.settings["scenarios"], job.settings["titles"]
    curves, areas = (read_tsv(job.input[name], *KEYS) for name in ("roc", "auc"))
    columns = min(len(scenarios), 2)
    rows, height = math.ceil(len(scenarios) / columns), max(3.3, 1.1 + 0.16 * len(titles))
    styles = line_styles(job.settings["kinds"])
    with saved_figure(6.2 * columns, height * rows + 0.3, *job.output.values()) as figure:
        for i, (scenario, title) in enumerate(scenarios.items()):
            ax = figure.add_subplot(rows, columns, i + 1)
            own_curves, own_areas = (t[t["scenario"] == scenario] for t in (curves, areas))
            roc(own_curves, own_areas, titles, styles, PARTIAL_LIMIT, ax)
            panel_title(ax, i, title, 44)
        count = areas["replicates"].max()
        figure.supxlabel(f"Replicates per scenario: {count}. AUC is the area of the whole curve.")
