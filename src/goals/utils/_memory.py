"""The one estimate of a job's memory, how much it may have, and how much it used."""

import sys
from bisect import bisect
from dataclasses import dataclass
from math import ceil, inf
from pathlib import Path

import psutil

from goals.utils._errors import InputError

FIXED_BYTES = 700e6  # Python, its libraries and the blocks in flight
SQUARE_ARRAYS = 6  # N × N: distances, the kernel, its factor and their copies
BYTES_PER_FEATURE = 1000  # names, scales and the result table
APPROXIMATE_BYTES = 1e9  # measured: the inducing points' matrices, or a pass's blocks
APPROXIMATE_PER_SAMPLE = 12_000  # measured: the eigenvectors and the systems of a pass
TABLE_COPIES = 3  # N × J arrays, where the features do not stream
TEXT_EXPANSION = 10  # bytes in memory per byte of a text table
MOST_FOR_EVD = 32_766  # LAPACK's fast eigensolver counts its workspace in 32 bits
# At this size the exact solver takes about two minutes on a genome, and ten times as long as the
# approximate one. Its time grows as N³, and the other's only as N.
MOST_IN_EXACT_GENOME = 4000
OWN_CGROUPS = Path("/proc/self/cgroup")
CGROUPS = Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class MemoryEstimate:
    """What a job will do with its data. Its rule asks a scheduler for `bytes`, and the job itself
    chooses a solver by them.

    `dense` counts the N × J arrays that it holds whole, and `squares` the N × N ones of its exact
    solver. With `all_local`, that solver holds four more of the former. `by_time` marks a genome of
    which nothing is asked that only the exact solver gives.
    """

    dense: float = 0
    squares: float = SQUARE_ARRAYS
    all_local: bool = False
    solver: str = "exact"
    learning: bool = False
    by_time: bool = False

    def bytes(self, samples: int, features: int, solver: str) -> float:
        squares = 8 * (self.squares + SQUARE_ARRAYS * self.learning) * samples**2
        if solver != "exact":
            squares = min(
                squares, APPROXIMATE_BYTES * (1 + self.learning) + APPROXIMATE_PER_SAMPLE * samples
            )
        dense = self.dense + 4 * (self.all_local and solver == "exact")
        return FIXED_BYTES + BYTES_PER_FEATURE * features + 8 * dense * samples * features + squares

    def choice(self, samples: int, features: int, limit: float) -> str:
        """Unless one was named, the exact solver wherever that fits and is not needlessly slow."""
        if self.solver != "auto":
            return self.solver
        most_samples = MOST_IN_EXACT_GENOME if self.by_time else MOST_FOR_EVD
        fits = self.bytes(samples, features, "exact") <= limit
        return "exact" if fits and samples <= most_samples else "approximate"

    def megabytes(self, samples: int, features: int, limit: float = inf) -> int:
        """To ask of a scheduler, with a margin."""
        needed = self.bytes(samples, features, self.choice(samples, features, limit))
        return ceil(max(min(1.1 * needed + 500e6, limit), needed) / 1e6)

    def solver_for(self, path: str, samples: int, features: int, limit_gb: float | None) -> str:
        """Refuses a job that cannot fit, before it starts."""
        choice = self.choice(samples, features, limit := available_bytes(limit_gb))
        if (needed := self.bytes(samples, features, choice)) <= limit:
            return choice
        largest = bisect(range(1, samples), limit, key=lambda n: self.bytes(n, features, choice))
        other = ", --solver approximate," if choice == "exact" else ""
        raise InputError(
            f"{path}: {samples:,} samples × {features:,} features need about "
            f"{needed / 1e9:,.1f} GB of memory, and {limit / 1e9:,.1f} GB is available. "
            f"The largest N that fits is {largest:,}. Use fewer samples{other} or a larger machine."
        )


def check_table(path: str, size: int) -> None:
    if (needed := TEXT_EXPANSION * size) > (limit := available_bytes()):
        raise InputError(
            f"{path}: a table is read whole, which for this one needs about {needed / 1e9:,.0f} GB "
            f"of memory, and {limit / 1e9:,.1f} GB is available. Genotype formats are streamed."
        )


def available_bytes(limit_gb: float | None = None) -> float:
    """What is free, or else the limit; and never more than this process's cgroups allow."""
    limits = [psutil.virtual_memory().available if limit_gb is None else limit_gb * 1e9]
    for line in OWN_CGROUPS.read_text().splitlines() if OWN_CGROUPS.is_file() else []:
        _, kinds, group_path = line.split(":", 2)
        for group in (
            (Path(group_path), *Path(group_path).parents)
            if kinds == "" or "memory" in kinds
            else ()
        ):
            path = (
                CGROUPS
                / kinds
                / group.relative_to("/")
                / ("memory.limit_in_bytes" if kinds else "memory.max")
            )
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
