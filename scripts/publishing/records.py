"""A run's records of its jobs: whether they came from this code, and what they cost."""

import json
from pathlib import Path

import pandas as pd
from goals.steps._record import checksum

from goals.pipeline.jobs._code import fingerprint
from goals.pipeline.jobs._job_files import RECORDS
from goals.utils._errors import InputError, examples


def checked_jobs(run: Path) -> pd.DataFrame:
    """A row for each job behind the run's files. Each file must be that job's, from this code."""
    makers = {}
    records = (json.loads(path.read_text("utf-8")) for path in (run / RECORDS).glob("*.json"))
    for job in sorted(records, key=lambda job: job["end"]):
        for name, digest in job.get("files", {}).items():
            makers[Path(*Path(name).parts[2:]), digest] = job  # less results/<name>
    jobs, foreign, stale = {}, [], []
    for path in sorted(path.relative_to(run) for path in run.rglob("[!.]*") if path.is_file()):
        if path.parts[0] == "logs" or path.name.endswith("index.html"):
            continue
        if (job := makers.get((path, checksum(run / path)))) is None:
            foreign.append(str(path))
        elif job["code"] != fingerprint(*job["modules"]):
            stale.append(str(path))
        else:
            jobs[id(job)] = job | {"stage": _stage(job["modules"][0], path)}
    if foreign:
        raise InputError(f"{run}: no job of this run made {examples(foreign)}.")
    if stale:
        raise InputError(
            f"{run}: {len(stale)} file(s) came from other code than this checkout's, such as "
            f"{examples(stale)}. Repeat the run's commands, which remake just those."
        )
    if not jobs:
        raise InputError(f"{run}: there is no finished run here.")
    return pd.DataFrame(jobs.values())


def _stage(step: str, path: Path) -> str:
    stage = step.split(".")[2]
    if path.parts[0] == "scores":
        return f"fit: {path.parts[2].split('_xi_')[0]}"
    return f"studies: {path.parts[1]}" if path.parts[0] == "studies" else stage


def costs(jobs: pd.DataFrame) -> pd.DataFrame:
    """Wall time is that during which any of the stage's jobs ran, so stages can overlap."""
    rows = [
        {
            "stage": stage,
            "jobs": len(own),
            "wall_minutes": _covered(own) / 60,
            "cpu_minutes": own["cpu_seconds"].sum() / 60,
            "peak_gb": own["peak_gb"].max(),
        }
        for stage, own in (*jobs.groupby("stage"), ("all", jobs))
    ]
    return pd.DataFrame(rows)


def _covered(jobs: pd.DataFrame) -> float:
    jobs = jobs.sort_values("start")
    reached = jobs["end"].cummax()
    return float((reached - reached.shift(fill_value=0).clip(lower=jobs["start"])).sum())
