"""Atomic writes, and the array archive that workflow stages hand to each other."""

import errno
import os
import shutil
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from goals.utils._errors import InputError
from goals.utils._types import Arrays

FORMAT_VERSION = 1
LARGE_BYTES = 200e6


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.{target.name}")
    try:
        yield scratch
        os.replace(scratch, target)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):  # which name no file, or the scratch one
            raise OSError(error.errno, os.strerror(error.errno), str(target)) from None
        raise
    finally:
        scratch.unlink(missing_ok=True)


def take_lock(descriptor: int) -> bool:
    """Until it is closed. False where the file system has no locks.

    It raises BlockingIOError if another process has it.
    """
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except OSError:
        return False
    return True


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def link_or_copy(source: Path, path: str | Path) -> None:
    """A large file is linked, to spare the disk. A small one, which a user might edit, is not."""
    with atomic(path) as scratch:
        if source.stat().st_size > LARGE_BYTES:
            with suppress(OSError):
                os.link(source, scratch)
        if not scratch.exists():
            shutil.copyfile(source, scratch)


def save_arrays(path: str | Path, arrays: Arrays) -> None:
    """Write a NumPy .npz archive, with a format version and without pickles."""
    if any(np.asarray(array).dtype.hasobject for array in arrays.values()):
        raise TypeError("Arrays of Python objects would be stored as pickles.")
    with atomic(path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, format_version=FORMAT_VERSION, **arrays)  # type: ignore[arg-type]


def load_arrays(path: str | Path) -> Arrays:
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
        version = int(arrays.pop("format_version"))
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: this file is damaged, or GOALS did not write it.") from error
    check_version(path, version)
    return arrays


def check_version(path: str | Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: the file has format version {version}, but this release reads up to "
            f"version {FORMAT_VERSION}. Upgrade GOALS."
        )
