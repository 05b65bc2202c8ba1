"""The files of one analysis: tables, plots and a summary."""

import base64
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from goals._files import write_text
from goals._tables import write_tsv, write_xlsx
from goals.plots._bars import bars
from goals.plots._pairs import plot_interactions
from goals.plots._qq import qq
from goals.plots._style import saved_figure
from goals.study._analysis import LEVEL, Analysis, with_index
from goals.study._folder import FORMAT, FORMAT_VERSION, SUMMARY

MANHATTAN_FEATURES = 40
PAGE_ROWS = 20

# A file name, a caption, a width and height in inches, and what to draw on the axes.
Plot = tuple[str, str, float, float, Callable[..., Any]]


def write_analysis(analysis: Analysis, folder: Path) -> None:
    data, log = analysis.data, analysis.data.log
    table = analysis.table if data.annotation is None else analysis.table.join(data.annotation)
    table = table.reset_index()
    tables = {
        "global": table,
        "local": with_index(analysis.result.local, "sample"),
        "quality": log.count_table(),
        "left_out": log.removed_table(),
    }
    for name, frame in (tables | analysis.extras).items():
        write_tsv(folder / f"{name}.tsv", frame)
    write_xlsx(folder / "global.xlsx", {"global": table, "quality": tables["quality"]})
    analysis.result.save(folder / "explanation.zip")
    figures = []
    for name, caption, width, height, draw in _plots(analysis):
        with saved_figure(width, height, folder / f"{name}.png") as figure:
            draw(ax=figure.subplots())
        image = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        figures.append({"caption": caption, "image": image, "wide": width > 7})
    summary = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "goals_version": version("goals-workflow"),
        "fit": analysis.facts,
        "options": asdict(analysis.options),
        "thresholds": analysis.thresholds,
        "quality": log.counts,
        "notices": log.notices,
    }
    write_text(folder / "summary.html", _page(summary, table.head(PAGE_ROWS), figures))
    summary["files"] = sorted(path.name for path in folder.iterdir())
    write_text(folder / SUMMARY, json.dumps(summary, indent=2, ensure_ascii=False) + "\n")


def _plots(analysis: Analysis) -> Iterator[Plot]:
    result, table, data = analysis.result, analysis.table, analysis.data
    best, height = table.index[0], 1.2 + 0.22 * min(len(table), PAGE_ROWS)
    for score, caption in (
        ("rms", "The size of the local scores, whatever their sign. Interactions count here."),
        ("mean", "The average change in prediction, which reads like a regression slope."),
    ):
        draw = partial(bars, table, score, PAGE_ROWS, analysis.thresholds.get(score))
        yield score, caption, 5.5, height, draw
    caption = "Local scores of the leading features, one point per sample."
    yield "local", caption, 5.5, 1.4 + 0.3 * min(len(table), 10), result.plot_strip
    caption = "The top feature's local scores against its value."
    yield "dependence", caption, 5.5, 4.4, partial(result.plot_dependence, best)
    if data.group is not None:
        caption = "The top feature's local scores by group. Diamonds are means."
        yield "by_group", caption, 5.5, 4.4, partial(result.plot_by_group, best, data.group)
    if len(pairs := analysis.extras.get("pairs", pd.DataFrame())):
        yield "pairs", "Interactions between pairs.", 5.5, 4.6, partial(plot_interactions, pairs)
    if "z" in table:
        caption = "p values of the mean, against those expected from the fitted background."
        yield "qq", caption, 5.5, 4.4, partial(qq, table["z"])
    if data.annotation is not None or len(table) > MANHATTAN_FEATURES:
        score = "p" if "z" in table else analysis.options.rank_by
        threshold = LEVEL / len(table) if score == "p" else analysis.thresholds.get(score)
        draw = partial(result.plot_manhattan, data.annotation, score, threshold=threshold)
        line = " The line is the 5% Bonferroni threshold." if score == "p" else ""
        yield "manhattan", f"Every feature, with the top ten named.{line}", 11, 3.2, draw


def _page(summary: dict[str, Any], table: pd.DataFrame, figures: list[dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(value) or "none"
        return "" if pd.isna(value) else f"{value:.3g}" if isinstance(value, float) else str(value)

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["cell"] = cell
    template = files("goals.study").joinpath("summary.html.jinja").read_text(encoding="utf-8")
    rows = table.astype(object).itertuples(index=False, name=None)
    return environment.from_string(template).render(
        **summary, columns=list(table), rows=rows, figures=figures
    )
