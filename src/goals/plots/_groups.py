"""One feature's local scores, by a label of the samples."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._local import jitter
from goals.plots._style import BLUE, GREY, LIGHT_GREY, axes, null_line, plain
from goals.utils._types import Settings


def by_group(
    scores: pd.Series,
    labels: pd.Series,
    most: int,
    ax: Axes | None = None,
    *,
    order_by: pd.Series | None = None,
    colour: str = BLUE,
    intervals: pd.DataFrame | None = None,
) -> Axes:
    """Of more than `most` groups, those with the lowest and the highest means are drawn.

    `intervals` has the lower and upper ends for each group's mean, by the group's name.
    """
    ax = axes(ax)
    names = labels.astype(object).fillna("(missing)").astype(str).to_numpy()
    means = (scores if order_by is None else order_by).groupby(names).mean()
    label = plain(labels.name or "Group")
    if len(means) > most:
        low = most // 2
        label += f" (lowest {low} and highest {most - low} of {len(means)})"
        means = means.sort_values().iloc[np.r_[:low, len(means) - most + low : len(means)]]
        ax.axvline(low - 0.5, color=LIGHT_GREY, linewidth=0.6)
    order = means.index
    for place, name in enumerate(order):
        members = scores[names == name]
        ax.vlines(place, members.min(), members.max(), color=LIGHT_GREY, linewidth=1)
        ax.scatter(place + jitter(len(members), 0.15), members, s=5, color=GREY, linewidths=0)
        if intervals is not None and name in intervals.index:
            ax.plot(
                [place, place], intervals.loc[name, ["lower", "upper"]], color=colour, linewidth=2.5
            )
        ax.plot(place, members.mean(), "D", color=colour, markersize=5, markeredgecolor="white")
    null_line(ax, 0)
    ticks = [plain(name, 14) for name in order]
    slant: Settings = (
        {"rotation": 45, "ha": "right"} if len(ticks) * max(map(len, ticks)) > 36 else {}
    )
    ax.set_xticks(range(len(order)), ticks, **slant)
    ax.set(xlabel=label, ylabel=f"Local score of {plain(scores.name, 24)}")
    ax.set_xlim(-0.6, len(order) - 0.4)
    return ax
