"""How well the pair scores recover the true pairs, and a heat map of each first replicate."""

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from goals.ground._tables import write_tsv
from goals.ground._types import Array
from goals.plots._pairs import plot_interactions
from goals.plots._style import BLACK, panel_title, saved_figure
from goals.steps._batches import load_batches
from goals.steps._job import Job

SHOWN = 25


def run(job: Job) -> None:
    titles, rows = job.settings["titles"], []
    with saved_figure(6, 5.1 * len(titles), job.output["png"], job.output["pdf"]) as figure:
        for i, (scenario, title) in enumerate(titles.items()):
            truth = load_batches(job, "traits", scenario)["pairs"]
            found = load_batches(job, "pairs", scenario)
            recall = pd.Series(map(_recall, found["pairs"], truth))
            rows.append(
                {
                    "scenario": scenario,
                    "true_pairs": truth.shape[1],
                    "all_on_top": (recall == 1).mean(),
                    "recall": recall.mean(),
                    "recall_se": recall.sem(),
                    "replicates": len(recall),
                }
            )
            first = pd.DataFrame(found["pairs"][0] + 1, columns=["first", "second"])
            order = sorted(pd.unique(first.to_numpy().ravel())[:SHOWN])
            ax = figure.add_subplot(len(titles), 1, i + 1)
            plot_interactions(first.assign(score=found["scores"][0]), order=order, ax=ax)
            for pair in truth[0] + 1:
                if np.isin(pair, order).all():
                    a, b = np.searchsorted(order, pair) - 0.5
                    for corner in ((a, b), (b, a)):
                        ax.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor=BLACK))
            ax.set(xlabel="Feature", ylabel="Feature")
            panel_title(ax, i, f"{title}: replicate 1, true pairs outlined")
    write_tsv(job.output["table"], pd.DataFrame(rows), digits=6)


def _recall(ranked: Array, truth: Array) -> float:
    """The share of the k true pairs that are among the top k."""
    wanted = set(map(tuple, truth))
    return len(wanted & set(map(tuple, ranked[: len(wanted)]))) / len(wanted)
