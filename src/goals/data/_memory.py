"""Refuse a job that cannot fit in memory, before it starts."""

from bisect import bisect

from goals.ground._errors import InputError
from goals.ground._memory import available_bytes, needed_bytes

TEXT_EXPANSION = 10  # bytes in memory per byte of a text table


def check_fit(
    path: str,
    samples: int,
    features: int,
    dense: tuple[int, int],
    limit_gb: float | None,
    solver: str,
    learning: bool,
) -> str:
    """The solver to use. "auto" is the exact one wherever that fits.

    `dense` counts the N × J arrays that are held whole, with the exact solver and with the other.
    """
    limit = available_bytes(limit_gb)
    for choice in ("exact", "approximate") if solver == "auto" else (solver,):
        if (
            needed := needed_bytes(samples, features, dense[choice != "exact"], choice, learning)
        ) <= limit:
            return choice
    largest = bisect(
        range(1, samples),
        limit,
        key=lambda n: needed_bytes(n, features, dense[choice != "exact"], choice, learning),
    )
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
