"""What a step is given, and how it is run."""

import json
import logging
import sys
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from goals.ground._errors import InputError


@dataclass(frozen=True)
class Job:
    """A rule's slice of the config, and its named input and output paths."""

    settings: dict[str, Any]
    input: dict[str, Any]
    output: dict[str, Any]
    threads: int


def run_job(path: str, threads: int) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("goals").setLevel(logging.INFO)
    given = json.loads(Path(path).read_text(encoding="utf-8"))
    try:
        import_module(given.pop("module")).run(Job(**given, threads=threads))
    except InputError as error:
        sys.exit(f"Error: {error}")
