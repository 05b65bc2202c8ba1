"""A target of cases and controls."""

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._variables import read_labels, read_target
from goals.data.tables._table import Table, name_key
from goals.utils._errors import InputError, examples, suggestion
from goals.utils._types import Array

CASES = {"case", "affected", "yes", "y", "true", "t", "disease", "diseased", "positive", "patient"}
CONTROLS = {"control", "ctrl", "unaffected", "no", "n", "false", "healthy", "negative", "normal"}


def read_binary(table: Table, name: str, case: str | None, log: QualityLog) -> tuple[Array, str]:
    """1 for a case, 0 for a control and NaN where it is missing; and the cases' label."""
    if table.numbers(name) is None:
        labels = read_labels(table, name, log)
        levels = sorted(set(labels) - {None})
    else:
        values = read_target(table, name, log)
        labels = np.array([None if np.isnan(v) else f"{v:.15g}" for v in values], dtype=object)
        levels = sorted(set(labels) - {None}, key=float)
    place = f"{table.path}, column {name!r}"
    if len(levels) != 2:
        hint = " If one means missing, say so (--missing)." if len(levels) == 3 else ""
        raise InputError(
            f"{place}: a binary outcome has two values, but this has {len(levels):,}: "
            f"{examples(levels)}.{hint}"
        )
    if case is None:
        first, second = map(name_key, levels)
        case = levels[0] if first in CASES or second in CONTROLS else levels[1]
    elif case not in levels:
        raise InputError(f"{place}: no sample has the label {case!r}. {suggestion(case, levels)}")
    control = levels[1 - levels.index(case)]
    log.notice(f"The cases are {case!r} and the controls {control!r} (--case names the other).")
    return np.where(pd.isna(labels), np.nan, labels == case), case
