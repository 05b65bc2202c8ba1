"""Mean ROC curves, with each method's AUC in the legend."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from goals.plots._style import BLACK, BLUE, LIGHT_GREY, PALETTE, plain
from goals.utils._types import Settings

DASHES = [(4, 1.5), (1.2, 1.2), (5, 1.2, 1.2, 1.2)]
MARKERS, MARKER_GAP = "os^Dv", 0.05  # the gap is a share of the panel's diagonal


def line_styles(kinds: dict[str, str]) -> dict[str, Settings]:
    """GOALS is solid blue, or black with learnt weights. Others differ in colour and dashes.

    Its variants take turns to place a marker, so that each shows even where the curves coincide.
    """
    ours = [label for label, kind in kinds.items() if kind == "goals"]
    styles: dict[str, Settings] = {}
    for i, label in enumerate(ours[1:]):
        turn = (i + 0.5) * MARKER_GAP, (len(ours) - 1) * MARKER_GAP
        marker = {"marker": MARKERS[i % len(MARKERS)], "markersize": 4.5, "markevery": turn}
        styles[label] = marker | {"color": BLUE, "mfc": "white", "linewidth": 0.5, "zorder": 2.15}
    if ours:
        styles[ours[0]] = {"color": BLUE, "linewidth": 1.7, "zorder": 2.1}
    learnt = [label for label, kind in kinds.items() if kind == "learnt"]
    for i, label in enumerate(learnt):
        styles[label] = {"color": BLACK, "linewidth": 2.2 / (1 + i), "zorder": 2.2}
    for i, label in enumerate([label for label in kinds if label not in styles]):
        dashes = DASHES[i % len(DASHES)]
        styles[label] = {"color": PALETTE[i % len(PALETTE)], "dashes": dashes, "linewidth": 1.3}
    return styles


def roc(
    curves: pd.DataFrame,
    areas: pd.DataFrame,
    titles: dict[str, str],
    styles: dict[str, Settings],
    limit: float,
    ax: Axes,
) -> None:
    lines = _roc_lines(curves.dropna(subset="fpr"), areas, styles, limit, ax)
    labels = []
    for row in areas.itertuples():
        error = "" if np.isnan(row.auc_se) else f" ± {row.auc_se:.3f}"
        labels.append(_label(row, f"{row.auc:.3f}{error}", plain(titles[row.method], 28)))
    _legend(ax, lines, labels, "AUC ± s.e.")


def roc_and_precision(
    curves: pd.DataFrame,
    areas: pd.DataFrame,
    titles: dict[str, str],
    styles: dict[str, Settings],
    limit: float,
    left: Axes,
    right: Axes,
) -> None:
    lines = _roc_lines(curves.dropna(subset="fpr"), areas, styles, limit, left)
    for method, curve in curves.dropna(subset="recall").groupby("method", sort=False):
        right.plot(curve["recall"], curve["precision"], **styles[method])
    right.set(xlim=(0, 1), ylim=(0, 1.02), xlabel="Recall", ylabel="Precision")
    labels = [
        _label(row, f"{row.auc:.3f}  {row.average_precision:.2f}", plain(titles[row.method], 24))
        for row in areas.itertuples()
    ]
    _legend(right, lines, labels, "AUC and AP")


def _label(row: Any, areas: str, title: str) -> str:
    if np.isnan(row.auc):
        return f"Failed  {title}"
    return f"{areas}  {title}" + (f" ({row.failed} failed)" if row.failed else "")


def _roc_lines(
    curves: pd.DataFrame, areas: pd.DataFrame, styles: dict[str, Settings], limit: float, ax: Axes
) -> list[Line2D]:
    ax.plot([0, 1], [0, 1], color=LIGHT_GREY, linewidth=0.6)
    lines = []
    for method in areas["method"]:
        curve = curves[curves["method"] == method]
        lines += ax.plot(curve["fpr"], curve["tpr"], **styles[method])
    ax.set(xlim=(0, limit), ylim=(0, 1.02), xticks=np.linspace(0, limit, 5))
    ax.set(xlabel="False positive rate", ylabel="True positive rate")
    return lines


def _legend(ax: Axes, lines: list[Line2D], labels: list[str], title: str) -> None:
    ax.legend(
        lines,
        labels,
        title=title,
        title_fontsize=8,
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        borderaxespad=0,
        labelspacing=0.35,
        handlelength=2.6,
    )
