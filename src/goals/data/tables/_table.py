"""A table whose cells are still as the user wrote them, so that errors can name each one."""

import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data.tables._numbers import BAND, DRESSED_NUMBER, NUMBER, parse_numbers, proves_grouping
from goals.utils._errors import InputError, suggestion
from goals.utils._types import Array

MISSING = frozenset(
    spelling
    for word in ("", ".", "NA", "N/A", "NaN", "#N/A", "NULL", "#NULL!", "<NA>", "NaT")
    for spelling in (word, word.lower(), word.upper(), word.title())
)
PLINK_MISSING = -9
PLINK_NONE = "NONE"


def name_key(name: str) -> str:
    """Names match whatever their letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


@dataclass
class Table:
    """`columns` holds text (object arrays) or numbers; `lines` is each row's place in the file.

    `codes` are further spellings of a missing value. A table that had its features in rows keeps
    each one's line in `feature_lines`, and what the file says of them in `annotation`.
    """

    path: str
    columns: dict[str, Array]
    lines: Array
    row_word: str = "line"
    decimal: str = "."
    plink: bool = False
    categorical: set[str] = field(default_factory=set)
    grouping: bool = False
    codes: frozenset[str] = frozenset()
    log: QualityLog = field(default_factory=QualityLog)
    feature_lines: dict[str, int] = field(default_factory=dict)
    annotation: pd.DataFrame | None = None
    typed: bool = False  # the file gives each column's type
    not_covariates: set[str] = field(default_factory=set)
    not_phenotypes: set[str] = field(default_factory=set)

    @classmethod
    def from_frame(cls, path: str, frame: pd.DataFrame) -> "Table":
        table = cls(path, {}, np.arange(1, len(frame) + 1), "row")
        for label, column in frame.items():
            name = str(label).strip()
            if name in table.columns:
                raise InputError(f"{path}: two columns are both named {name!r}.")
            if isinstance(column.dtype, pd.CategoricalDtype):
                table.categorical.add(name)
            if pd.api.types.infer_dtype(column) == "decimal":
                column = column.astype(float)
            if column.dtype.kind == "f" or (column.dtype.kind in "iu" and not column.hasnans):
                table.columns[name] = column.to_numpy(na_value=np.nan if column.hasnans else 0)
            else:
                cells = ["" if pd.isna(cell) is True else str(cell).strip() for cell in column]
                table.columns[name] = np.array(cells, dtype=object)
        return table

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, rows: Array) -> "Table":
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[rows])

    def find(self, name: str) -> str | None:
        if name in self.columns:
            return name
        found = self._by_key.get(name_key(name), [])
        if len(found) > 1:
            raise InputError(f"{self.path}: {name!r} could mean {found[0]!r} or {found[1]!r}.")
        return found[0] if found else None

    def place(self, name: str, row: int) -> str:
        if name in self.feature_lines:
            sample = self.columns["IID"][row]
            return (
                f"{self.path}, feature {name!r} (row {self.feature_lines[name]}), sample {sample!r}"
            )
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
        cells = self.text(name)
        self.log.used |= {f"missing {code}" for code in self.codes.intersection(cells)}
        missing = MISSING | self.codes | ({str(PLINK_MISSING), PLINK_NONE} if self.plink else set())
        if self.plink and PLINK_NONE in cells:
            self.log.notice(f"{self.path}, column {name!r}: NONE is missing, as in PLINK 2.")
        # macOS stores an accent apart from its letter, which makes no other label.
        labels = [None if cell in missing else unicodedata.normalize("NFC", cell) for cell in cells]
        return np.array(labels, dtype=object)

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
        for code in self.codes:
            if NUMBER.fullmatch(number := code.replace(",", ".")):
                # A code such as -999.9 is not exact in a column of single precision.
                coded = values == (cells.dtype.type if cells.dtype.kind == "f" else float)(number)
                values = np.where(coded, np.nan, values)
                self.log.used |= {f"missing {code}"} if coded.any() else set()
        return np.where(values == PLINK_MISSING, np.nan, values) if self.plink else values

    def _parse(self, name: str) -> Array | None:
        codes, distinct = pd.factorize(self.columns[name])
        values, unusual = parse_numbers(distinct, self.decimal, self.grouping)
        present = np.array([cell not in MISSING and cell not in self.codes for cell in distinct])
        if np.isnan(values[present]).any() and proves_grouping(distinct, self.decimal):
            values, unusual = parse_numbers(distinct, self.decimal, True)
        self.log.used |= {f"missing {code}" for code in self.codes.intersection(distinct)}
        values[~present] = np.nan
        stray = present & np.isnan(values)
        if not stray.any():
            if unusual:
                value = values[distinct == unusual][0]
                self.log.notice(
                    f"{self.path}, column {name!r}: {unusual!r} is read as {value:.15g}."
                )
            return values[codes]
        dressed = np.array([bool(DRESSED_NUMBER.fullmatch(cell)) for cell in distinct])
        if any(map(BAND.fullmatch, distinct)):  # beside a band, <25 is the first band
            dressed &= [cell[:1] not in "<>" for cell in distinct]
        numeric = present & (dressed | ~stray)
        if numeric[codes].sum() < present[codes].sum() / 2 and numeric.sum() <= (~numeric).sum():
            return None
        row = int(stray[codes].argmax())
        mark = (
            f" (--decimal: this file's decimal mark is {self.decimal!r})"
            if dressed[codes[row]]
            else ""
        )
        raise InputError(
            f"{self.place(name, row)}: {self.columns[name][row]!r} is not a plain number{mark}. "
            f"Correct it, say that it means missing (--missing), or declare the column "
            f"(--categorical)."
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
    paths = " or ".join(dict.fromkeys(table.path for table in tables))
    raise InputError(f"{paths}: there is no {role} column {name!r}. {suggestion(name, known)}")
