"""Curves over a sweep: a measure against the first swept key, with its 95% interval."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from goals.plots._style import null_line, panel_title, plain
from goals.plots.stages._parts import Canvas, Part, Shown
from goals.plots.stages._roc import line_styles
from goals.utils._types import Array, Settings

PANEL_WIDTH = 3.7
PANEL_HEIGHT = 2.9
MOST_COLUMNS = 4
MARKERS = "osD^vPX<>"
MOST_TICKS = 8
WIDE_RANGE = 8  # from this ratio of the largest value to the least, an axis is logarithmic
DODGE = 0.008  # of the axis, between neighbouring curves, so that no interval hides another


@dataclass(frozen=True)
class Measure:
    """A table's column, whose standard error is in `<column>_se`. A line marks its `nominal`."""

    column: str
    label: str
    nominal: float | None = None
    limits: tuple[float | None, float | None] = (0, 1.02)


@dataclass(frozen=True)
class Series:
    """A curve for each value of a table's `column`."""

    column: str
    titles: dict[str, str]
    styles: dict[str, Settings]


def of_methods(shown: Shown) -> Series:
    titles = {name: title for name, (title, _) in shown.methods.items()}
    kinds = {name: kind for name, (_, kind) in shown.methods.items()}
    return Series("method", titles, line_styles(kinds))


def of_tests(tests: dict[str, tuple[str, str, str]]) -> Series:
    """From each test's label, colour and marker."""
    titles = {test: label for test, (label, _, _) in tests.items()}
    styles = {test: {"color": colour, "marker": mark} for test, (_, colour, mark) in tests.items()}
    return Series("test", titles, styles)


def sweep_part(
    table: pd.DataFrame, sweeps: Settings, measures: list[Measure], series: Series
) -> Part:
    """A panel for each measure, and for each combination of the swept keys after the first."""
    groups = list(_groups(table, sweeps))
    panels = len(groups) * len(measures)
    columns = max(min(len(groups), MOST_COLUMNS // len(measures)), 1) * len(measures)
    rows = math.ceil(panels / columns)
    legend_columns = min(columns + 1, len(series.titles))

    def draw(canvas: Canvas, first: int) -> None:
        cells = ((group, measure) for group in groups for measure in measures)
        for place, ((title, key, group_rows), measure) in enumerate(cells):
            ax = canvas.add_subplot(rows, columns, place + 1)
            _curves(group_rows, key, measure, series, ax)
            panel_title(ax, first + place, title, 38)
        shown = [name for name in series.titles if (table[series.column] == name).any()]
        canvas.legend(
            [Line2D([], [], **marked(series, name)) for name in shown],
            [legend_label(table, series, name) for name in shown],
            loc="outside lower center",
            ncols=legend_columns,
            title="Means over replicates, with 95% intervals",
            title_fontsize=8,
            handlelength=2.6,
        )

    legend_height = 0.3 + 0.18 * math.ceil(len(series.titles) / legend_columns)
    return Part(PANEL_WIDTH * columns, PANEL_HEIGHT * rows + legend_height, panels, draw)


def _groups(table: pd.DataFrame, sweeps: Settings) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each row of panels: its title, the key along its axis, and its rows of the table."""
    for scenario, sweep in sweeps.items():
        key, *others = sweep["keys"]
        rows = table[table["scenario"] == scenario].astype(dict.fromkeys(sweep["keys"], float))
        for values, group in rows.groupby(others, sort=False) if others else [((), rows)]:
            fixed = (f"{name} = {value:g}" for name, value in zip(others, values, strict=True))
            yield ", ".join([sweep["title"], *fixed]), key, group.sort_values(key, kind="stable")


def _curves(rows: pd.DataFrame, key: str, measure: Measure, series: Series, ax: Axes) -> None:
    values = np.unique(rows[key])
    logarithmic = values[0] > 0 and values[-1] / values[0] >= WIDE_RANGE and not _even(values)
    for place, name in enumerate(series.titles):
        curve = rows[rows[series.column] == name]
        offset = DODGE * (place - (len(series.titles) - 1) / 2)
        x = curve[key].to_numpy()
        x = x * (values[-1] / values[0]) ** offset if logarithmic else x + offset * np.ptp(values)
        error = 1.96 * curve[f"{measure.column}_se"].fillna(0)
        ax.errorbar(x, curve[measure.column], error, elinewidth=0.8, **marked(series, name))
    if logarithmic:
        ax.set_xscale("log")
        ax.minorticks_off()
    ticks = values[:: math.ceil(len(values) / MOST_TICKS)]
    ax.set_xticks(ticks, [f"{value:,g}" for value in ticks])
    if measure.nominal is not None:
        null_line(ax, measure.nominal)
    if rows[measure.column].isna().all():
        ax.text(0.5, 0.5, "Not measured", ha="center", transform=ax.transAxes)
    ax.set(xlabel=plain(key), ylabel=measure.label, ylim=measure.limits)


def _even(values: Array) -> bool:
    steps = np.diff(values)
    return steps.max() < 2 * steps.min()


def marked(series: Series, name: str) -> Settings:
    marker = MARKERS[list(series.titles).index(name) % len(MARKERS)]
    style = {key: value for key, value in series.styles[name].items() if key != "markevery"}
    return {"marker": marker} | style | {"markersize": 4, "linewidth": 1.3}


def legend_label(table: pd.DataFrame, series: Series, name: str) -> str:
    failed = table.loc[table[series.column] == name, "failed"].sum() if "failed" in table else 0
    return plain(series.titles[name], 50) + (f" ({failed} failed)" if failed else "")
