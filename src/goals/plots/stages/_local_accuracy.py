"""Estimated local scores against the true ones, and curves of error and coverage over a sweep."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from goals.plots._style import BLACK, BLUE, ORANGE, panel_title, plain
from goals.plots.stages._parts import Canvas, Part, Shown
from goals.plots.stages._sweeps import Measure, of_methods, sweep_part

MEASURES = [
    Measure("error", "Relative squared error", limits=(0, None)),
    Measure("coverage", "Coverage of 95% intervals", nominal=0.95),
]
POINTS = {"A feature with an effect": BLUE, "A feature with none": ORANGE}
PANEL = 2.35  # inches
MOST_COLUMNS = 8


def parts(shown: Shown) -> list[Part]:
    series = of_methods(shown)
    methods = series.titles
    table = shown.tables["local_accuracy"]
    examples = shown.replicates.dropna(subset="drawn").set_index(["scenario", "method"])["drawn"]
    # The table has a row for each point and method, in that order.
    points = np.repeat(list(shown.points), len(methods))
    last = list(dict(zip(table["scenario"], points, strict=True)).values())
    side_by_side = max(min(MOST_COLUMNS // len(methods), len(last) // 4), 1)
    rows = math.ceil(len(last) / side_by_side)

    def draw(canvas: Canvas, first: int) -> None:
        blocks = canvas.subfigures(rows, side_by_side, squeeze=False).flat
        for i, point in enumerate(last):
            axes = blocks[i].subplots(1, len(methods), squeeze=False, sharex=True, sharey=True)[0]
            for ax, (_, row) in zip(axes, table[points == point].iterrows(), strict=True):
                _against_truth(examples.get((point, row["method"])), row, ax)
                ax.set_xlabel("True local score")
                ax.set_title(plain(methods[row["method"]], 28), loc="center", fontsize=8.5)
            axes[0].set_ylabel("Estimated local score")
            width = int(11 * PANEL * len(methods))
            panel_title(blocks[i], first + i, shown.points[point], width)
        canvas.legend(
            [Line2D([], [], color=colour, marker="o", linestyle="") for colour in POINTS.values()],
            POINTS,
            loc="outside lower center",
            ncols=min(len(methods), 2),
            title="Points: one replicate. Numbers: means over all.",
            title_fontsize=8,
        )

    width = side_by_side * (PANEL * len(methods) + 0.6)
    return [
        Part(width, (PANEL + 0.4) * rows + 0.6, len(last), draw),
        sweep_part(table, shown.sweeps, MEASURES, series),
    ]


def _against_truth(drawn: np.ndarray | None, row: pd.Series, ax: Axes) -> None:
    """`drawn` is kinds of feature × true and estimated × cells, flattened."""
    if drawn is None:
        ax.text(0.5, 0.5, "Every fit failed", ha="center", transform=ax.transAxes)
        return
    for (truth, estimate), colour in zip(drawn.reshape(2, 2, -1), POINTS.values(), strict=True):
        ax.plot(truth, estimate, ".", color=colour, ms=3, mew=0, alpha=0.55, rasterized=True)
    ax.axline((0, 0), slope=1, color=BLACK, linewidth=0.6)
    lines = [f"Error {row['error']:.3f}"]
    lines += [f"Coverage {row['coverage']:.0%}"] if pd.notna(row["coverage"]) else []
    lines += [f"{row['failed']} failed"] if row["failed"] else []
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1}
    ax.text(0.04, 0.98, "\n".join(lines), va="top", fontsize=8, transform=ax.transAxes, bbox=box)
