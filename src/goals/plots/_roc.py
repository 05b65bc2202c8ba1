"""Mean ROC curves, with each method's AUC in the legend."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from goals.ground._types import Settings
from goals.plots._style import BLUE, LIGHT_GREY, PALETTE, axes, plain

DASHES = [(4, 1.5), (1.2, 1.2), (5, 1.2, 1.2, 1.2)]


def line_styles(kinds: dict[str, str]) -> dict[str, Settings]:
    """GOALS variants are solid blues. Other methods differ in both colour and dashes."""
    ours = [label for label, kind in kinds.items() if kind == "goals"]
    shades = colormaps["Blues"](np.linspace(0.85, 0.35, len(ours)))
    styles: dict[str, Settings] = {
        label: {"color": shade, "linewidth": 1.1} for label, shade in zip(ours, shades, strict=True)
    }
    if ours:
        styles[ours[0]] = {"color": BLUE, "linewidth": 1.7, "zorder": 2.1}
    for i, label in enumerate(label for label in kinds if label not in ours):
        dashes = DASHES[i % len(DASHES)]
        styles[label] = {"color": PALETTE[i % len(PALETTE)], "dashes": dashes, "linewidth": 1.3}
    return styles


def roc(
    curves: pd.DataFrame,
    areas: pd.DataFrame,
    titles: dict[str, str],
    styles: dict[str, Settings],
    limit: float,
    ax: Axes | None = None,
) -> Axes:
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], color=LIGHT_GREY, linewidth=0.6)
    lines, labels = [], []
    for row in areas.itertuples():
        curve = curves[curves["method"] == row.method]
        lines += ax.plot(curve["fpr"], curve["tpr"], **styles[row.method])
        error = "" if np.isnan(row.auc_se) else f" ± {row.auc_se:.3f}"
        labels.append(f"{row.auc:.3f}{error}  {plain(titles[row.method], 28)}")
    ax.set(xlim=(0, limit), ylim=(0, 1), xticks=np.linspace(0, limit, 5))
    ax.set(xlabel="False positive rate", ylabel="True positive rate")
    ax.legend(
        lines,
        labels,
        title="AUC ± s.e.",
        title_fontsize=8,
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        borderaxespad=0,
        labelspacing=0.35,
        handlelength=2.6,
    )
    return ax
