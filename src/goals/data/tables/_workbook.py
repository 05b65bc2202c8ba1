"""The rows of one sheet of an XLSX workbook."""

import warnings
import zipfile
import zlib
from typing import Any

from goals.data._log import QualityLog
from goals.data.tables._decimal_mark import Stored
from goals.data.tables._table import name_key
from goals.data.tables._text import Row
from goals.utils._errors import InputError, examples


def read_sheet(path: str, wanted: str | None, log: QualityLog) -> list[Row]:
    """A workbook's only sheet is read whatever its name: `wanted` may be meant for another."""
    import openpyxl

    try:
        with open(path, "rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {sheet.title: _sheet_rows(sheet) for sheet in book.worksheets}
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, ValueError, SyntaxError) as error:
        raise InputError(
            f"{path}: this is a zip file, but not a readable XLSX workbook. It may be cut short, "
            f"or an archive to unpack first."
        ) from error
    filled = {title: rows for title, rows in sheets.items() if rows}
    for title, rows in filled.items():
        if wanted and name_key(title) == name_key(wanted):
            log.used.add("sheet")
            return rows
    log.sheets[path] = list(filled)
    if len(filled) < 2:
        return next(iter(filled.values()), [])
    if wanted:
        raise no_such_sheet(path, wanted, list(filled))
    raise InputError(f"{path}: it has the sheets {examples(filled)}. Choose one (--sheet).")


def no_such_sheet(path: str, wanted: str, titles: list[str]) -> InputError:
    return InputError(
        f"{path}: there is no filled sheet {wanted!r}. Its sheets are {examples(titles, 20)}."
    )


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
    return text.zfill(len(cell.number_format)) if padded else Stored(text)
