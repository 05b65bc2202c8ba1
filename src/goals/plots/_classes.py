"""The leading features' mean scores, for each of several classes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._style import BLACK, BLUE, PALETTE, plain

COLOURS = [BLUE, *PALETTE]
MARKERS = "osD^vPX"  # one fewer than the colours, so that no two classes share both
TOP = 8


def class_means(table: pd.DataFrame, ax: Axes) -> Axes:
    """`table` has a row for each class and feature."""
    best = table.groupby("feature")["rms"].max().nlargest(TOP).index
    classes = table.groupby("class", sort=False)
    offsets = np.linspace(-0.3, 0.3, len(classes))
    handles = []
    for i, (_, rows) in enumerate(classes):
        own = rows.set_index("feature").loc[best]
        style = {"color": COLOURS[i % len(COLOURS)], "marker": MARKERS[i % len(MARKERS)]}
        places = np.arange(len(best)) + offsets[i]
        handles.append(
            ax.errorbar(own["mean"], places, xerr=1.96 * own["sd"], ls="", ms=4, lw=1, **style)  # type: ignore[arg-type]
        )
    ax.axvline(0, color=BLACK, linewidth=0.6)
    ax.set_yticks(np.arange(len(best)), [plain(name) for name in best])
    ax.set(xlabel="Mean local score, with 95% credible interval", ylim=(len(best) - 0.5, -0.5))
    ax.legend(handles, [plain(name, 20) for name, _ in classes], loc=(1.02, 0))
    return ax
