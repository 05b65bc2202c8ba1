"""From rows of cells to a table: the header, what stands above it, and the decimal mark."""

import re
from collections import Counter

import numpy as np

from goals._errors import InputError
from goals._types import Array
from goals.data._log import QualityLog
from goals.data._table import MISSING, NUMBER, Table
from goals.data._text import Row

PLINK_HEADS = {"fid", "iid", "#fid", "#iid"}
SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average"}
COMMA_NUMBER = re.compile(r"[-+−]?\d*,\d+([eE][-+]?\d+)?")
POINT_NUMBER = re.compile(r"[-+−]?\d*\.\d+([eE][-+]?\d+)?")
THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")


def build_table(
    path: str, rows: list[Row], log: QualityLog, *, unnamed: str | None, plink: bool, row_word: str
) -> Table:
    """`unnamed` is the stem of column names if the file may lack a header, as PLINK's may.

    `plink` says that the separator is one that PLINK uses.
    """
    if not rows:
        raise InputError(f"{path}: the file is empty.")
    width = Counter(len(cells) for _, cells in reversed(rows[:200])).most_common(1)[0][0]
    if width < 2:
        raise InputError(
            f"{path}: found only one column. Separate them by commas, semicolons, tabs or spaces."
        )
    start = _header_position(path, rows, width)
    if start:
        log.notice(
            f"{path}: skipped {start} {row_word}(s) above the header, from {rows[0][1][0]!r}."
        )
    (line, header), body = rows[start], rows[start + 1 :]
    headed_by_ids = header[0].casefold() in PLINK_HEADS
    if unnamed and not headed_by_ids and all(map(_is_value, header[min(2, width - 1) :])):
        ids = ["FID", "IID"] if width > 2 else ["IID"]
        if width > 2 and not plink:
            raise InputError(
                f"{path}, {row_word} {line}: expected column names, but found numbers."
            )
        header = ids + [f"{unnamed}{i}" for i in range(1, width - len(ids) + 1)]
        body, headed_by_ids = rows[start:], True
        log.notice(f"{path} has no header, so its columns are named {', '.join(header[:5])}.")
    elif all(map(_is_value, header[1:])) and (width > 2 or _is_value(header[0])):
        raise InputError(f"{path}, {row_word} {line}: expected column names, but found numbers.")
    if not body:
        raise InputError(f"{path}: there are no rows below the header.")
    if len(header) == width - 1 and any(cells[-1] for _, cells in body if len(cells) == width):
        header = ["", *header]  # R gives its row names no header cell
    header = [header[0].removeprefix("#").strip(), *header[1:]]
    if (label := body[-1][1][0]).casefold().rstrip(":") in SUMMARY_ROWS and (
        sum(cells[0] == label for _, cells in body) == 1
    ):
        raise InputError(
            f"{path}, {row_word} {body[-1][0]}: the last row, {label!r}, looks like a summary and "
            f"not a sample. Remove it, or rename the sample."
        )
    cells = _rectangle(path, header, body, row_word)
    lines = np.array([number for number, _ in body])
    columns = _name_columns(f"{path}, {row_word} {line}", header, cells)
    return Table(path, columns, lines, row_word, plink=plink and headed_by_ids)


def detect_decimal(table: Table, separator: str) -> str:
    commas, points, first = 0, 0, None
    unambiguous = separator == ";"
    for name, cells in table.columns.items():
        joined = "".join(cells)
        if "," in joined:
            found = [row for row, cell in enumerate(cells) if COMMA_NUMBER.fullmatch(cell)]
            commas += len(found)
            unambiguous |= any(not THOUSANDS.fullmatch(cells[row]) for row in found)
            first = first or (found and (name, found[0]))
    if not first:
        return "."
    points = sum(bool(POINT_NUMBER.fullmatch(c)) for cells in table.columns.values() for c in cells)
    if points >= commas:
        return "."
    if not unambiguous:
        raise InputError(
            f"{table.place(*first)}: in {table.columns[first[0]][first[1]]!r} the comma could be a "
            f"decimal mark or a thousands separator. Say it is decimal (--decimal ,) or remove it."
        )
    return ","


def _is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell.replace(",", "."))) or (cell in MISSING and cell != "")


def _header_position(path: str, rows: list[Row], width: int) -> int:
    used = max(sum(map(bool, cells)) for _, cells in rows[-200:])
    for position, (_, cells) in enumerate(rows[:-1]):
        filled = sum(map(bool, cells))
        comment = cells[0].startswith(("##", "# ")) or (cells[0] == "#" and len(cells) != width)
        lone_title = filled == 1 and cells[0] != ""
        if comment or lone_title or 2 * filled < used:
            continue
        # A short line is a title if names follow it, and else a header that may lack a cell.
        following = rows[position + 1][1]
        if len(cells) >= width or any(map(_is_value, following)):
            return position
    return 0


def _rectangle(path: str, header: list[str], body: list[Row], row_word: str) -> Array:
    while not header[-1] and all(not any(cells[len(header) - 1 :]) for _, cells in body):
        header.pop()
    for line, cells in body:
        if len(cells) < len(header) or any(cells[len(header) :]):
            raise InputError(
                f"{path}, {row_word} {line}: it has {len(cells)} cell(s), from {cells[0]!r}, "
                f"but the header has {len(header)}."
            )
    return np.array([cells[: len(header)] for _, cells in body], dtype=object)


def _name_columns(place: str, header: list[str], cells: Array) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for position, name in enumerate(header):
        if not name and not cells[:, position].any():
            continue
        if not name and (columns or not cells[:, position].all()):
            raise InputError(f"{place}: column {position + 1} has values but no name.")
        if name in columns:
            raise InputError(f"{place}: two columns are both named {name!r}.")
        columns[name] = cells[:, position]
    return columns
