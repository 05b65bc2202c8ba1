"""A genome's interacting pairs, as arcs between their loci."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._manhattan import minus_log_p, shaded_genome
from goals.plots._style import BLUE, VERMILION, axes


def arcs(pairs: pd.DataFrame, positions: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax = axes(ax, 10, 3)
    places = shaded_genome(positions, ax)
    heights = minus_log_p(pairs["z"])
    turn = np.linspace(0, np.pi, 100)
    survives = pairs.get("survives", pd.Series(True, pairs.index)).astype(bool)
    for kept, colour, line, label in (
        (True, BLUE, "-", "Pair"),
        (False, VERMILION, "--", "Pair that fades on\nnormal scores"),
    ):
        for i, row in enumerate(pairs.index[survives == kept]):
            a, b = places[pairs.loc[row, ["first", "second"]]]
            path = (a + b) / 2 + (a - b) / 2 * np.cos(turn), heights[row] * np.sin(turn)
            ax.plot(*path, line, color=colour, lw=1.1, label=None if i else label)
    ax.set(ylim=(0, 1.05 * heights.max()), ylabel=r"$-\log_{10} p$ of the pair")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax
