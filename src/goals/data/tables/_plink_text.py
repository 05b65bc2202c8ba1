"""PLINK's own text tables, and its two of samples: .fam and .psam."""

import io
import re
from collections.abc import Iterator, Sequence

import numpy as np

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._table import Table
from goals.data.tables._text import Row, read_text
from goals.utils._errors import InputError

FAM_COLUMNS = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
UNKNOWN_SEX = ["0", "U", "u"]
HEADER = re.compile(r'"?#(CHROM|FID|IID)\b', re.IGNORECASE)


def read_fam(path: str, spec: DataSpec, log: QualityLog) -> Table:
    lines, rows = zip(*fields(path, spec, log, least=5), strict=True)
    names = FAM_COLUMNS + [f"PHENOTYPE{i}" for i in range(2, len(rows[0]) - 4)]
    return _sample_table(path, names[: len(rows[0])], rows, lines)


def read_psam(path: str, spec: DataSpec, log: QualityLog) -> Table:
    """Without a header it is a .fam. A spreadsheet may have lost the header's #."""
    lines, rows = zip(*fields(path, spec, log, least=1), strict=True)
    first, *others = rows[0]
    if first.removeprefix("#").upper() not in ("FID", "IID"):
        if len(rows[0]) < 5:
            raise InputError(
                f"{path}, line {lines[0]}: expected a header from #FID or #IID, not {first!r}."
            )
        return read_fam(path, spec, log)
    if len(rows) == 1:
        raise InputError(f"{path}: the file has no samples.")
    names = [
        name.upper() if name.upper() in (*FAM_COLUMNS[:5], "SID") else name
        for name in (first.removeprefix("#"), *others)
    ]
    if "IID" not in names or len(set(names)) < len(names):
        raise InputError(f"{path}, line {lines[0]}: the header lacks IID, or repeats a name.")
    return _sample_table(path, names, rows[1:], lines[1:])


def _sample_table(
    path: str, names: list[str], rows: Sequence[list[str]], lines: Sequence[int]
) -> Table:
    columns = dict(zip(names, np.array(rows, dtype=object).T, strict=True))
    if "SEX" in columns:
        columns["SEX"] = np.where(np.isin(columns["SEX"], UNKNOWN_SEX), "NA", columns["SEX"])
    return Table(path, columns, np.array(lines), plink=True)


def fields(path: str, spec: DataSpec, log: QualityLog, least: int) -> Iterator[Row]:
    """The lines of one of PLINK's own tables, which all have as many fields as the first."""
    width = 0
    for line, text in enumerate(io.StringIO(read_text(path, spec.encoding, log)), 1):
        # Past the first row, a lone # may begin a name, or a spreadsheet's error.
        comment = text.startswith(("##", "# ") if width else "#") and not HEADER.match(text)
        if (cells := _split(text, width)) and not comment:
            width = width or max(len(cells), least)
            if len(cells) != width:
                raise InputError(f"{path}, line {line}: it has {len(cells)} fields, not {width}.")
            yield line, cells
    if not width:
        raise InputError(f"{path}: the file is empty.")


def _split(text: str, width: int) -> list[str]:
    """By tabs where they give the right count, since an INFO field may hold spaces."""
    cells = text.rstrip("\r\n").split("\t")
    return [cell.strip() for cell in cells] if len(cells) == width and all(cells) else text.split()
