"""Figure 1 and its table: how each global score separates causal from other features."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from goals.evaluate._roc import auc
from goals.plots._boxes import boxes
from goals.plots._parts import Canvas, Part, save_parts
from goals.plots._style import BLACK, BLUE, GREY, VERMILION, null_line, panel_title
from goals.plots._sweeps import Measure, Series, sweep_part
from goals.steps._batches import load_batches, with_swept_columns
from goals.steps._job import Job
from goals.utils._tables import write_tsv
from goals.utils._types import Array, Arrays

COLUMNS = {"rate": "RATE", "goals_mean": "GOALS mean", "goals_rms": "GOALS rms"}


def run(job: Job) -> None:
    titles = job.settings["titles"]
    summaries = {}
    for scenario in job.settings["scenarios"]:
        causal = load_batches(job, "traits", scenario)["causal"]
        summaries[scenario] = _summarise(load_batches(job, "concept", scenario), causal)
    table = pd.concat(summaries, names=["scenario"]).reset_index().assign(failed=0)
    table = with_swept_columns(job, table)
    write_tsv(job.output["table"], table, digits=6)

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(len(titles), len(COLUMNS), squeeze=False)
        for i, (scenario, title) in enumerate(titles.items()):
            causal = load_batches(job, "traits", scenario)["causal"]
            scores = load_batches(job, "concept", scenario)
            for ax, (name, label) in zip(grid[i], COLUMNS.items(), strict=True):
                boxes(scores[name], causal.min(axis=0), ax)
                null_line(ax, _null_level(name, scores[name], causal), "null")
                ax.set(ylabel=label, xlabel="Feature" if i == len(titles) - 1 else "")
                if not np.isnan(area := summaries[scenario].loc[name, "auc"]):
                    ax.set_ylabel(f"{label}\n(AUC {area:.2f})")
            panel_title(grid[i, 0], first + i, title, 52)
        canvas.legend(
            [
                Patch(facecolor="#9CCBEA", edgecolor=BLUE),
                Patch(facecolor="white", edgecolor=GREY),
                Line2D([], [], color=VERMILION, linestyle="--", linewidth=0.8),
            ],
            [
                f"Causal ({job.settings['replicates']} replicates)",
                "Not causal",
                "Null line: 1/J for RATE, 0 for the mean, the non-causal median for rms",
            ],
            loc="outside lower center",
            ncols=3,
        )

    colours = zip(COLUMNS, (VERMILION, BLUE, BLACK), strict=True)
    series = Series("score", COLUMNS, {name: {"color": colour} for name, colour in colours})
    parts = [
        Part(10.5, 2.05 * len(titles) + 0.5, len(titles), draw),
        sweep_part(table, job.settings["sweeps"], [Measure("auc", "AUC")], series),
    ]
    save_parts(parts, job.output["png"], job.output["pdf"])


def _null_level(name: str, scores: Array, causal: Array) -> float:
    if name == "goals_rms":
        return float(np.median(scores[~causal])) if not causal.all() else np.nan
    return 0.0 if name == "goals_mean" else 1 / scores.shape[1]


def _summarise(scores: Arrays, causal: Array) -> pd.DataFrame:
    areas = pd.DataFrame({name: list(map(auc, np.abs(s), causal)) for name, s in scores.items()})
    gains = areas.sub(areas["rate"], axis=0)
    above = {
        name: pd.Series(values[~causal] > _null_level(name, values, causal)).mean()
        for name, values in scores.items()
        if name != "goals_rms"  # its line is a median, so half lie above by construction
    }
    columns = {
        "auc": areas.mean(),
        "auc_se": areas.sem(),
        "replicates": len(causal),
        "auc_less_rate": gains.mean(),
        "auc_less_rate_z": gains.mean() / gains.sem(),
        "null_above_line": pd.Series(above),
        "null_above_line_less_rate": pd.Series(above) - above["rate"],
    }
    return pd.DataFrame(columns, areas.columns).rename_axis("score")
