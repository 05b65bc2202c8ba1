"""Each feature's score across replicates, with the causal features coloured."""

import numpy as np
from matplotlib.axes import Axes

from goals.plots._style import BLUE, GREY, axes
from goals.utils._types import Array


def boxes(scores: Array, causal: Array, ax: Axes | None = None) -> Axes:
    ax = axes(ax)
    numbers = np.arange(1, scores.shape[1] + 1)
    for chosen, colour, fill in ((~causal, GREY, "white"), (causal, BLUE, "#9CCBEA")):
        if chosen.any():
            line = {"color": colour, "linewidth": 0.7}
            ax.boxplot(
                scores[:, chosen],
                positions=numbers[chosen],
                widths=0.7,
                manage_ticks=False,
                patch_artist=True,
                showcaps=False,
                boxprops={"edgecolor": colour, "facecolor": fill, "linewidth": 0.7},
                whiskerprops=line,
                medianprops=line,
                flierprops={"marker": ".", "markersize": 1.5, "markeredgecolor": colour},
            )
    ax.set_xlim(0.2, len(numbers) + 0.8)
    return ax
