"""What a step is given, how it is run, and the record that it leaves of its cost and its files."""

import json
import logging
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from goals.utils._digests import sha256
from goals.utils._errors import InputError
from goals.utils._files import FORMAT_VERSION, write_text
from goals.utils._memory import peak_gb


@dataclass(frozen=True)
class Job:
    """A rule's slice of the config, and its named input and output paths."""

    settings: dict[str, Any]
    input: dict[str, Any]
    output: dict[str, Any]
    threads: int = 1
    memory_gb: float | None = None


def log_to_stderr() -> None:
    """For a process that runs one job, whose log that is."""
    logging.basicConfig(format="%(message)s")
    logging.getLogger("goals").setLevel(logging.INFO)


def run_job(step: str, path: str, threads: int) -> None:
    given = json.loads(Path(path).read_text(encoding="utf-8"))
    job = Job(given["settings"], given["input"], given["output"], threads, given["memory_gb"])
    start = time.time()
    try:
        import_module(step).run(job)
        record = {
            "format_version": FORMAT_VERSION,
            "step": step,
            "files": {file.as_posix(): sha256(file) for file in _files(job.output)},
            "start": start,
            "end": time.time(),
            "cpu_seconds": sum(os.times()[:4]),  # with its children's, which make the fits
            "peak_gb": max(peak_gb(), peak_gb(children=True)),
        }
        write_text(given["record"], json.dumps(record))
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        if not error.filename:
            raise
        sys.exit(f"Error: {error.filename}: {error.strerror}.")


def _files(outputs: dict[str, Any]) -> Iterator[Path]:
    for named in outputs.values():
        for place in map(Path, [named] if isinstance(named, str) else named):
            yield from filter(Path.is_file, (place, *place.rglob("*")))
