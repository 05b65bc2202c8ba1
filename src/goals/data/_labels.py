"""A column of labels: cases and controls, several classes, or events and censored rows."""

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._variables import read_labels, read_target
from goals.data.tables._table import Table, name_key
from goals.utils._errors import InputError, examples, suggestion
from goals.utils._types import Array

CASES = {"case", "affected", "yes", "y", "true", "t", "disease", "diseased", "positive", "patient"}
CONTROLS = {"control", "ctrl", "unaffected", "no", "n", "false", "healthy", "negative", "normal"}
EVENTS = CASES | {"event", "dead", "died", "death", "deceased", "failed", "failure", "relapse"}
CENSORED = CONTROLS | {"0", "censored", "alive", "living", "survived", "none", "active"}


def read_binary(table: Table, name: str, case: str | None, log: QualityLog) -> tuple[Array, str]:
    """1 for a case, 0 for a control and NaN where it is missing; and the cases' label."""
    labels, levels = _labels_and_levels(table, name, case, log)
    if len(levels) != 2:
        hint = " If one means missing, say so (--missing)." if len(levels) == 3 else ""
        raise InputError(
            f"{table.path}, column {name!r}: a binary outcome has two values, but this has "
            f"{len(levels):,}: {examples(levels)}.{hint}"
            f"{' For several classes, use --outcome classes.' * (len(levels) > 2)}"
        )
    if case is None:
        first, second = map(name_key, levels)
        case = levels[0] if first in CASES or second in CONTROLS else levels[1]
    control = levels[1 - levels.index(case)]
    log.notice(f"The cases are {case!r} and the controls {control!r} (--case names the other).")
    return np.where(pd.isna(labels), np.nan, labels == case), case


def read_classes(
    table: Table, name: str, case: str | None, most: int, log: QualityLog
) -> tuple[Array, list[str]]:
    """Each row's place among the labels, which come next."""
    labels, levels = _labels_and_levels(table, name, case, log)
    if len(levels) > most:
        raise InputError(
            f"{table.path}, column {name!r}: there can be at most {most} classes, but this has "
            f"{len(levels):,} values: {examples(levels)}."
        )
    places = pd.Series(labels).map(dict(zip(levels, range(most), strict=False)))
    return places.to_numpy(float), levels


def read_events(table: Table, name: str, case: str | None, log: QualityLog) -> Array:
    """1 for an event, 0 for a censored row and NaN where it is missing."""
    labels, levels = _labels_and_levels(table, name, case, log)
    place = f"{table.path}, column {name!r}"
    if len(levels) > 2:
        raise InputError(
            f"{place}: an event column has two values, one for the event and one for a censored "
            f"row, but this has {len(levels):,}: {examples(levels)}. Competing events are not "
            f"modelled."
        )
    events = [level for level in levels if name_key(level) in EVENTS]
    others = [level for level in levels if name_key(level) not in CENSORED]
    if case is None and table.numbers(name) is None and not events and len(others) == 2:
        raise InputError(f"{place}: which of {examples(levels)} is the event? Name it (--case).")
    case = case or next(iter(events or others[::-1]), None)
    log.notice(f"The event is {case!r} in {name!r}, and the other rows are censored (--case).")
    return np.where(pd.isna(labels), np.nan, labels == case)


def _labels_and_levels(
    table: Table, name: str, case: str | None, log: QualityLog
) -> tuple[Array, list[str]]:
    if table.numbers(name) is None:
        labels = read_labels(table, name, log)
        levels = sorted(set(labels) - {None})
    else:
        values = read_target(table, name, log)
        labels = np.array([None if np.isnan(v) else f"{v:.15g}" for v in values], dtype=object)
        levels = sorted(set(labels) - {None}, key=float)
    if case is not None and case not in levels:
        raise InputError(
            f"{table.path}, column {name!r}: no sample has the label {case!r}. "
            f"{suggestion(case, levels)}"
        )
    return labels, levels
