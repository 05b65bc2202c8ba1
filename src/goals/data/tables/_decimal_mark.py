"""Tell a table's decimal mark from its cells."""

import re

from goals.data.tables._numbers import TWO_READINGS, proves_grouping, signed
from goals.data.tables._table import Table
from goals.utils._errors import InputError

COMMA_NUMBER = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
POINT_NUMBER = re.compile(r"[-+]?\d*\.\d+([eE][-+]?\d+)?")


class Stored(str):
    """A spreadsheet's true number. Its point says nothing of how the text cells were typed."""


def set_decimal_mark(table: Table, separator: str, given: str | None) -> None:
    if given:
        table.decimal = given
    with_commas = {
        name: [signed(cell) for cell in cells]
        for name, cells in table.columns.items()
        if cells.dtype == object and "," in "".join(cells)
    }
    proven = [mark for mark in ".," if any(proves_grouping(c, mark) for c in with_commas.values())]
    if not given and with_commas:
        table.decimal = proven[0] if len(proven) == 1 else _vote(table, separator, with_commas)
    table.grouping = given == "." or table.decimal in proven
    if table.decimal == ",":
        for cells in table.columns.values():
            if cells.dtype == object:
                cells[:] = [c.replace(".", ",") if isinstance(c, Stored) else c for c in cells]


def _vote(table: Table, separator: str, with_commas: dict[str, list[str]]) -> str:
    commas = [
        (name, row, cell)
        for name, cells in with_commas.items()
        for row, cell in enumerate(cells)
        if COMMA_NUMBER.fullmatch(cell)
    ]
    if not commas:
        return "."
    texts = (cell for cells in table.columns.values() if cells.dtype == object for cell in cells)
    points = sum(not isinstance(c, Stored) and bool(POINT_NUMBER.fullmatch(c)) for c in texts)
    if separator != ";" and all(TWO_READINGS.fullmatch(cell) for *_, cell in commas):
        if points >= len(commas):  # such a cell is refused only if its column is used
            return "."
        name, row, cell = commas[0]
        raise InputError(
            f"{table.place(name, row)}: in {cell!r} the comma could be a decimal mark or a "
            f"thousands separator. Name the decimal mark (--decimal , or --decimal .)."
        )
    return "." if points >= len(commas) else ","
