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
from goals.plots._manhattan import of_table
from goals.plots._pairs import plot_interactions
from goals.plots._qq import qq
from goals.plots._style import saved_figure
from goals.study._analysis import LEVEL, Analysis, with_index, with_test
from goals.study._folder import FORMAT, FORMAT_VERSION, SUMMARY

MANHATTAN_FEATURES = 40
PAGE_ROWS = 20

# A file name, a caption, a width and height in inches, and what to draw on the axes.
Plot = tuple[str, str, float, float, Callable[..., Any]]


def write_analysis(analysis: Analysis, folder: Path) -> None:
    data, log = analysis.data, analysis.data.log
    table = analysis.table if data.annotation is None else analysis.table.join(data.annotation)
    table = with_test(table, analysis.result).reset_index()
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
    write_text(folder / "summary.html", _page(analysis, summary, table, figures))
    summary["files"] = sorted(path.name for path in folder.iterdir())
    write_text(folder / SUMMARY, json.dumps(summary, indent=2, ensure_ascii=False) + "\n")


def _plots(analysis: Analysis) -> Iterator[Plot]:
    result, table, data = analysis.result, analysis.table, analysis.data
    best, height = table.index[0], 1.2 + 0.22 * min(len(table), PAGE_ROWS)
    yield from _manhattan(analysis)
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
        caption = "p values, against those expected if no feature had an effect."
        if data.positions is not None:
            caption += " Every marker that is linked to a true locus rises above the line."
        yield "qq", caption, 5.5, 4.4, partial(qq, table["z"])


def _manhattan(analysis: Analysis) -> Iterator[Plot]:
    table, positions = analysis.result._in_input_order, analysis.data.positions
    if positions is None and len(table) <= MANHATTAN_FEATURES:
        return
    score = "p" if "z" in table else analysis.options.rank_by
    threshold = LEVEL / len(table) if score == "p" else analysis.thresholds.get(score)
    caption, leads = "Every feature, with the top ten named.", None
    if (loci := analysis.extras.get("loci")) is not None:
        threshold, leads = analysis.facts["genome_wide_p"], pd.Index(loci["feature"])
        caption = "Every variant. Lead variants are marked, and the ten strongest are named."
    if score == "p":
        caption += " Chance alone passes the line in at most 5% of studies."
    draw = partial(of_table, table, score, positions, threshold, 10, leads=leads)
    yield "manhattan", caption, 11, 3.2, draw


def _page(
    analysis: Analysis, summary: dict[str, Any], table: pd.DataFrame, figures: list[dict[str, Any]]
) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(value) or "none"
        return "" if pd.isna(value) else f"{value:.3g}" if isinstance(value, float) else str(value)

    def shown(frame: pd.DataFrame) -> dict[str, Any]:
        top = frame.head(PAGE_ROWS).drop(columns="test", errors="ignore").astype(object)
        rows = list(top.itertuples(index=False, name=None))
        return {"columns": list(top), "rows": rows, "count": len(frame)}

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["cell"] = cell
    template = files("goals.study").joinpath("summary.html.jinja").read_text(encoding="utf-8")
    loci = analysis.extras.get("loci")
    return environment.from_string(template).render(
        **summary,
        features=shown(table),
        loci=None if loci is None else shown(loci),
        test=analysis.test_description,
        figures=figures,
    )
