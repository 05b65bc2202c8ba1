"""Replace a folder's results all together, and leave the user's other files alone."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from goals.utils._errors import InputError
from goals.utils._files import take_lock, write_text
from goals.utils._types import Settings

SUMMARY = "summary.json"
WORK = ".goals-"
SWAPPING = "swapping"
FORMAT = "goals-results"
FORMAT_VERSION = 1


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files become the results if the block succeeds."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, but the results need a folder.")
    created = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    with _alone_in(folder):
        previous = _previous_results(folder)
        work = Path(tempfile.mkdtemp(prefix=WORK, dir=folder))
        try:
            (work / "new").mkdir()
            (work / "old").mkdir()
            yield work / "new"
            _swap(folder, work, previous)
            shutil.rmtree(work / "old")
        finally:
            if not any(work.glob("old/*")):  # else even putting them back failed, so keep them
                shutil.rmtree(work)
            if created and not any(folder.iterdir()):
                folder.rmdir()


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """While no other run can write there, what a killed one has left is cleared away."""
    if sys.platform == "win32":
        yield
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        for work in folder.glob(f"{WORK}*/") if take_lock(descriptor) else []:
            if (work / SWAPPING).exists():  # its results were complete
                for path in sorted(work.glob("new/*"), key=lambda path: path.name == SUMMARY):
                    os.replace(path, folder / path.name)
            shutil.rmtree(work)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(
            f"{folder}: another run is writing there. Wait for it, or use another folder (--out)."
        ) from None
    try:
        yield
    finally:
        os.close(descriptor)


def _swap(folder: Path, work: Path, previous: list[str]) -> None:
    """Old files leave before new ones come, and the summary marks a complete set."""
    fresh = sorted((path.name for path in (work / "new").iterdir()), key=SUMMARY.__eq__)
    for name in fresh:
        if name not in previous and (folder / name).exists():
            raise _foreign(folder / name)
    moves = [(folder / name, work / "old" / name) for name in previous]
    moves += [(work / "new" / name, folder / name) for name in fresh]
    done = []
    (work / SWAPPING).touch()
    try:
        for source, target in moves:
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise


def _previous_results(folder: Path) -> list[str]:
    path = folder / SUMMARY
    if not path.exists():
        return []
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
        if summary["format"] != FORMAT:
            raise _foreign(path)
        listed = set(summary["files"])
    except (ValueError, KeyError, TypeError) as error:
        raise _foreign(path) from error
    return [SUMMARY, *(file.name for file in folder.iterdir() if file.name in listed)]


def _foreign(path: Path) -> InputError:
    return InputError(
        f"{path}: GOALS did not write this file, and will not replace it. Use another folder."
    )


def summary_header() -> Settings:
    release = version("goals-workflow")
    return {"format": FORMAT, "format_version": FORMAT_VERSION, "goals_version": release}


def write_summary(folder: Path, summary: Settings) -> None:
    """It lists the folder's files, so that a later run knows which it may replace."""
    files = sorted(path.name for path in folder.iterdir() if path.name != SUMMARY)
    text = json.dumps(summary | {"files": files}, indent=2, ensure_ascii=False)
    write_text(folder / SUMMARY, text + "\n")
