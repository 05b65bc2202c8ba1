"""A panel for each leading feature: a number's curve, or a category's levels against its first."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from goals.plots._style import BLACK, BLUE, GREY, null_line, plain
from goals.utils._numbers import in_natural_order

PANEL_WIDTH = 2.1


def effect_panels(tables: dict[str, pd.DataFrame], quantity: str, figure: Figure) -> None:
    """A table with `level` holds contrasts, and any other a curve. All share one scale."""
    panels = figure.subplots(1, len(tables), sharey=True, squeeze=False)[0]
    for ax, (name, table) in zip(panels, tables.items(), strict=True):
        null_line(ax, 0).set(color=GREY, linewidth=0.6)
        (_levels if "level" in table else _curve)(table, ax)
        ax.set_title(plain(name, 24))
    panels[0].set_ylabel(textwrap.fill(f"Change in the {plain(quantity, 70)}", 30))


def _curve(table: pd.DataFrame, ax: Axes) -> None:
    ax.fill_between(table["value"], table["lower"], table["upper"], color=BLUE, alpha=0.2, lw=0)
    ax.plot(table["value"], table["mean"], color=BLUE, marker=".", markersize=3)
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=bool((table["value"] % 1 == 0).all())))


def _levels(table: pd.DataFrame, ax: Axes) -> None:
    reference = table["reference"].iloc[0]
    levels = pd.Index(in_natural_order([reference, *table["level"]]))
    places = np.arange(len(levels))
    labels = [plain(level, 14) for level in levels]
    others = levels.get_indexer(table["level"])
    ax.vlines(others, table["lower"], table["upper"], color=BLUE, linewidth=1.2)
    ax.plot(others, table["mean"], "o", color=BLUE, markersize=4)
    ax.plot(levels.get_loc(reference), 0, "o", color=BLACK, markerfacecolor="white", markersize=4)
    is_crowded = len(labels) * (1 + max(map(len, labels))) > 28
    stride = -(-len(labels) // 12)
    ax.set_xticks(places[::stride], labels[::stride], rotation=90 * is_crowded)
    ax.set_xlim(-0.5, len(table) + 0.5)
