"""A genome's interacting pairs, as arcs between their loci."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._manhattan import lay_out, minus_log_p
from goals.plots._style import BLUE, LIGHT_GREY, VERMILION, axes


def arcs(pairs: pd.DataFrame, positions: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax = axes(ax, 10, 3)
    x, chromosome = lay_out(positions.index, positions, ax)
    for own in np.unique(chromosome)[::2]:
        ax.axvspan(
            x[chromosome == own].min(),
            x[chromosome == own].max(),
            color=LIGHT_GREY,
            alpha=0.2,
            lw=0,
        )
    places, turn, heights = (
        pd.Series(x, positions.index),
        np.linspace(0, np.pi, 100),
        minus_log_p(pairs["z"]),
    )
    survives = pairs.get("survives", pd.Series(True, pairs.index)).astype(bool)
    for kept, colour, line, label in (
        (True, BLUE, "-", "Pair"),
        (False, VERMILION, "--", "Pair that fades on\nnormal scores"),
    ):
        for i, row in enumerate(pairs.index[survives == kept]):
            a, b = places[pairs.loc[row, ["first", "second"]]]
            path = (a + b) / 2 + (a - b) / 2 * np.cos(turn), heights[row] * np.sin(turn)
            ax.plot(*path, line, color=colour, lw=1.1, label=None if i else label)
    ax.set(xlim=(-0.01, 1.01), ylim=(0, 1.05 * heights.max()), ylabel=r"$-\log_{10} p$ of the pair")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax
