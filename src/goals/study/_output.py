"""The tables of one analysis, and the summary that lists them. Nothing here draws."""

from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from goals.ground._tables import write_tsv, write_xlsx
from goals.importance._saved import save_scores
from goals.study._analysis import Analysis, with_index, with_test
from goals.study._folder import FORMAT, FORMAT_VERSION, write_summary


def write_tables(analysis: Analysis, folder: Path) -> None:
    data, log = analysis.fit.data, analysis.fit.data.log
    table = analysis.table if data.annotation is None else analysis.table.join(data.annotation)
    table = with_test(table, analysis.scored.test).reset_index()
    tables = {
        "global": table,
        "local": with_index(analysis.scored.local, "sample"),
        "quality": log.count_table(),
        "left_out": log.removed_table(),
    }
    for name, frame in (tables | analysis.extras).items():
        write_tsv(folder / f"{name}.tsv", frame)
    write_xlsx(folder / "global.xlsx", {"global": table, "quality": tables["quality"]})
    save_scores(analysis.scored, folder / "explanation.zip")
    summary = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "goals_version": version("goals-workflow"),
        "fit": analysis.facts,
        "options": asdict(analysis.options),
        "group": None if data.group is None else data.group.name,
        "thresholds": analysis.thresholds,
        "quality": log.counts,
        "notices": log.notices,
    }
    write_summary(folder, summary)
