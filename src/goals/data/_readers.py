"""Open a table in any supported format."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from goals._errors import InputError, examples, suggestion
from goals.data._layout import build_table, detect_decimal
from goals.data._log import QualityLog
from goals.data._plink import read_fam
from goals.data._spec import DataSpec
from goals.data._table import Table, name_key
from goals.data._text import WHITESPACE, Row, read_text, split_rows


def read_table(path: str, spec: DataSpec, log: QualityLog, unnamed: str | None = None) -> Table:
    """The format comes from the content, since files are often misnamed."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file.")
    with open(path, "rb") as stream:
        signature = stream.read(4)
    if signature == b"PAR1":
        return _read_parquet(path)
    if signature == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: this is an old or encrypted Excel file. Save it as XLSX or CSV.")
    if signature == b"PK\x03\x04":
        rows = _read_sheet(path, spec.sheet)
        return build_table(path, rows, log, unnamed=None, plink=False, row_word="row")
    if path.endswith(".fam"):
        return read_fam(path, spec, log)
    rows, separator = split_rows(path, read_text(path, spec.encoding, log))
    plink = separator in (WHITESPACE, "\t")
    table = build_table(path, rows, log, unnamed=unnamed, plink=plink, row_word="line")
    table.decimal = spec.decimal or detect_decimal(table, separator)
    return table


def _read_parquet(path: str) -> Table:
    try:
        frame = pd.read_parquet(path)
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: the Parquet file cannot be read ({error}).") from error
    if frame.index.names != [None]:
        frame = frame.reset_index()
    elif not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(names="")
    return Table.from_frame(path, frame)


def _read_sheet(path: str, wanted: str | None) -> list[Row]:
    import openpyxl

    try:
        with open(path, "rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {sheet.title: _sheet_rows(sheet) for sheet in book.worksheets}
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError) as error:
        raise InputError(
            f"{path}: this is a zip file, but not a readable XLSX workbook."
        ) from error
    filled = {title: rows for title, rows in sheets.items() if rows}
    for title, rows in filled.items():
        if len(filled) == 1 or name_key(title) == name_key(wanted or ""):
            return rows
    if wanted:
        raise InputError(f"{path}: there is no sheet {wanted!r}. {suggestion(wanted, filled)}")
    if filled:
        raise InputError(f"{path}: it has the sheets {examples(filled)}. Choose one (--sheet).")
    return []


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs record the wrong extent
    numbered = enumerate(([_cell_text(cell) for cell in row] for row in sheet.iter_rows()), 1)
    rows = [(number, cells) for number, cells in numbered if any(cells)]
    width = max((len(cells) for _, cells in rows), default=0)
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) not in (int, float):
        return str(cell.value).strip()
    text = repr(cell.value).removesuffix(".0")
    # An identifier shown as 007 is often the number 7 under the format "000".
    padded = text.isdigit() and set(cell.number_format) == {"0"}
    return text.zfill(len(cell.number_format)) if padded else text
