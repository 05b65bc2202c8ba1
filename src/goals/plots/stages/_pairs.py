"""A heat map of the pair scores of each scenario's first replicate, or the recall over a sweep."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from goals.plots._pairs import plot_interactions
from goals.plots._style import BLACK, BLUE, panel_title
from goals.plots.stages._parts import Canvas, Part, Shown
from goals.plots.stages._sweeps import Measure, Series, sweep_part

SHOWN = 25


def parts(shown: Shown) -> list[Part]:
    examples = shown.replicates.dropna(subset="ranked").set_index("scenario")
    titles = {name: title for name, title in shown.titles.items() if name in examples.index}

    def draw(canvas: Canvas, first: int) -> None:
        for i, (scenario, title) in enumerate(titles.items()):
            ax = canvas.add_subplot(len(titles), 1, i + 1)
            _heat_map(fit := examples.loc[scenario], ax)
            text = f"{title}: replicate {fit['replicate']}, true pairs outlined"
            panel_title(ax, first + i, text)

    series = Series("score", {"pairs": "GOALS pair score"}, {"pairs": {"color": BLUE}})
    recall = Measure("recall", "Share of true pairs on top")
    return [
        Part(6, 5.1 * len(titles), len(titles), draw),
        sweep_part(shown.tables["pairs"].assign(score="pairs"), shown.sweeps, [recall], series),
    ]


def _heat_map(fit: pd.Series, ax: Axes) -> None:
    ranked = pd.DataFrame(fit["ranked"].reshape(-1, 2).astype(int) + 1, columns=["first", "second"])
    order = sorted(pd.unique(ranked.to_numpy().ravel())[:SHOWN])
    plot_interactions(ranked.assign(score=fit["pair_scores"]), order=order, ax=ax)
    for pair in fit["interacting"].reshape(-1, 2) + 1:
        if np.isin(pair, order).all():
            a, b = (order.index(feature) - 0.5 for feature in pair)
            for corner in ((a, b), (b, a)):
                ax.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor=BLACK))
    ax.set(xlabel="Feature", ylabel="Feature")
