"""Publish a run, or some of its parts. A part is one method in one stage, or a whole study."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd
import yaml
from publishing import studies
from publishing.index import index_page
from publishing.quotes import pages, published_tables, refreshed
from publishing.records import checked_jobs, costs, label
from publishing.runs import PUBLISHED, RECORD, ROOT, Run
from publishing.summaries import write_claims, write_summaries

from goals.pipeline._report import record_path
from goals.pipeline._stages import STAGES, figure_names
from goals.pipeline.jobs._simulation import Simulation
from goals.pipeline.jobs._studies import Study
from goals.steps._job import Job
from goals.steps.bench import _plot
from goals.steps.bench._measure import measured
from goals.utils._digests import sha256
from goals.utils._errors import InputError, suggestion
from goals.utils._files import FORMAT_VERSION, write_text
from goals.utils._tables import read_parquet, read_tsv, write_parquet, write_tsv

CODE = ("src", "workflow", "config", "scripts", "envs", "Snakefile")


def publish(run: Run, only: tuple[str, ...]) -> None:
    commit = _commit()
    plan = Simulation(run.config, run.results)
    parts = _chosen(run, plan, only)
    files = {part: _files(run, plan, part) for part in parts}
    # By name, a run plans faster than by its thousand files.
    targets = [path for own in files.values() for path in own] if only else []
    if not run.make(targets):
        raise InputError(f"{run.name} did not finish, so nothing is published.")
    if _commit() != commit:
        raise InputError("The code changed during the run. Repeat the command.")
    if run.stages and not only:
        files["designs and traits", ""] = [
            f"{run.results}/{name}" for name in ("designs", "traits")
        ]
    spent = costs(checked_jobs(Path(run.results), files)).assign(run=run.name)
    PUBLISHED.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=PUBLISHED.parent) as scratch:
        new = Path(scratch, run.name)
        if only and run.folder.exists():
            shutil.copytree(run.folder, new)
        for section in dict.fromkeys(section for section, _ in parts):
            methods = [method for own, method in parts if own == section]
            store = _store_study if section in run.studies else _store_stage
            write_summaries(run, section, store(run, section, methods, new), new / "tables")
        write_claims(run, new / "tables", new / "tables")
        _write_record(run, ["/".join(filter(None, part)) for part in parts], commit, only, new)
        if only and (earlier := new / "tables/costs.tsv").exists():
            others = [label(part) for part in _chosen(run, plan, ()) if part not in parts]
            kept = read_tsv(earlier)  # its total no longer holds
            spent = pd.concat([kept[kept["stage"].isin(others)], spent[:-1]])
        write_tsv(new / "tables/costs.tsv", spent.set_index("run").reset_index(), digits=4)
        tables = published_tables({run.name: new})
        texts = {page: refreshed(page.read_text("utf-8"), tables) for page in pages(ROOT)}
        if run.folder.exists():
            run.folder.rename(Path(scratch, "old"))
        new.rename(run.folder)
    for page, text in (texts | {PUBLISHED / "README.md": index_page()}).items():
        write_text(page, text)


def _commit() -> str:
    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], text=True).strip()

    if git("status", "--porcelain", "--", *CODE):
        raise InputError("The code has uncommitted changes, so no commit would describe the run.")
    return git("log", "-1", "--format=%H", "--", *CODE)


def _chosen(run: Run, plan: Simulation, only: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each part's section and method."""
    parts = [(stage, method) for stage in run.stages for method in plan.methods(stage)]
    parts += [(study, "") for study in run.studies]
    names = {part: {part[0], part[1], part[1].partition("@")[0]} - {""} for part in parts}
    for name in set(only).difference(*names.values()):
        hint = suggestion(name, sorted(set().union(*names.values())))
        raise InputError(f"{run.name} has no method, stage or study {name!r}. {hint}")
    chosen = [part for part in parts if not only or names[part] & set(only)]
    for section in {section for section, _ in chosen} & {s for s, _ in set(parts) - set(chosen)}:
        if not run.stored(section).exists():
            raise InputError(f"{run.name} stores no replicates of {section}. Publish it whole.")
    return chosen


def _files(run: Run, plan: Simulation, part: tuple[str, str]) -> list[str]:
    section, method = part
    if section in run.stages:
        return [path for path in plan.fit_files(section) if Path(path).parent.name == method]
    study = Study(run.config, run.results, section)
    figures = [] if study.entry["all_targets"] else studies.figures_of(study, run.results).values()
    return [*studies.files_of(study, list(study.traits)), *figures]


def _store_stage(run: Run, stage: str, methods: list[str], new: Path) -> pd.DataFrame:
    plan = Simulation(run.config, run.results)
    values = measured(plan.tabulation(stage, methods=methods))
    path = new / run.stored(stage).relative_to(run.folder)
    if others := [method for method in plan.methods(stage) if method not in methods]:
        earlier = read_parquet(path)
        if missing := set(others) - set(earlier["method"]):
            raise InputError(f"{run.name} stores nothing of {min(missing)!r}. Publish it too.")
        order = {"scenario": plan.scenarios(stage), "method": plan.methods(stage)}
        values = pd.concat([earlier[earlier["method"].isin(others)], values]).sort_values(
            list(order), key=lambda column: column.map(order[column.name].index), kind="stable"
        )
    write_parquet(path, values)
    name = figure_names(stage)[-1 if run.name == "paper" and STAGES[stage].paper else 0]
    drawn = {"png": new / f"figures/{name}.png", "pdf": new.parent / "unpublished.pdf"}
    _plot.run(Job(plan.drawing(stage), {"replicates": path}, drawn))
    return read_parquet(path)


def _store_study(run: Run, name: str, methods: list[str], new: Path) -> pd.DataFrame:
    study = Study(run.config, run.results, name)
    path = new / run.stored(name).relative_to(run.folder)
    write_parquet(path, studies.values_of(study, list(study.traits)))
    (new / "figures").mkdir(exist_ok=True)
    for figure, source in studies.figures_of(study, run.results).items():
        shutil.copy(source, new / f"figures/{figure}.png")
    return read_parquet(path)


def _write_record(
    run: Run, parts: list[str], commit: str, only: tuple[str, ...], new: Path
) -> None:
    earlier = run.record() if only else {"parts": {}, "commits": {}}
    made_by = earlier["parts"] | dict.fromkeys(parts, commit)
    versions = read_tsv(record_path(run.config, "versions.tsv"), "version").to_numpy().tolist()
    commits = earlier["commits"] | {commit: dict(versions)}
    inputs = {}
    for public, own in map(run.sources, run.sections):
        inputs |= {file.name: file.sha256 for file in public} | {path: sha256(path) for path in own}
    record = {
        "format_version": FORMAT_VERSION,
        "parts": made_by,
        "inputs": inputs,
        "commits": {name: used for name, used in commits.items() if name in made_by.values()},
    }
    write_text(new / RECORD, yaml.safe_dump(record, sort_keys=False))
    shutil.copy(record_path(run.config, "config.resolved.yaml"), new / "config.resolved.yaml")
