"""Refuse a job that cannot fit in memory, before it starts."""

from bisect import bisect
from dataclasses import dataclass

from goals.ground._errors import InputError
from goals.ground._memory import available_bytes, needed_bytes

TEXT_EXPANSION = 10  # bytes in memory per byte of a text table


@dataclass(frozen=True)
class Needs:
    """What the caller will do with the data.

    `dense` counts the N × J arrays that it holds whole. With `all_local`, the exact solver holds
    four more.
    """

    dense: int = 0
    all_local: bool = False
    solver: str = "exact"
    learning: bool = False

    def memory(self, samples: int, features: int, solver: str) -> float:
        dense = self.dense + 4 * (self.all_local and solver == "exact")
        return needed_bytes(samples, features, dense, solver, self.learning)


def check_fit(path: str, samples: int, features: int, needs: Needs, limit_gb: float | None) -> str:
    """The solver to use. "auto" is the exact one wherever that fits."""
    limit = available_bytes(limit_gb)
    for choice in ("exact", "approximate") if needs.solver == "auto" else (needs.solver,):
        if (needed := needs.memory(samples, features, choice)) <= limit:
            return choice
    largest = bisect(range(1, samples), limit, key=lambda n: needs.memory(n, features, choice))
    other = ", --solver approximate," if choice == "exact" else ""
    raise InputError(
        f"{path}: {samples:,} samples × {features:,} features need about "
        f"{needed / 1e9:,.1f} GB of memory, and {limit / 1e9:,.1f} GB is available. "
        f"The largest N that fits is {largest:,}. Use fewer samples{other} or a larger machine."
    )


def check_table(path: str, size: int) -> None:
    needed, limit = TEXT_EXPANSION * size, available_bytes(None)
    if needed > limit:
        raise InputError(
            f"{path}: a table is read whole, which for this one needs about {needed / 1e9:,.0f} GB "
            f"of memory, and {limit / 1e9:,.1f} GB is available. Genotype formats are streamed."
        )
