"""From the bytes of a text table to rows of cells: compression, encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from charset_normalizer import from_bytes

from goals.data._log import QualityLog
from goals.data.tables._compression import unpacked
from goals.utils._errors import InputError
from goals.utils._memory import check_table

Row = tuple[int, list[str]]  # a line number and its cells

WHITESPACE = " "
# On a tie the earlier wins: semicolons go with decimal commas, and commas with stray spaces.
SEPARATORS = ("\t", ";", ",", "|", WHITESPACE)
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "big5"]


def read_text(path: str, encoding: str | None, log: QualityLog) -> str:
    check_table(path, Path(path).stat().st_size)
    with unpacked(path) as stream:
        content = stream.read()
    check_table(path, len(content))
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if not marked or (encoding or "").lower().startswith("utf"):
        log.used.add("encoding")
    encoding = marked or encoding or _guess_encoding(path, content, log)
    try:
        text = content.decode(encoding)
    except LookupError as error:
        raise InputError(f"{encoding!r} is not a known encoding.") from error
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the text is not {encoding}. Name its encoding (--encoding)."
        ) from error
    if "\0" in text:
        raise InputError(f"{path}: this is not a text table, nor any other format that is read.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def split_rows(path: str, text: str) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator that the most of them agree on."""

    def agreement(separator: str) -> int:
        rows = islice(_rows(path, text, separator, strict=False), 50)
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        return max(widths.values(), default=0)

    csv.field_size_limit(2**31 - 1)
    votes = {separator: agreement(separator) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=votes.__getitem__)
    # Spaces also occur within cells, so a ragged row or two must not tip the vote to them.
    if separator == WHITESPACE and _first_line_has_no_spaces(text):
        separator = max(SEPARATORS[:-1], key=votes.__getitem__)
    return list(_rows(path, text, separator, strict=True)), separator


def _first_line_has_no_spaces(text: str) -> bool:
    first = text.lstrip().partition("\n")[0].strip()
    return " " not in first and any(mark in first for mark in ";,|")


def _rows(path: str, text: str, separator: str, strict: bool) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if separator == WHITESPACE:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    for cells in reader:
        if strict and reader.line_num - start > 1 and any(c.count(separator) > 3 for c in cells):
            raise InputError(
                f"{path}, line {start}: a quotation mark opens here and swallows rows."
            )
        stripped = [cell.strip() for cell in cells]
        if any(stripped):
            yield start, stripped
        start = reader.line_num + 1


def _guess_encoding(path: str, content: bytes, log: QualityLog) -> str:
    start = content[:2000]
    even = start[0::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        lenient = content.decode("utf-8", errors="replace")
        if len(re.findall(r"[^\x00-\x7f]", lenient)) > 2 * lenient.count("\ufffd"):
            return "utf-8"  # but for a stray byte, whose line the caller names
        guess = "cp1252"
        if words := re.findall(rb"[\x80-\xff]{4,}", content):  # whole words in another alphabet
            best = from_bytes(b" ".join(words), cp_isolation=OTHER_CODE_PAGES).best()
            guess = best.encoding if best else guess
        log.notice(
            f"{path} is not UTF-8, and was read as {guess}. Numbers are unaffected; "
            f"if names look wrong, name the encoding (--encoding)."
        )
        return guess
    return "utf-8"
