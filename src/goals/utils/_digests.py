"""What is worked out from a file's content, remembered in the user's cache until it changes."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from goals.utils._files import write_text

LARGE_BYTES = 10_000_000  # a smaller file is hashed in no time


def sha256(path: str | Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def content_digest(path: str | Path) -> str:
    """Moving a file in, or setting its date, changes its ctime, which no program can set."""
    status = os.stat(path)
    if status.st_size < LARGE_BYTES:
        return sha256(path)
    state = f"{status.st_size} {status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"
    return remembered(Path(path), state, lambda: sha256(path))


def remembered(path: Path, state: str, compute: Callable[[], Any]) -> Any:
    known = _known()
    if known.get(key := os.path.abspath(path), [None])[0] != state:
        known[key] = [state, compute()]
    return known[key][1]


def keep_remembered() -> None:
    """Nothing is written until this is called, so that a dry run leaves no trace."""
    existing = {path: entry for path, entry in _known().items() if os.path.exists(path)}
    with suppress(OSError):
        write_text(_cache_file(), json.dumps(existing))


def _cache_file() -> Path:
    return user_cache_path("goals") / "digests.json"


@cache
def _known() -> dict[str, list[Any]]:
    with suppress(OSError, ValueError):
        return json.loads(_cache_file().read_bytes())
    return {}
