"""Dates as numbers of days, in the spellings that people use."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from goals.utils._errors import InputError
from goals.utils._types import Array

MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?"
TIME = r"([ T]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?)?"
YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{{4}}){TIME}", re.IGNORECASE)
UNAMBIGUOUS = re.compile(
    rf"(\d{{4}}([-/.])\d\d?\2\d\d?|\d\d?\.?[- ]?{MONTH}[- ,]*(\d\d|\d{{4}})"
    rf"|{MONTH} \d\d?,? \d{{4}}){TIME}",
    re.IGNORECASE,
)


def days(column: pd.Series) -> pd.Series:
    """Dates as days since 1970, and durations as days."""
    if column.dtype.kind == "M":
        column = pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC")
    return column / pd.Timedelta(days=1)


def looks_like_date(cell: str) -> bool:
    return bool(YEAR_LAST.fullmatch(cell) or UNAMBIGUOUS.fullmatch(cell))


def parse_dates(labels: Array, place: Callable[[int], str]) -> Array | None:
    """Days, with NaN where a label is missing; None unless most labels are dates."""
    codes, cells = pd.factorize(labels)
    cells = [str(cell) for cell in cells]
    numeric = [YEAR_LAST.fullmatch(cell) for cell in cells]
    dated = np.array([looks_like_date(cell) for cell in cells])
    if not cells or dated[codes[codes >= 0]].mean() <= 0.5:
        return None

    def refuse(cell: int, cause: str) -> InputError:
        return InputError(f"{place(int(np.argmax(codes == cell)))}: {cells[cell]!r} {cause}")

    parts = {i: (int(m[1]), int(m[3])) for i, m in enumerate(numeric) if m}
    day_first, month_first = (any(pair[side] > 12 for pair in parts.values()) for side in (0, 1))
    swappable = [i for i, (first, second) in parts.items() if first != second]
    if swappable and day_first == month_first:
        raise refuse(
            swappable[0],
            "could have the day or the month first. Write dates as 2024-12-31, or declare the "
            "column categorical.",
        )
    stamps = []
    for i, cell in enumerate(cells):
        first = day_first and i in parts
        stamp = pd.to_datetime(cell, format="mixed", dayfirst=first, utc=True, errors="coerce")
        if not dated[i] or pd.isna(stamp):
            raise refuse(i, "is not a date, though the rest of the column is.")
        stamps.append(stamp)
    return np.append(days(pd.Series(stamps)), np.nan)[codes]
