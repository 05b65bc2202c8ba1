"""What ran, from which code, at what cost and with what result: a file for each finished job."""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from goals.utils._files import FORMAT_VERSION, write_text
from goals.utils._memory import peak_gb
from goals.utils._types import Settings


@contextmanager
def recorded(path: str, facts: Settings, outputs: Settings) -> Iterator[None]:
    start = time.time()
    yield
    made = {"files": {file.as_posix(): checksum(file) for file in _files(outputs)}}
    cost = {
        "start": start,
        "end": time.time(),
        "cpu_seconds": sum(os.times()[:4]),  # with its children's, which make the fits
        "peak_gb": max(peak_gb(), peak_gb(children=True)),
    }
    write_text(path, json.dumps({"format_version": FORMAT_VERSION} | facts | made | cost))


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _files(outputs: Settings) -> Iterator[Path]:
    for named in outputs.values():
        for place in map(Path, [named] if isinstance(named, str) else named):
            yield from filter(Path.is_file, (place, *place.rglob("*")))
