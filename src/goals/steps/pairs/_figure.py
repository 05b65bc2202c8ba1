"""How well the pair scores recover the true pairs, and a heat map of each first replicate."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from goals.plots._pairs import plot_interactions
from goals.plots._parts import Canvas, Part, save_parts
from goals.plots._style import BLACK, BLUE, panel_title
from goals.plots._sweeps import Measure, Series, sweep_part
from goals.steps._batches import load_batches, true_pairs, with_swept_columns
from goals.steps._job import Job
from goals.utils._errors import InputError
from goals.utils._tables import write_tsv
from goals.utils._types import Array, Settings

SHOWN = 25


def run(job: Job) -> None:
    titles = job.settings["titles"]
    rows = [_recovery(job, scenario) for scenario in job.settings["scenarios"]]
    table = with_swept_columns(job, pd.DataFrame(rows))
    write_tsv(job.output["table"], table, digits=6)

    def draw(canvas: Canvas, first: int) -> None:
        for i, (scenario, title) in enumerate(titles.items()):
            ax = canvas.add_subplot(len(titles), 1, i + 1)
            _heat_map(job, scenario, ax)
            panel_title(ax, first + i, f"{title}: replicate 1, true pairs outlined")

    series = Series("score", {"pairs": "GOALS pair score"}, {"pairs": {"color": BLUE}})
    recall = Measure("recall", "Share of true pairs on top")
    parts = [
        Part(6, 5.1 * len(titles), len(titles), draw),
        sweep_part(table.assign(score="pairs"), job.settings["sweeps"], [recall], series),
    ]
    save_parts(parts, job.output["png"], job.output["pdf"])


def _recovery(job: Job, scenario: str) -> Settings:
    truth = true_pairs(job, scenario)
    if not all(map(len, truth)):
        raise InputError(f"pairs.scenarios: {scenario!r} cannot be scored. It needs interactions.")
    recall = pd.Series(map(_recall, load_batches(job, "pairs", scenario)["pairs"], truth))
    return {
        "scenario": scenario,
        "true_pairs": np.mean([len(pairs) for pairs in truth]),
        "all_on_top": (recall == 1).mean(),
        "recall": recall.mean(),
        "recall_se": recall.sem(),
        "replicates": len(recall),
        "failed": 0,
    }


def _recall(ranked: Array, truth: Array) -> float:
    """The share of the k true pairs that are among the top k."""
    wanted = set(map(tuple, truth))
    return len(wanted & set(map(tuple, ranked[: len(wanted)]))) / len(wanted)


def _heat_map(job: Job, scenario: str, ax: Axes) -> None:
    found = load_batches(job, "pairs", scenario)
    first = pd.DataFrame(found["pairs"][0] + 1, columns=["first", "second"])
    order = sorted(pd.unique(first.to_numpy().ravel())[:SHOWN])
    plot_interactions(first.assign(score=found["scores"][0]), order=order, ax=ax)
    for pair in true_pairs(job, scenario)[0] + 1:
        if np.isin(pair, order).all():
            a, b = (order.index(feature) - 0.5 for feature in pair)
            for corner in ((a, b), (b, a)):
                ax.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor=BLACK))
    ax.set(xlabel="Feature", ylabel="Feature")
