"""Checks of the rows that are explained. They are the same for every kernel and model."""

import warnings

import numpy as np

from goals.importance._observed import can_be_tested
from goals.importance.scorers._scorer import Scorer
from goals.utils._errors import Doubtful
from goals.utils._types import Array

FEWEST_ROWS = 20
MOST_WILD = 5  # cells of one feature, and at most one row in fifty
# Wild cells lie so many times as far out as any other, and raise the sd so many times.
WILD_GAP = 4
WILD_SPREAD = 2
MOST_NAMED = 5


def warn_of_wild_cells(scorer: Scorer) -> None:
    if not can_be_tested(scorer) or len(scorer.samples) < FEWEST_ROWS:
        return
    encoding = scorer.encoding
    found = []
    for j, x in enumerate(scorer.values(np.arange(len(encoding.names))).T):
        if j not in encoding.levels and (row := _wildest(x)) is not None:
            found.append(f"{encoding.names[j]!r} is {x[row]:,.6g} in row {scorer.samples[row]}")
    if found:
        more = f"; and so in {len(found) - MOST_NAMED} more" * (len(found) > MOST_NAMED)
        warnings.warn(
            f"{'; '.join(found[:MOST_NAMED])}{more}. Such an extreme value sets its feature's sd, "
            f"and so its shift and its scores. Correct it, or declare it missing (--missing).",
            Doubtful,
            stacklevel=3,
        )


def _wildest(x: Array) -> int | None:
    known = np.flatnonzero(np.isfinite(x))
    if len(known) < FEWEST_ROWS:
        return None
    distances = np.abs(x[known] - np.median(x[known]))
    order = np.argsort(-distances)
    for count in range(1, int(np.clip(len(known) // 50, 1, MOST_WILD)) + 1):
        # A rare flag or allele has nothing else to be far from.
        if distances[order[count - 1]] > WILD_GAP * distances[order[count]] > 0:
            is_wild = x[known].std() > WILD_SPREAD * x[known[order[count:]]].std()
            return int(known[order[0]]) if is_wild else None
    return None
