"""A panel per method for one trait: Manhattan plots, or bars if the features are few."""

from goals.plots._bars import bars
from goals.plots._manhattan import LABELS, manhattan, suits_manhattan
from goals.plots._style import panel_title, saved_figure
from goals.steps._job import Job
from goals.study.writing._results import Results, read_scores

AXES = {
    "rate": "RATE",
    "scanone": LABELS["p"],
    "lasso": "|coefficient|",
    "elastic_net": "|coefficient|",
    "rf": "Decrease in RSS",
    "gbm": "Total gain",
    "bart": "Mean split count",
}


def run(job: Job) -> None:
    settings = job.settings
    results = Results(job.input["model"])
    table = results.table
    summary = results.summary
    positions = results.positions
    score = summary["options"]["rank_by"]
    panels = [
        (title, AXES.get(kind, "Score"), read_scores(path)["score"], None)
        for (kind, title), path in zip(settings["methods"], job.input["methods"], strict=True)
    ]
    if settings["with_goals"]:
        in_order = results.scored.table[score].abs()
        title = f"GOALS, {settings['model']} model"
        panels.insert(0, (title, LABELS[score], in_order, summary["thresholds"].get(score)))
    few = not suits_manhattan(len(table), positions)
    size = (3.9 * len(panels), 1.4 + 0.22 * len(table)) if few else (11, 2.5 * len(panels))
    with saved_figure(*size, *job.output.values()) as figure:
        grid = figure.subplots(*((1, len(panels)) if few else (len(panels), 1)), squeeze=False)
        for i, (ax, (title, label, scores, limit)) in enumerate(
            zip(grid.flat, panels, strict=True)
        ):
            if few:
                bars(scores.to_frame("score"), "score", len(scores), limit, ax).set_xlabel(label)
            else:
                manhattan(scores, positions, label, limit, "5% permutation threshold", ax=ax)
            panel_title(ax, i, f"{settings['title']}: {title}", 30 if few else 100)
