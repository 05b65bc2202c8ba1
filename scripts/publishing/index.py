"""The index of results/published: each figure and table, its source data, and its command."""

from publishing import studies
from publishing.runs import Run, published_runs

from goals.pipeline._stages import STAGES, figure_names
from goals.pipeline.jobs._studies import Study

OPENING = """# Published results

`scripts/publish` writes this page. In each run's folder, `record.yaml` names the commit that made
each part, with its libraries' versions and the checksums of the inputs, and `config.resolved.yaml`
has the settings. `scripts/verify RUN` [checks a run](../../docs/workflow.md#publishing) against
today's code. The tables of every SNP's scores repeat a marker map that is not ours, so only their
leading rows are here.
"""
HEADER = "| Result | Source data | Command |\n|---|---|---|"


def index_page() -> str:
    return "\n".join([OPENING, *(_section(Run(name)) for name in published_runs())])


def _section(run: Run) -> str:
    """Each row has a result's name, the stage or study behind it, its tables, and its target."""
    rows = []
    for stage in run.stages:
        name = figure_names(stage)[-1 if run.name == "paper" else 0]
        rows.append(
            (name, stage, list(STAGES[stage].tables), name if run.name == "paper" else stage)
        )
    for section in run.studies:
        study = Study(run.config, run.results, section)
        for name in dict.fromkeys([*study.named_outputs(), *studies.figures_of(study, "")]):
            ending = name.removeprefix(f"{section}_")
            table = {"qq": "fits", "robustness": "robustness"}.get(ending, "top_hits")
            tables = [f"{name}_groups"] if name == study.entry["local_figure"] else []
            tables = tables or [f"{section}_{table}", f"{section}_summary"]
            rows.append((name, section, tables, name if _papers_name(name) else "studies"))
    rows += [("claims", "", ["claims"], "claims")] * ("claims" in run.config["stages"])
    rows.sort(key=lambda row: (not _papers_name(row[0]), _papers_name(row[0])))
    lines = []
    for name, section, tables, target in rows:
        title = _papers_name(name) or name
        if (run.folder / f"figures/{name}.png").exists():
            title = f"[{title}]({run.name}/figures/{name}.png)"
        files = [*(f"tables/{table}.tsv" for table in tables), f"replicates/{section}.parquet"]
        held = [file for file in files if (run.folder / file).exists()]
        links = ", ".join(f"[{file.partition('/')[2]}]({run.name}/{file})" for file in held)
        lines.append(f"| {title} | {links} | `scripts/run {target} --configfile {run.path}` |")
    record = f"[record.yaml]({run.name}/record.yaml)"
    commits = ", ".join(f"`{commit[:7]}`" for commit in run.record()["commits"])
    return "\n".join([f"## {run.name}\n\nMade by {commits} ({record}).\n", HEADER, *lines, ""])


def _papers_name(name: str) -> str:
    for prefix, word in (("fig", "Figure"), ("table", "Table")):
        if name.startswith(prefix) and name.removeprefix(prefix).removeprefix("S").isdigit():
            return f"{word} {name.removeprefix(prefix)}"
    return ""
