"""Means with their intervals: a row for each scenario, or a curve over its sweep."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._style import null_line, panel_title, plain
from goals.plots.stages._parts import Canvas, Part, Shown
from goals.plots.stages._sweeps import Measure, Series, legend_label, marked, sweep_part
from goals.utils._types import Settings


def mean_parts(
    shown: Shown, table: pd.DataFrame, measures: list[Measure], series: Series
) -> list[Part]:
    """A panel for each measure."""
    width = max(2.2 + 2.5 * len(measures), 7)
    names = [name for name in series.titles if (table[series.column] == name).any()]
    labels = [legend_label(table, series, name) for name in names]
    legend_columns = max(int(width / (0.7 + 0.06 * max(map(len, labels), default=0))), 1)

    def draw(canvas: Canvas, first: int) -> None:
        grid = canvas.subplots(1, len(measures), sharey=True, squeeze=False)[0]
        for i, (ax, measure) in enumerate(zip(grid, measures, strict=True)):
            _rows(table, measure, shown.titles, series, names, ax)
            panel_title(ax, first + i, measure.label, int(11 * (width - 2.2) / len(measures)))
        canvas.legend(
            grid[0].containers,
            labels,
            loc="outside lower center",
            ncols=legend_columns,
            title="Dashed lines are nominal levels" * any(each.nominal for each in measures),
            title_fontsize=8,
        )

    row = max(0.13 * len(names), 0.4)
    height = 1.3 + row * len(shown.titles) + 0.2 * math.ceil(len(names) / legend_columns)
    return [
        Part(width, height, len(measures) if shown.titles else 0, draw),
        sweep_part(table, shown.sweeps, measures, series),
    ]


def _rows(
    table: pd.DataFrame,
    measure: Measure,
    titles: dict[str, str],
    series: Series,
    names: list[str],
    ax: Axes,
) -> None:
    scenarios = pd.Index(list(titles))
    for offset, name in zip(np.linspace(-0.5, 0.5, len(names) + 2)[1:-1], names, strict=True):
        rows = table[(table[series.column] == name) & table["scenario"].isin(scenarios)]
        places = scenarios.get_indexer(rows["scenario"]) + offset
        error = 1.96 * rows[f"{measure.column}_se"].fillna(0)
        style: Settings = marked(series, name) | {"linestyle": "", "elinewidth": 1}
        style.pop("dashes", None)
        ax.errorbar(rows[measure.column], places, xerr=error, **style)
    for between in np.arange(len(scenarios) - 1) + 0.5:
        ax.axhline(between, color="#E4E4E4", linewidth=0.6)
    if measure.nominal:
        null_line(ax, measure.nominal, vertical=True)
    labels = [textwrap.fill(plain(title, 60), 30) for title in titles.values()]
    ax.set_yticks(range(len(scenarios)), labels)
    ax.set(ylim=(len(scenarios) - 0.5, -0.5), xlim=measure.limits)
    ax.set_xlabel("Mean, with 95% interval")
    ax.locator_params(axis="x", nbins=5)
