"""Numbers for people to read, among them a p that is too small for a float."""

import re
from collections.abc import Iterable
from decimal import MIN_EMIN, Context, Decimal

import numpy as np
import pandas as pd

from goals.utils._types import Array

P_COLUMN = r"^(conditional_p|(goals_(.+_)?)?[pq](_any|_interaction|_normal_scores)?)$"
LEAST_LOG = np.log(np.finfo(float).tiny)
TINY = Context(prec=6, Emin=MIN_EMIN)


def from_logs(table: pd.DataFrame, tiny: bool = False) -> pd.DataFrame:
    """With each column of p or q turned from its logarithm, and `tiny` ones kept for a file."""
    turn = written_p if tiny else np.exp
    return table.assign(**{name: turn(table[name].to_numpy(float)) for name in p_columns(table)})


def p_columns(table: pd.DataFrame) -> list[str]:
    return list(table.iloc[:0].filter(regex=P_COLUMN))


def written_p(logs: Array) -> Array:
    """Floats, but for a Decimal wherever a float would be 0."""
    if not (tiny := np.isfinite(logs) & (logs < LEAST_LOG)).any():
        return np.exp(logs)
    return with_decimals(np.exp(logs), tiny, (TINY.exp(Decimal(log)) for log in logs[tiny]))


def with_decimals(values: Array, places: Array, decimals: Iterable[Decimal]) -> Array:
    mixed = values.astype(object)
    mixed[places] = list(decimals)
    return mixed


def readable(value: float | Decimal) -> str:
    """Three digits, but a cost of 23,400 is not 2.34e+04."""
    return f"{value:,.0f}" if 999.5 <= abs(float(value)) < 1e12 else f"{value:.3g}"


def in_natural_order(labels: Iterable[str]) -> list[str]:
    """By the first number in each, so that bands such as <25, 25-29 and >35 come in that order."""

    def key(label: str) -> tuple[float, bool]:
        number = re.search(r"^[<>≤≥=\s(\[]*(-?\d+\.?\d*)", label)
        return float(number[1]) if number else np.inf, not label.startswith(("<", "≤"))

    return sorted(labels, key=key)


def as_text(table: pd.DataFrame) -> str:
    """For a terminal."""
    numbers = table.map(lambda cell: readable(cell) if isinstance(cell, float | Decimal) else cell)
    return numbers.astype(object).mask(table.isna(), "").to_string(index=False)
