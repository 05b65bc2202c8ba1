"""What changing each feature would do to one row's prediction."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from goals.plots._style import BLACK, BLUE, VERMILION, axes, plain
from goals.utils._numbers import readable


def row(report: pd.DataFrame, quantity: str = "prediction", ax: Axes | None = None) -> Axes:
    """`report` has a line for each feature of one row."""
    ax = axes(ax, height=1.4 + 0.25 * len(report))
    places = np.arange(len(report))
    inside = np.broadcast_to(np.asarray(report.get("supported", True), dtype=bool), len(report))
    for chosen, colour, face, label in (
        (inside, BLUE, BLUE, None),
        (~inside, VERMILION, "white", "No such rows occur, so this is the model's guess"),
    ):
        if chosen.any():
            part = report[chosen]
            if "lower" in part:
                ax.hlines(places[chosen], part["lower"], part["upper"], color=colour, linewidth=1.2)
            ax.plot(part["change"], places[chosen], "o", ms=5, c=colour, mfc=face, label=label)
    if not inside.all():
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, handletextpad=0.2)
    ax.axvline(0, color=BLACK, linewidth=0.6)
    ax.set_yticks(places, [_label(line) for _, line in report.iterrows()])
    title = f"Row {plain(report['sample'].iloc[0], 30)}"
    axis = "Local score"
    if "prediction" in report:
        title += f": the {plain(quantity, 60)} is {readable(report['prediction'].iloc[0])}"
        axis = "Change in the prediction" + ", with 95% interval" * ("lower" in report)
    ax.set_title(title, loc="right", pad=6 if inside.all() else 20)
    ax.set(xlabel=axis, ylim=(len(report) - 0.5, -0.5))
    return ax


def _label(line: pd.Series) -> str:
    name = plain(line["feature"], 22)
    if pd.isna(line.get("value")) or line["value"] == "":
        return name
    return f"{name}: {plain(line['value'], 14)} → {plain(line['changed_to'], 14)}"
