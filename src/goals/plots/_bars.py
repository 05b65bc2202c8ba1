"""Features ranked by a score."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._style import BLACK, BLUE, axes, null_line, plain

LABELS = {"mean": "Mean local score", "rms": "Root mean square of local scores"}


def bars(
    table: pd.DataFrame, score: str, top: int, threshold: float | None, ax: Axes | None = None
) -> Axes:
    best = table.sort_values(score, key=np.abs, ascending=False, kind="stable").head(top)
    ax = axes(ax, height=1 + 0.25 * len(best))
    places = np.arange(len(best))
    label = LABELS.get(score, plain(score))
    ax.barh(places, best[score], height=0.7, color=BLUE)
    if score == "mean" and "sd" in best:
        ax.errorbar(best[score], places, xerr=1.96 * best["sd"], fmt="none", color=BLACK, lw=1)
        label += ", with 95% credible interval"
    ax.axvline(0, color=BLACK, linewidth=0.6)
    if threshold is not None:
        line = null_line(ax, threshold, "Threshold", vertical=True)
        if (best[score] < 0).any():
            null_line(ax, -threshold, "Threshold", vertical=True)
        ax.legend(handles=[line], loc="lower right", frameon=True, framealpha=0.9, edgecolor="none")
    ax.set_yticks(places, [plain(name) for name in best.index])
    ax.set(xlabel=label, ylim=(len(best) - 0.4, -0.6))
    return ax
