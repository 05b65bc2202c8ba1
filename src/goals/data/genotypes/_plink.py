"""PLINK .bed, .bim and .fam files. The dosage counts the first allele of the .bim."""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._genotypes import Genotypes, annotate, position
from goals.data.tables._table import Table
from goals.data.tables._text import Row, read_text
from goals.ground._columns import Columns, Selection
from goals.ground._errors import InputError
from goals.ground._types import Array

MAGIC = b"\x6c\x1b\x01"
FAM_COLUMNS = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
UNKNOWN_SEX = ["0", "U", "u"]
HEADER = re.compile(r'"?#(CHROM|FID|IID)\b', re.IGNORECASE)


class BedColumns(Columns):
    def __init__(self, path: Path, shape: tuple[int, int], rows: Array) -> None:
        from bed_reader import open_bed

        self._bed, self._rows = open_bed(path, iid_count=shape[0], sid_count=shape[1]), rows
        self.shape = len(rows), shape[1]

    def take(self, columns: Selection) -> Array:
        return self._bed.read(index=(self._rows, columns), dtype="float64")


def open_plink(files: list[Path], spec: DataSpec, log: QualityLog) -> Genotypes:
    bed, bim, fam = files
    for path in files:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. PLINK needs .bed, .bim and .fam.")
    samples, variants = read_fam(str(fam), spec, log), read_bim(str(bim), spec, log)
    shape = len(samples), len(variants)
    with bed.open("rb") as stream:
        if stream.read(3) != MAGIC:
            raise InputError(f"{bed}: this is not a variant-major PLINK .bed file.")
    expected = len(MAGIC) + shape[1] * ((shape[0] + 3) // 4)
    if bed.stat().st_size != expected:
        raise InputError(
            f"{bed}: it has {bed.stat().st_size:,} bytes, but the {shape[0]:,} samples of the .fam "
            f"and {shape[1]:,} variants of the .bim need {expected:,}. It is cut short, or the "
            f"files do not belong together."
        )
    _check_padding(bed, shape, log)
    return Genotypes(samples, shape[1], lambda rows: (BedColumns(bed, shape, rows), variants))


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


def raw_alleles(table: Table) -> pd.DataFrame | None:
    """The counted alleles of PLINK's .raw layout, whose columns are named like rs1_A."""
    names = list(table.columns)
    if names[:6] != FAM_COLUMNS:
        return None
    table.columns["SEX"] = np.where(table.text("SEX") == "0", "NA", table.text("SEX"))
    alleles = pd.Series(names[6:], pd.Index(names[6:], name="feature"), dtype=object)
    alleles = alleles.str.extract(r"_(?!HET$)([A-Z0-9]+)(?:\(/\w+\))?$")[0]
    return alleles.to_frame("counted_allele") if alleles.notna().any() else None


def _check_padding(bed: Path, shape: tuple[int, int], log: QualityLog) -> None:
    """Four samples share a byte, so a .fam can lack up to three and still fit the file's size."""
    if spare := -shape[0] % 4:
        packed = np.memmap(bed, np.uint8, "r", len(MAGIC), (shape[1], (shape[0] + 3) // 4))
        if np.ptp(packed[:1000, -1] >> 2 * (4 - spare)):
            log.notice(
                f"{bed} holds genotypes beyond the last sample of the .fam. If a line of the .fam "
                f"was deleted, the samples after it have the wrong genotypes."
            )


def read_bim(path: str, spec: DataSpec, log: QualityLog) -> pd.DataFrame:
    """The centimorgans may be left out."""
    records = []
    for line, (chromosome, name, *rest) in fields(path, spec, log, least=5):
        place, counted, other = rest if len(rest) == 3 else rest[1:4]
        records.append((name, chromosome, position(place, path, line), counted, other))
    return annotate(records, path, log)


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
