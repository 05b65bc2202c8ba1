"""What a step is given, and how it is run."""

import json
import logging
import sys
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml

from goals.steps._record import recorded
from goals.utils._errors import InputError
from goals.utils._files import FORMAT_VERSION, write_text


@dataclass(frozen=True)
class Job:
    """A rule's slice of the config, and its named input and output paths."""

    settings: dict[str, Any]
    input: dict[str, Any]
    output: dict[str, Any]
    threads: int
    memory_gb: float | None = None


def run_job(path: str, threads: int) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("goals").setLevel(logging.INFO)
    given = json.loads(Path(path).read_text(encoding="utf-8"))
    job = Job(given["settings"], given["input"], given["output"], threads, given["memory_gb"])
    facts = {key: given[key] for key in ("modules", "code")}
    try:
        with recorded(given["record"], facts, job.output):
            import_module(given["modules"][0]).run(job)
            if "settings" in job.output:  # the job that makes a stage's tables also says how
                text = yaml.safe_dump(
                    job.settings["described"], sort_keys=False, allow_unicode=True
                )
                write_text(job.output["settings"], f"# Format version {FORMAT_VERSION}\n{text}")
    except InputError as error:
        sys.exit(f"Error: {error}")
