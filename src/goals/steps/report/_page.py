"""The run's one page: what was run, what was found, and its figures, tables and claims."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from goals.pipeline._described import is_outdated, stored_settings
from goals.pipeline._report import failure_lines
from goals.pipeline._stages import STAGES, figure_names
from goals.plots._html import embedded, listing, render
from goals.steps._job import Job
from goals.steps.report._found import leaders, of_study, of_tests
from goals.utils._files import write_text
from goals.utils._tables import read_tsv, write_tsv
from goals.utils._types import Settings

SECTIONS = {"scenarios": "Scenario", "designs": "Design", "methods": "Method", "models": "Model"}


def run(job: Job) -> None:
    """It shows what the folder holds, so it also serves a run of a single target."""
    settings = job.settings
    page = Path(job.output["page"])
    folder = page.parent
    _gather_failures(folder)
    stages = [
        found
        for stage, current in settings["simulated"].items()
        if (found := _stage(folder, stage, current, settings))
    ]
    figures = {
        name: figure | {"image": embedded(path), "wide": True}
        for name, figure in settings["figures"].items()
        if (path := folder / f"figures/{name}.png").exists()
    }
    studies = [
        {"title": title, "link": link, "found": of_study((folder / link).parent)}
        for title, link in settings["pages"].items()
        if (folder / link).exists()
    ]
    claims = None
    if (path := folder / "tables/claims.tsv").exists() and "claims" in settings["stages"]:
        claims = read_tsv(path, "id", "claim", "measure").to_dict("records")
    text = render(
        Path(__file__).with_name("index.html.jinja"),
        name=settings["name"],
        seed=settings["seed"],
        record=settings["record"],
        stages=stages,
        outdated=[s for s, now in settings["simulated"].items() if is_outdated(folder, s, now)],
        failures=failure_lines(folder, settings["stages"]),
        tables=sorted(path.name for path in folder.glob("tables/[!.]*")),
        figures=figures,
        studies=studies,
        claims=claims,
    )
    write_text(page, text)


def _gather_failures(folder: Path) -> None:
    """One table of the failed fits of every stage whose results are in the folder."""
    lists = [path for stage in STAGES if (path := folder / f"logs/failures/{stage}.tsv").exists()]
    parts = [pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False) for path in lists]
    if parts:
        table = pd.concat(parts)
        last = list(parts[0].columns[parts[0].columns.get_loc("replicate") :])
        keys = table.columns.drop(["method", *last])
        write_tsv(folder / "tables/failures.tsv", table[[*keys, "method", *last]])


def _stage(folder: Path, stage: str, current: Settings, page: Settings) -> Settings | None:
    """A stage is described by the settings that made its results, which may not be today's."""
    made_with = stored_settings(folder, stage)
    name = (made_with or {}).get("figure", figure_names(stage)[-1])
    if made_with is None or not (png := folder / f"figures/{name}.png").exists():
        return None
    table = None
    if STAGES[stage].needs:
        main = read_tsv(
            folder / f"tables/{next(iter(STAGES[stage].tables))}.tsv", "scenario", "method"
        )
        table = listing(main.dropna(axis=1, how="all").drop(columns="leading", errors="ignore"))
    return {
        "name": name,
        "made_with": made_with,
        "figure": {
            "image": embedded(png),
            "wide": True,
            "caption": page["captions"][stage] * (made_with == current),
        },
        "leaders": leaders(folder / "tables", stage, made_with),
        "sentences": list(of_tests(folder / "tables", stage, made_with)),
        "table": table,
        "key": page["keys"][stage],
        "files": [f"{table}.tsv" for table in STAGES[stage].tables]
        + [f"{table}.tex" for table in STAGES[stage].summaries[:1]],
        "settings": _setting_rows(stage, made_with),
    }


def _setting_rows(stage: str, made_with: Settings) -> list[Settings]:
    entries = [("Stage", stage, {"seed": made_with["seed"]} | made_with["options"])]
    for section, kind in SECTIONS.items():
        entries += [(kind, name, entry) for name, entry in made_with.get(section, {}).items()]
    return [
        {"kind": kind, "name": name, "values": {key: _text(value) for key, value in entry.items()}}
        for kind, name, entry in entries
    ]


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_text(item)}' for key, item in value.items())}}}"
    return value if isinstance(value, str) else json.dumps(value)
