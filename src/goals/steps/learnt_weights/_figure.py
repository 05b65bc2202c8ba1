"""ROC and precision–recall curves for each scenario, or their areas over its sweep."""

import math

from goals.evaluate._roc import drawn_limit
from goals.evaluate._summaries import KEYS
from goals.plots._parts import Canvas, Part, save_parts
from goals.plots._roc import line_styles, roc_and_precision
from goals.plots._style import panel_title
from goals.plots._sweeps import Measure, Series, sweep_part
from goals.steps._job import Job
from goals.utils._tables import read_tsv

MEASURES = [
    Measure("auc", "AUC", limits=(None, 1.01)),
    Measure("average_precision", "Average precision"),
]


def run(job: Job) -> None:
    scenarios = job.settings["titles"]
    titles = job.settings["method_titles"]
    curves, areas = (read_tsv(job.input[name], *KEYS) for name in ("curves", "auc"))
    columns = 1 if len(scenarios) < 2 else 2
    rows = math.ceil(len(scenarios) / columns)
    height = max(2.7, 1.1 + 0.16 * len(titles))
    styles = line_styles(job.settings["kinds"])

    def draw(canvas: Canvas, first: int) -> None:
        panels = canvas.subfigures(rows, columns, squeeze=False).flat
        for i, (scenario, title) in enumerate(scenarios.items()):
            left, right = panels[i].subplots(1, 2)
            limit = drawn_limit(job.settings["features"][scenario])
            its_curves = curves[curves["scenario"] == scenario]
            its_areas = areas[areas["scenario"] == scenario]
            roc_and_precision(its_curves, its_areas, titles, styles, limit, left, right)
            panel_title(left, first + i, title, 60)
        count = (areas["replicates"] + areas["failed"]).max()
        canvas.supxlabel(
            f"Learnt weights are ours, not the paper's. Means over {count} replicates. AP is the "
            f"average precision."
        )

    parts = [
        Part(7.6 * columns, height * rows + 0.3, len(scenarios), draw),
        sweep_part(areas, job.settings["sweeps"], MEASURES, Series("method", titles, styles)),
    ]
    save_parts(parts, *job.output.values())
