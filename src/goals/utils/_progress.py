"""A progress bar that appears only when work takes a while."""

from tqdm import tqdm


def progress_bar(total: int | None, what: str, shown: bool | None = None) -> tqdm:
    """`shown=None` draws the bar only on a terminal."""
    hidden = None if shown is None else not shown
    delay = 0 if shown else 2
    return tqdm(total=total, desc=what, unit="", disable=hidden, delay=delay, mininterval=1)
