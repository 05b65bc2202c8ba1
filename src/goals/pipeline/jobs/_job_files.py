"""A job's settings and paths travel in a file, since a command line holds only 128 kB."""

import hashlib
import json
from pathlib import Path
from typing import Any

from goals.utils._files import write_text
from goals.utils._types import Settings

RECORDS = "logs/jobs"


def digest(settings: Settings) -> str:
    return hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:16]


class JobFiles:
    """Each is named by its content, so that planning one run cannot disturb another."""

    def __init__(self, run: str, results: str) -> None:
        self.records = Path(results, RECORDS)
        self.folder = Path(".snakemake", "jobs", run)
        self._used: set[Path] = set()

    def write(self, settings: Settings, inputs: Settings, outputs: Settings, resources: Any) -> str:
        megabytes = resources.get("mem_mb")
        job: Settings = {
            "settings": settings,
            "input": inputs,
            "output": outputs,
            "memory_gb": megabytes / 1000 if type(megabytes) is int else None,
        }
        job["record"] = str(self.records / f"{digest(outputs)}.json")
        path = self.folder / f"{digest(job)}.json"
        if not path.exists():
            write_text(path, json.dumps(job))
        self._used.add(path)
        return str(path)

    def remove_unused(self) -> None:
        for path in set(self.folder.glob("*.json")) - self._used:
            path.unlink(missing_ok=True)
