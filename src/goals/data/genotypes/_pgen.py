"""PLINK 2's .pgen, .pvar and .psam files. The dosage counts the ALT allele."""

from pathlib import Path

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._genotypes import Format, annotate, position
from goals.data.genotypes._plink import read_bim
from goals.data.tables._plink_text import fields, read_psam
from goals.utils._columns import Columns, Selection
from goals.utils._errors import InputError
from goals.utils._types import Array

MISSING = -9


class PgenColumns(Columns):
    def __init__(
        self, files: list[Path], samples: int, listed: pd.DataFrame, rows: Array, log: QualityLog
    ) -> None:
        from pgenlib import PgenReader

        path = files[0]
        total = listed.attrs["total"]
        most = listed.attrs["most_alleles"]
        self.path = path
        self.rows = rows
        self.samples = samples
        self._places = listed["place"].to_numpy(np.uint32)
        self.shape = (len(rows), len(listed))
        offsets = None
        if most > 2:  # the reader must know of such variants, though it is never asked for one
            alleles = np.append(0, np.full(total, most))
            alleles[self._places + 1] = 2
            offsets = np.cumsum(alleles).astype(np.uintp)
        try:
            self._reader = PgenReader(bytes(path), samples, total, allele_idx_offsets=offsets)
        except RuntimeError as error:
            raise InputError(
                f"{path}: it is cut short, or does not belong with the {samples:,} samples of the "
                f".psam and {total:,} variants of the .pvar. ({str(error).strip()})"
            ) from error
        self.take(slice(-1, None))  # a file that is cut short lacks the last variant

    def take(self, columns: Selection) -> Array:
        wanted = self._places[columns]
        block = np.empty((len(wanted), self.samples))
        try:
            if len(wanted):
                self._reader.read_dosages_list(np.ascontiguousarray(wanted), block)
        except RuntimeError as error:
            raise InputError(f"{self.path}: the file is damaged or cut short.") from error
        block = block if np.array_equal(self.rows, np.arange(self.samples)) else block[:, self.rows]
        block[block == MISSING] = np.nan
        return block.T


def _read_pvar(files: list[Path], spec: DataSpec, log: QualityLog) -> pd.DataFrame:
    rows = fields(path := str(files[1]), spec, log, least=5)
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


PGEN = Format(lambda files, spec, log: read_psam(str(files[2]), spec, log), _read_pvar, PgenColumns)
