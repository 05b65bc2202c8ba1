"""ROC and precision–recall curves, side by side for each scenario."""

import math

from goals.evaluate._roc import PARTIAL_LIMIT
from goals.evaluate._summaries import KEYS
from goals.ground._tables import read_tsv
from goals.plots._roc import line_styles, roc_and_precision
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job


def run(job: Job) -> None:
    scenarios, titles = job.settings["scenarios"], job.settings["titles"]
    curves, areas = (read_tsv(job.input[name], *KEYS) for name in ("curves", "auc"))
    columns = min(len(scenarios), 2)
    rows, height = math.ceil(len(scenarios) / columns), max(2.7, 1.1 + 0.16 * len(titles))
    styles = line_styles(job.settings["kinds"])
    with saved_figure(7.6 * columns, height * rows + 0.3, *job.output.values()) as figure:
        panels = figure.subfigures(rows, columns, squeeze=False).flat
        for i, (panel, (scenario, title)) in enumerate(
            zip(panels, scenarios.items(), strict=False)
        ):
            left, right = panel.subplots(1, 2)
            own_curves, own_areas = (t[t["scenario"] == scenario] for t in (curves, areas))
            roc_and_precision(own_curves, own_areas, titles, styles, PARTIAL_LIMIT, left, right)
            panel_title(left, i, title, 60)
        figure.supxlabel(
            f"Learnt weights are ours, not the paper's. Means over {areas['replicates'].max()} "
            f"replicates. AP is the average precision."
        )
