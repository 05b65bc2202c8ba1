"""PLINK .bed, .bim and .fam files. The dosage counts the first allele of the .bim."""

from pathlib import Path

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._genotypes import Format, annotate, position
from goals.data.tables._plink_text import FAM_COLUMNS, fields, read_fam
from goals.data.tables._table import Table
from goals.utils._columns import Columns, Selection
from goals.utils._errors import InputError
from goals.utils._types import Array

MAGIC = b"\x6c\x1b\x01"


class BedColumns(Columns):
    def __init__(
        self, files: list[Path], samples: int, listed: pd.DataFrame, rows: Array, log: QualityLog
    ) -> None:
        from bed_reader import open_bed

        bed = files[0]
        total = listed.attrs["total"]
        with bed.open("rb") as stream:
            if stream.read(3) != MAGIC:
                raise InputError(f"{bed}: this is not a variant-major PLINK .bed file.")
        if bed.stat().st_size != (expected := len(MAGIC) + total * ((samples + 3) // 4)):
            raise InputError(
                f"{bed}: it has {bed.stat().st_size:,} bytes, but the {samples:,} samples of the "
                f".fam and {total:,} variants of the .bim need {expected:,}. It is cut short, or "
                f"the files do not belong together."
            )
        _check_padding(bed, (samples, total), log)
        self._bed = open_bed(bed, iid_count=samples, sid_count=total)
        self._rows = rows
        self._places = listed["place"].to_numpy()
        self.shape = (len(rows), len(listed))

    def take(self, columns: Selection) -> Array:
        return self._bed.read(index=(self._rows, self._places[columns]), dtype="float64")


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


BED = Format(
    lambda files, spec, log: read_fam(str(files[2]), spec, log),
    lambda files, spec, log: read_bim(str(files[1]), spec, log),
    BedColumns,
)
