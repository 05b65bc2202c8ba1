"""How much memory there is, how much a fit needs, and how much was used."""

import sys
from pathlib import Path

import psutil

FIXED_BYTES = 700e6  # Python, its libraries and the blocks in flight
SQUARE_ARRAYS = 6  # N × N: distances, the kernel, its factor and their copies
BYTES_PER_FEATURE = 1000  # names, scales and the result table
APPROXIMATE_BYTES, APPROXIMATE_PER_SAMPLE = 1e9, 12_000


def needed_bytes(
    samples: int, features: int, dense: float, solver: str, learning: bool = False
) -> float:
    """`dense` is how many N × J arrays are held whole. Learning weights doubles the N × N ones."""
    exact = 8 * SQUARE_ARRAYS * (1 + learning) * samples**2
    own = (
        exact
        if solver == "exact"
        else min(exact, APPROXIMATE_BYTES * (1 + learning) + APPROXIMATE_PER_SAMPLE * samples)
    )
    return FIXED_BYTES + BYTES_PER_FEATURE * features + 8 * dense * samples * features + own


def available_bytes(limit_gb: float | None) -> float:
    if limit_gb is not None:
        return limit_gb * 1e9
    limits = [psutil.virtual_memory().available]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's own limit
        path = Path("/sys/fs/cgroup", name)
        if path.is_file() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits)


def peak_gb(children: bool = False) -> float:
    """The most that this process has held, or else any one of its finished children."""
    if sys.platform == "win32":  # which keeps no account of children
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
