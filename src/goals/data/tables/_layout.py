"""From rows of cells to a table: the header, what stands above it, and the decimal mark."""

from collections import Counter
from collections.abc import Set

import numpy as np

from goals.data._log import QualityLog
from goals.data.tables._numbers import DRESSED_NUMBER, NUMBER
from goals.data.tables._table import MISSING, Table
from goals.data.tables._text import Row
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

PLINK_HEADS = {"fid", "iid", "#fid", "#iid"}
SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average"}
UNIT_WORDS = {"", "unit", "units"}


def build_table(
    path: str,
    rows: list[Row],
    log: QualityLog,
    *,
    plink: bool,
    row_word: str,
    unnamed: str | None = None,
    samples: Set[str] = frozenset(),
    samples_in_header: bool = False,
) -> Table:
    """`unnamed` is the stem of column names if the file may lack a header, as PLINK's may.

    `plink` says that the separator is one that PLINK uses; `samples` are known identifiers.
    """
    start, width = find_header(path, rows)
    if start:
        log.notice(
            f"{path}: skipped {start} {row_word}(s) above the header, from {rows[0][1][0]!r}."
        )
    line, header = rows[start]
    body = rows[start + 1 :]
    headed_by_ids = header[0].casefold() in PLINK_HEADS
    ids = None if headed_by_ids or not unnamed else _headless_ids(rows[start:], plink, samples)
    if ids:
        header = ids + [f"{unnamed}{i}" for i in range(1, width - len(ids) + 1)]
        body = rows[start:]
        headed_by_ids = True
        log.notice(f"{path} has no header, so its columns are named {', '.join(header[:5])}.")
    elif (
        not samples_in_header
        and all(map(_is_value, header[1:]))
        and (width > 2 or _is_value(header[0]))
    ):
        raise InputError(
            f"{path}, {row_word} {line}: expected column names, but found numbers. If they name "
            f"samples, say so (--features-in-rows)."
        )
    if not body:
        raise InputError(f"{path}: there are no rows below the header.")
    if len(header) == width - 1 and any(cells[-1] for _, cells in body if len(cells) == width):
        header = ["", *header]  # R gives its row names no header cell
    header = [header[0].removeprefix("#").strip(), *header[1:]]
    if not samples_in_header:
        body = _without_units(f"{path}, {row_word}", body, samples, log)
    refuse_summary_row(path, body, row_word)
    cells = _rectangle(path, header, body, row_word)
    lines = np.array([number for number, _ in body])
    columns = _name_columns(f"{path}, {row_word} {line}", header, cells)
    return Table(path, columns, lines, row_word, plink=plink and headed_by_ids)


def refuse_summary_row(path: str, body: list[Row], row_word: str) -> None:
    line, (label, *_) = body[-1]
    is_alone = sum(cells[0] == label for _, cells in body) == 1
    if label.casefold().rstrip(":") in SUMMARY_ROWS and is_alone:
        raise InputError(
            f"{path}, {row_word} {line}: the last row, {label!r}, looks like a summary and not a "
            f"sample. Remove it, or rename the sample."
        )


def find_header(path: str, rows: list[Row]) -> tuple[int, int]:
    """The header's position among the rows, and the table's width."""
    if not rows:
        raise InputError(f"{path}: the file is empty.")
    width = Counter(len(cells) for _, cells in reversed(rows[:200])).most_common(1)[0][0]
    if width < 2:
        raise InputError(
            f"{path}: found only one column. Separate them by commas, semicolons, tabs or spaces."
        )
    return _header_position(rows, width), width


def _headless_ids(rows: list[Row], plink: bool, samples: Set[str]) -> list[str] | None:
    """The identifier columns of a file whose first row is data; None if that row is a header."""
    first = rows[0][1]
    known = [len({cells[i] for _, cells in rows if len(cells) > i} & samples) for i in (0, 1)]
    ids = ["FID", "IID"] if len(first) > 2 and known[1] >= known[0] else ["IID"]
    if first[len(ids) - 1] in samples:
        return ids
    values = first[len(ids) :]
    if all(map(_is_value, values)) and (plink or len(first) == 2 or max(known)):
        return ids
    # The first sample may be absent from the other file. A header's words do not recur below it.
    below = [{cells[i] for _, cells in rows[1:] if len(cells) > i} for i in range(len(first))]
    recurs = (_is_value(c) or c in seen for c, seen in zip(values, below[len(ids) :], strict=True))
    return ids if max(known) and values and all(recurs) and all(values) else None


def _without_units(place: str, body: list[Row], samples: Set[str], log: QualityLog) -> list[Row]:
    """A row of units has words, and no numbers, where the rows below it have numbers."""
    line, first = body[0]
    below = [cells for _, cells in body[1:20]]
    if (
        len(below) < 2
        or first[0] in samples
        or any(NUMBER.fullmatch(c.replace(",", ".")) for c in first)
    ):
        return body
    words = [
        cell
        for i, cell in enumerate(first)
        if cell not in MISSING
        and not DRESSED_NUMBER.fullmatch(cell)
        and all(len(row) > i and (_is_value(row[i]) or not row[i]) for row in below)
        and any(row[i] not in MISSING for row in below)
    ]
    if words and first[0].casefold().strip(":[]()") in UNIT_WORDS:
        log.notice(f"{place} {line} is a row of units ({examples(words, 3)}), and was skipped.")
        return body[1:]
    if len(set(words)) > 1:
        raise InputError(
            f"{place} {line}: it has words ({examples(words, 3)}) above numbers, so it looks like "
            f"a row of units or a second header. Remove it."
        )
    return body


def _is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell.replace(",", "."))) or (cell in MISSING and cell != "")


def _header_position(rows: list[Row], width: int) -> int:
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
