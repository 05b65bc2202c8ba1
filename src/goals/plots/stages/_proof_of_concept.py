"""Figure 1: how each global score separates causal from other features."""

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from goals.plots._style import BLACK, BLUE, GREY, VERMILION, null_line, panel_title
from goals.plots.stages._boxes import boxes
from goals.plots.stages._parts import Canvas, Part, Shown
from goals.plots.stages._sweeps import Measure, Series, sweep_part
from goals.utils._types import Array

COLUMNS = {"rate": "RATE", "goals_mean": "GOALS mean", "goals_rms": "GOALS rms"}


def parts(shown: Shown) -> list[Part]:
    table = shown.tables["proof_of_concept"]
    fits = dict(list(shown.replicates.dropna(subset="scores").groupby(["scenario", "method"])))
    titles = {name: title for name, title in shown.titles.items() if (name, "rate") in fits}

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(len(titles), len(COLUMNS), squeeze=False)
        for i, (scenario, title) in enumerate(titles.items()):
            for ax, (name, label) in zip(grid[i], COLUMNS.items(), strict=True):
                rows = fits[scenario, name]
                scores, causal = np.stack(rows["scores"]), np.stack(rows["causal"])
                boxes(scores, causal.min(axis=0), ax)
                null_line(ax, _null_level(name, scores, causal), "null")
                ax.set(ylabel=label, xlabel="Feature" if i == len(titles) - 1 else "")
                if not np.isnan(area := rows["auc"].mean()):
                    ax.set_ylabel(f"{label}\n(AUC {area:.2f})")
            panel_title(grid[i, 0], first + i, title, 52)
        canvas.legend(
            [
                Patch(facecolor="#9CCBEA", edgecolor=BLUE),
                Patch(facecolor="white", edgecolor=GREY),
                Line2D([], [], color=VERMILION, linestyle="--", linewidth=0.8),
            ],
            [
                f"Causal ({shown.options['replicates']} replicates)",
                "Not causal",
                "Null line: 1/J for RATE, 0 for the mean, the non-causal median for rms",
            ],
            loc="outside lower center",
            ncols=3,
        )

    colours = zip(COLUMNS, (VERMILION, BLUE, BLACK), strict=True)
    series = Series("score", COLUMNS, {name: {"color": colour} for name, colour in colours})
    return [
        Part(10.5, 2.05 * len(titles) + 0.5, len(titles), draw),
        sweep_part(table, shown.sweeps, [Measure("auc", "AUC")], series),
    ]


def _null_level(name: str, scores: Array, causal: Array) -> float:
    if name == "goals_rms":
        return float(np.median(scores[~causal])) if not causal.all() else np.nan
    return 0.0 if name == "goals_mean" else 1 / scores.shape[1]
