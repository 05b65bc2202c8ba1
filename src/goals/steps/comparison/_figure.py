"""Figure 3: a panel of ROC curves for each scenario, or curves of AUC and power over its sweep."""

import math

from goals.evaluate._roc import POWER_AT, drawn_limit
from goals.evaluate._summaries import KEYS
from goals.plots._parts import Canvas, Part, save_parts
from goals.plots._roc import line_styles, roc
from goals.plots._style import panel_title
from goals.plots._sweeps import Measure, Series, sweep_part
from goals.steps._job import Job
from goals.utils._tables import read_tsv

MEASURES = [
    Measure("auc", "AUC", limits=(None, 1.01)),
    Measure("power", f"Power at {POWER_AT:.0%} false positives"),
]


def run(job: Job) -> None:
    scenarios = job.settings["titles"]
    titles = job.settings["method_titles"]
    curves, areas = (read_tsv(job.input[name], *KEYS) for name in ("roc", "auc"))
    columns = 1 if len(scenarios) < 2 else 2 if len(scenarios) < 9 else 3
    rows = math.ceil(len(scenarios) / columns)
    height = max(3.3, 1.1 + 0.16 * len(titles))
    styles = line_styles(job.settings["kinds"])

    def draw(canvas: Canvas, first: int) -> None:
        for i, (scenario, title) in enumerate(scenarios.items()):
            ax = canvas.add_subplot(rows, columns, i + 1)
            limit = drawn_limit(job.settings["features"][scenario])
            its_curves = curves[curves["scenario"] == scenario]
            roc(its_curves, areas[areas["scenario"] == scenario], titles, styles, limit, ax)
            panel_title(ax, first + i, title, 44)
        count = (areas["replicates"] + areas["failed"]).max()
        canvas.supxlabel(f"Replicates per scenario: {count}. AUC is the area of the whole curve.")

    parts = [
        Part(6.2 * columns, height * rows + 0.3, len(scenarios), draw),
        sweep_part(areas, job.settings["sweeps"], MEASURES, Series("method", titles, styles)),
    ]
    save_parts(parts, *job.output.values())
