"""From the bytes of a text table to rows of cells: compression, encoding and separator."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import chardetng_py
import webencodings

from goals.data._log import QualityLog
from goals.data.tables._compression import unpacked
from goals.utils._errors import InputError
from goals.utils._memory import check_table

Row = tuple[int, list[str]]  # a line number and its cells

WHITESPACE = " "
# On a tie the earlier wins: semicolons go with decimal commas, and commas with stray spaces.
SEPARATORS = ("\t", ";", ",", "|", WHITESPACE)


def read_text(path: str, encoding: str | None, log: QualityLog) -> str:
    check_table(path, Path(path).stat().st_size)
    with unpacked(path) as stream:
        content = stream.read()
    check_table(path, len(content))
    log.used.add("encoding")
    name = encoding or chardetng_py.detect(content, allow_utf8=True)
    try:
        assumed = webencodings.Encoding(name, codecs.lookup(name))
        text, used = webencodings.decode(content, assumed, "strict")  # a byte-order mark wins
    except LookupError as error:
        raise InputError(f"{name!r} is not a known encoding.") from error
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the text is not {error.encoding}. Name its encoding "
            f"(--encoding)."
        ) from error
    if "\0" in text:
        raise InputError(
            f"{path}: this is not a text table, nor any other format that is read. If it is UTF-16 "
            f"without a byte-order mark, name that (--encoding utf-16-le)."
        )
    if encoding and used.codec_info.name != assumed.codec_info.name and "utf" not in name.lower():
        log.notice(f"--encoding has no effect on {path}, whose byte-order mark says {used.name}.")
    elif not encoding and not used.codec_info.name.startswith("utf"):
        log.notice(
            f"{path} is not UTF-8, and was read as {used.codec_info.name}. Numbers are unaffected; "
            f"if names look wrong, name the encoding (--encoding)."
        )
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
