"""Numbers as people write them: decimal commas, grouped digits and accountants' brackets."""

import re
from collections.abc import Iterable

import numpy as np

from goals.utils._types import Array

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# Meant as a number, but with a unit, a bound, a currency or grouped digits.
DRESSED_NUMBER = re.compile(r"[-+−<>~=$€£(' ]*[.,]?\d[\d.,'’\s]*([%$€£)-]|\s\S{1,8})?")
BAND = re.compile(r"\d+(\.\d+)? ?(-|–|to) ?\d+(\.\d+)?[^\d.:/-]*")  # such as 25-29
GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9]\d?\d?([{other}'’\s])\d{{3}}(\1\d{{3}})*(\{mark}\d+)?", re.UNICODE
    )
    for mark, other in (".,", ",.")
}
# One group and no decimals, so that its mark could be either kind.
TWO_READINGS = re.compile(r"[-+]?[1-9]\d?\d?[.,]\d{3}")


def signed(cell: str) -> str:
    bracketed = cell.startswith("(") and cell.endswith(")")
    return f"-{cell[1:-1].strip()}" if bracketed else cell.replace("−", "-")


def proves_grouping(cells: Iterable[str], decimal: str) -> bool:
    """Whether a cell such as 1,234.50 shows that the other mark groups digits."""
    other = "," if decimal == "." else "."
    return any(
        other in cell and GROUPED[decimal].fullmatch(cell) and not TWO_READINGS.fullmatch(cell)
        for cell in map(signed, cells)
    )


def parse_numbers(cells: Array, decimal: str, grouping: bool) -> tuple[Array, str | None]:
    """NaN for what is not a number, and one cell that was bracketed or grouped, if any was.

    `grouping` says that a cell with two readings, such as 1,234, has grouped digits.
    """
    values = np.full(len(cells), np.nan)
    unusual = None
    for i, cell in enumerate(cells):
        plain = signed(cell)
        text = plain if decimal == "." else plain.replace(".", "·").replace(",", ".")
        if NUMBER.fullmatch(text):
            values[i] = float(text)
            unusual = unusual or (cell if cell[0] == "(" else None)
        elif (group := GROUPED[decimal].fullmatch(plain)) and (
            grouping or not TWO_READINGS.fullmatch(plain)
        ):
            values[i] = float(plain.replace(group[1], "").replace(",", "."))
            unusual = unusual or cell
    return values, unusual
