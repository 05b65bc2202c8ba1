"""A table whose cells are still as the user wrote them, so that errors can name each one."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from goals._errors import InputError, suggestion
from goals._types import Array

MISSING = frozenset(
    spelling
    for word in ("", ".", "NA", "N/A", "NaN", "#N/A", "NULL", "<NA>")
    for spelling in (word, word.lower(), word.upper(), word.title())
)
PLINK_MISSING = -9
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# Meant as a number, but with a unit, a bound, a currency or grouped digits.
DRESSED_NUMBER = re.compile(r"[-+<>~=$€£(' ]*[.,]?\d[\d.,'’\s]*([%$€£)-]|\s\S{1,8})?")


def name_key(name: str) -> str:
    """Names match whatever their letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


@dataclass
class Table:
    """`columns` holds text (object arrays) or numbers; `lines` is each row's place in the file."""

    path: str
    columns: dict[str, Array]
    lines: Array
    row_word: str = "line"
    decimal: str = "."
    plink: bool = False
    categorical: set[str] = field(default_factory=set)

    @classmethod
    def from_frame(cls, path: str, frame: pd.DataFrame) -> "Table":
        table = cls(path, {}, np.arange(1, len(frame) + 1), "row")
        for label, column in frame.items():
            name = str(label).strip()
            if name in table.columns:
                raise InputError(f"{path}: two columns are both named {name!r}.")
            if isinstance(column.dtype, pd.CategoricalDtype):
                table.categorical.add(name)
            if column.dtype.kind == "f" or (column.dtype.kind in "iu" and not column.hasnans):
                table.columns[name] = column.to_numpy(na_value=np.nan if column.hasnans else 0)
            else:
                cells = ["" if pd.isna(cell) is True else str(cell).strip() for cell in column]
                table.columns[name] = np.array(cells, dtype=object)
        return table

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, name: str) -> str | None:
        if name in self.columns:
            return name
        found = self._by_key.get(name_key(name), [])
        if len(found) > 1:
            raise InputError(f"{self.path}: {name!r} could mean {found[0]!r} or {found[1]!r}.")
        return found[0] if found else None

    def place(self, name: str, row: int) -> str:
        column = f"column {name!r}" if name else "the first column"
        return f"{self.path}, {self.row_word} {self.lines[row]}, {column}"

    def text(self, name: str) -> Array:
        """Cells as written. A stored whole number has no decimal point."""
        cells = self.columns[name]
        if cells.dtype == object:
            return cells
        written = ["" if np.isnan(cell) else str(cell).removesuffix(".0") for cell in cells]
        return np.array(written, dtype=object)

    def labels(self, name: str) -> Array:
        """Cells as category labels, with None where one is missing."""
        missing = MISSING | {str(PLINK_MISSING)} if self.plink else MISSING
        return np.array(
            [None if cell in missing else cell for cell in self.text(name)], dtype=object
        )

    def numbers(self, name: str) -> Array | None:
        """Floats with NaN where missing, or None for a column of words. A mixture is an error."""
        cells = self.columns[name]
        if name in self.categorical:
            return None
        values = self._parse(name) if cells.dtype == object else cells.astype(float)
        if values is None:
            return None
        if np.isinf(values).any():
            raise InputError(f"{self.place(name, int(np.isinf(values).argmax()))}: it is infinite.")
        return np.where(values == PLINK_MISSING, np.nan, values) if self.plink else values

    def _parse(self, name: str) -> Array | None:
        codes, distinct = pd.factorize(self.columns[name])
        plain = [cell.replace("−", "-") for cell in distinct]
        if self.decimal == ",":
            plain = [cell.replace(".", "·").replace(",", ".") for cell in plain]
        values = np.array([float(cell) if NUMBER.fullmatch(cell) else np.nan for cell in plain])
        present = np.array([cell not in MISSING for cell in distinct])
        stray = present & np.isnan(values)
        if not stray.any():
            return values[codes]
        dressed = np.array([bool(DRESSED_NUMBER.fullmatch(cell)) for cell in distinct])
        numeric = present & (dressed | ~stray)
        if numeric[codes].sum() < present[codes].sum() / 2 and numeric.sum() <= (~numeric).sum():
            return None
        row = int(stray[codes].argmax())
        mark = f" (this file's decimal mark is {self.decimal!r})" if dressed[codes[row]] else ""
        raise InputError(
            f"{self.place(name, row)}: {self.columns[name][row]!r} is not a plain number{mark}. "
            f"Correct it, write NA if it is missing, or declare the column (--categorical)."
        )

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.columns:
            found.setdefault(name_key(name), []).append(name)
        return found


def find_column(tables: list[Table], name: str, role: str) -> tuple[Table, str]:
    """The first table that has the column, and the column's spelling there."""
    for table in tables:
        if (found := table.find(name)) is not None:
            return table, found
    known = [column for table in tables for column in table.columns if column]
    paths = " or ".join(table.path for table in tables)
    raise InputError(f"{paths}: there is no {role} column {name!r}. {suggestion(name, known)}")
