"""The entry point of every workflow job: python -m goals.cli._step STEP SETTINGS FILES THREADS."""

import json
import logging
import sys
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from goals._errors import InputError


@dataclass(frozen=True)
class Job:
    """A rule's slice of the config, and its named input and output paths."""

    settings: dict[str, Any]
    input: dict[str, Any]
    output: dict[str, Any]
    threads: int


def main(step: str, settings: str, files: str, threads: str) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("goals").setLevel(logging.INFO)
    job = Job(json.loads(settings), threads=int(threads), **json.loads(files))
    try:
        import_module(f"goals.cli.steps._{step}").run(job)
    except InputError as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
