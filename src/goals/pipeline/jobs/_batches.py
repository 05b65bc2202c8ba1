"""Divide replicates into batches, named "first-last" and counted from 1."""

import re
from pathlib import Path


def plan_batches(folder: Path, replicates: int, size: int) -> list[str]:
    """Keep the batches that `folder` already holds, and fill the gaps with new ones.

    So neither more replicates nor another batch size refits anything.
    """
    names = [path.stem for path in folder.glob("*.npz") if re.fullmatch(r"\d+-\d+", path.stem)]
    existing = {first: last for first, last in sorted(map(_ends, names))}
    batches = []
    first = 1
    while first <= replicates:
        gap_end = min([start - 1 for start in existing if start > first] + [replicates])
        last = existing.get(first, min(first + size - 1, gap_end))
        batches.append(f"{first}-{last}")
        first = last + 1
    return batches


def replicates_of(batch: str) -> range:
    first, last = _ends(batch)
    return range(first, last + 1)


def _ends(batch: str) -> tuple[int, int]:
    first, last = batch.split("-")
    return int(first), int(last)
