"""How ranks and predictive accuracy move with the noise σ²."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from goals.plots._style import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION, axes, plain

COLOURS = [VERMILION, ORANGE, BLUE, SKY, GREEN, PINK, BLACK]
MARKERS = "os^vDPX"


def against_noise(
    table: pd.DataFrame, column: str, by: str, ax: Axes | None = None, *, grey: bool = False
) -> Axes:
    """A line per value of `by`. An open marker is at the estimated σ²."""
    ax = axes(ax)
    for i, (name, rows) in enumerate(table.groupby(by, sort=False)):
        rows = rows.drop_duplicates("noise_setting").sort_values("noise")
        auto = rows[rows["noise_setting"] == "auto"]
        style: dict[str, Any] = {
            "color": COLOURS[i % len(COLOURS)],
            "marker": MARKERS[i % len(MARKERS)],
        }
        if grey:
            style |= {"color": (BLACK, GREY, GREY)[i % 3], "linestyle": ("-", "--", ":")[i % 3]}
        ax.plot(rows["noise"], rows[column], ms=3.5, lw=1, label=f" {plain(name)}", **style)
        style["linestyle"] = "none"
        ax.plot(auto["noise"], auto[column], ms=7, mfc="white", **style)
    ax.set(xscale="log", xlabel="Noise σ²")
    if column == "rank":
        ax.set(yscale="log", ylim=(1.6 * max(table["features"].max(), 10), 0.6))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        ax.yaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_locator(NullLocator())
    return ax
