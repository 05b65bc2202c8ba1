"""PLINK 2's .pgen, .pvar and .psam files. The dosage counts the ALT allele."""

from pathlib import Path

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._genotypes import Genotypes, annotate, biallelic, position
from goals.data.genotypes._plink import fields, read_bim, read_psam
from goals.ground._columns import Columns, Selection, Subset
from goals.ground._errors import InputError
from goals.ground._types import Array

MISSING = -9


class PgenColumns(Columns):
    def __init__(self, path: Path, samples: int, alleles: Array, rows: Array) -> None:
        from pgenlib import PgenReader

        self.path, self.rows, self.samples = path, rows, samples
        self.shape = len(rows), len(alleles)
        offsets = np.cumsum([0, *alleles]).astype(np.uintp) if alleles.max() > 2 else None
        try:
            self._reader = PgenReader(
                bytes(path), samples, len(alleles), allele_idx_offsets=offsets
            )
        except RuntimeError as error:
            raise InputError(
                f"{path}: it is cut short, or does not belong with the {samples:,} samples of the "
                f".psam and {len(alleles):,} variants of the .pvar. ({str(error).strip()})"
            ) from error
        self.take(slice(-1, None))  # a file that is cut short lacks the last variant

    def take(self, columns: Selection) -> Array:
        wanted = np.arange(self.shape[1], dtype=np.uint32)[columns]
        block = np.empty((len(wanted), self.samples))
        try:
            if len(wanted):
                self._reader.read_dosages_list(np.ascontiguousarray(wanted), block)
        except RuntimeError as error:
            raise InputError(f"{self.path}: the file is damaged or cut short.") from error
        block = block if np.array_equal(self.rows, np.arange(self.samples)) else block[:, self.rows]
        block[block == MISSING] = np.nan
        return block.T


def open_pgen(files: list[Path], spec: DataSpec, log: QualityLog) -> Genotypes:
    pgen, pvar, psam = files
    for path in files:
        if not path.is_file():
            raise InputError(
                f"{path}: there is no such file. PLINK 2 needs .pgen, .pvar and .psam."
            )
    samples, variants = read_psam(str(psam), spec, log), _read_pvar(str(pvar), spec, log)
    alleles = 2 + variants["counted_allele"].str.count(",").to_numpy()

    def read(rows: Array) -> tuple[Columns, pd.DataFrame]:
        columns = PgenColumns(pgen, len(samples), alleles, rows)
        kept = biallelic(variants.index, alleles, str(pvar), log)
        return Subset(columns, kept), variants.iloc[kept]

    return Genotypes(samples, len(variants), read)


def _read_pvar(path: str, spec: DataSpec, log: QualityLog) -> pd.DataFrame:
    rows = fields(path, spec, log, least=5)
    line, header = next(rows)
    if header[0] != "#CHROM":
        return read_bim(path, spec, log)
    if lacking := [name for name in ("POS", "ID", "REF", "ALT") if name not in header]:
        raise InputError(f"{path}, line {line}: the header has no column {lacking[0]}.")
    name, place, counted, other = map(header.index, ("ID", "POS", "ALT", "REF"))
    records = [
        (row[name], row[0], position(row[place], path, line), row[counted], row[other])
        for line, row in rows
    ]
    if not records:
        raise InputError(f"{path}: the file has no variants.")
    return annotate(records, path, log)
