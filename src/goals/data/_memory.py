"""Refuse a job that cannot fit in memory, before it starts."""

import math
from pathlib import Path

import psutil

from goals.ground._errors import InputError

FIXED_BYTES = 700e6  # Python, its libraries and the blocks in flight
SQUARE_ARRAYS = 6  # N × N: distances, kernel, eigenvectors and the eigensolver's workspace
BYTES_PER_FEATURE = 1000  # names, scales and the result table
TEXT_EXPANSION = 10  # bytes in memory per byte of a text table


def check_fit(path: str, samples: int, features: int, dense: int, limit_gb: float | None) -> None:
    """`dense` is how many N × J arrays are held whole."""
    limit = available_bytes(limit_gb)
    a, b, c = 8 * SQUARE_ARRAYS, 8 * dense * features, FIXED_BYTES + BYTES_PER_FEATURE * features
    needed = a * samples**2 + b * samples + c
    if needed > limit:
        largest = int((math.sqrt(b**2 + 4 * a * max(limit - c, 0)) - b) / (2 * a))
        raise InputError(
            f"{path}: {samples:,} samples × {features:,} features need about "
            f"{needed / 1e9:,.1f} GB of memory, and {limit / 1e9:,.1f} GB is available. "
            f"The largest N that fits is {largest:,}. Use fewer samples, or a larger machine."
        )


def check_table(path: str, size: int) -> None:
    needed, limit = TEXT_EXPANSION * size, available_bytes(None)
    if needed > limit:
        raise InputError(
            f"{path}: a table is read whole, which for this one needs about {needed / 1e9:,.0f} GB "
            f"of memory, and {limit / 1e9:,.1f} GB is available. PLINK and VCF files are streamed."
        )


def available_bytes(limit_gb: float | None) -> float:
    if limit_gb is not None:
        return limit_gb * 1e9
    limits = [psutil.virtual_memory().available]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's own limit
        path = Path("/sys/fs/cgroup", name)
        if path.is_file() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits)
