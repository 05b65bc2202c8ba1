"""A run's records of its jobs: whether they made its files, and what they cost."""

import json
from pathlib import Path

import pandas as pd

from goals.pipeline.jobs._job_files import RECORDS
from goals.utils._digests import sha256
from goals.utils._errors import InputError, examples


def label(part: tuple[str, str]) -> str:
    return ": ".join(filter(None, part))


def checked_jobs(run: Path, files: dict[tuple[str, str], list[str]]) -> pd.DataFrame:
    """A row for each job behind these parts' files. Each file must be as its job left it.

    The workflow has just brought them up to date, and so that job ran today's code.
    """
    makers = {}
    records = (json.loads(path.read_text("utf-8")) for path in (run / RECORDS).glob("*.json"))
    for job in sorted(records, key=lambda job: job["end"]):
        makers |= {(Path(name), digest): job for name, digest in job["files"].items()}
    jobs, foreign = {}, []
    for part, listed in files.items():
        for path in (p for place in map(Path, listed) for p in (place, *place.rglob("[!.]*"))):
            if not path.is_file():
                continue
            if (job := makers.get((path, sha256(path)))) is None:
                foreign.append(str(path))
            else:
                jobs.setdefault(id(job), job | {"stage": label(part)})
    if foreign:
        raise InputError(f"{run}: no job of this run made {examples(foreign)}.")
    return pd.DataFrame(jobs.values())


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
