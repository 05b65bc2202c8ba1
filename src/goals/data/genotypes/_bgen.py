"""BGEN files, with their .sample. The dosage counts the second allele."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._genotypes import Format, annotate
from goals.data.tables._readers import read_cells
from goals.data.tables._table import Table
from goals.utils._columns import Columns, Selection
from goals.utils._errors import InputError
from goals.utils._types import Array

FAULTS = (ValueError, IndexError, RuntimeError, OSError, MemoryError)


class BgenColumns(Columns):
    def __init__(
        self, files: list[Path], samples: int, listed: pd.DataFrame, rows: Array, log: QualityLog
    ) -> None:
        self.path = files[0]
        self.rows = rows
        self.shape = (len(rows), len(listed))
        self._names = listed.index
        self._folder = tempfile.TemporaryDirectory()
        stem = f"{self._folder.name}/own"
        with closing(sqlite3.connect(f"{stem}.bgi")) as index:
            listed["place"].to_frame("file_start_position").to_sql("Variant", index, index=False)
        self._reader = _reader(self.path, stem)
        # The first variant to be read loads the index, which SQLite allows in this thread alone.
        self.take(slice(1))

    def take(self, columns: Selection) -> Array:
        wanted = np.arange(self.shape[1])[columns]
        block = np.empty((len(wanted), len(self.rows)))
        for index, target in zip(wanted.tolist(), block, strict=True):
            try:
                target[:] = _dosages(self._reader[index])[self.rows]
            except FAULTS as error:
                place = f"{self.path}, variant {self._names[index]!r}"
                raise InputError(f"{place}: it cannot be read ({error}).") from error
        return block.T


def _dosages(variant: Any) -> Array:
    """A haploid call counts 0 or 2, as in the other formats."""
    ploidy = variant.ploidy
    if ploidy.max() > 2:
        raise ValueError("only haploid and diploid samples are read")
    if not variant.is_phased and ploidy.min() == 2:
        return variant.alt_dosage
    chances = variant.probabilities
    diploid = chances[:, 1] + (chances[:, -1] if variant.is_phased else 2 * chances[:, -1])
    return np.where(ploidy == 2, diploid, 2 * chances[:, 1])


def _reader(path: Path, index: str | None = None) -> Any:
    """The library would trust any .bgi beside the file, and a stale one misnames variants. So it
    gets only the `index` that was made from the file itself."""
    from bgen import BgenReader

    class Reader(BgenReader):
        def _check_for_index(self, path: str) -> bool:
            return bool(index and super()._check_for_index(index))  # type: ignore[misc]

    try:
        return Reader(str(path), delay_parsing=True)
    except FAULTS as error:
        raise InputError(f"{path}: it is cut short, or is not a BGEN file ({error}).") from error


def _variants(files: list[Path], spec: DataSpec, log: QualityLog) -> pd.DataFrame:
    path = files[0]
    reader = _reader(files[0])
    records = []
    places = []
    end = 0
    try:
        for variant in reader:
            name = variant.rsid if variant.rsid not in ("", ".") else variant.varid or "."
            records.append(
                (name, variant.chrom, variant.pos, variant.alleles[-1], variant.alleles[0])
            )
            places.append((variant.fileoffset, len(variant.alleles)))
            end = variant.next_variant_offset
    except FAULTS as error:
        raise InputError(f"{path}: it is cut short, or is not a BGEN file ({error}).") from error
    if not records or len(records) != reader.header.nvariants or end > path.stat().st_size:
        raise InputError(f"{path}: the file is cut short, or has no variants.")
    listed = annotate(records, str(path), log)
    listed[["place", "alleles"]] = np.array(places)
    return listed


def _samples(files: list[Path], spec: DataSpec, log: QualityLog) -> Table:
    reader = _reader(files[0])
    embedded_ids = np.array(reader.samples, dtype=object) if reader.header.has_sample_ids else None
    if len(files) == 1:
        if embedded_ids is None:
            raise InputError(f"{files[0]}: it names no samples. Give its .sample file (--sample).")
        return Table(
            str(files[0]), {"IID": embedded_ids}, np.arange(1, len(embedded_ids) + 1), "sample"
        )
    log.used.add("sample")
    path = str(files[1])
    table = read_cells(path, spec, log).table(spec, log)
    if not table.typed:
        raise InputError(f"{path}, line 2: a .sample file has its columns' types here, from 0.")
    if len(table) != reader.header.nsamples:
        raise InputError(
            f"{path}: it has {len(table):,} samples, but {files[0]} has "
            f"{reader.header.nsamples:,}. It is cut short, or the files do not belong together."
        )
    columns = table.columns
    if embedded_ids is not None:
        spellings = columns["IID"], columns.get("FID", "") + "_" + columns["IID"]
        if not any((embedded_ids == names).all() for names in spellings):
            if any(set(embedded_ids) == set(names) for names in spellings):
                raise InputError(f"{path}: it lists the samples of {files[0]} in another order.")
            log.notice(f"{path} and {files[0]} name the samples differently. The former is used.")
    return table


BGEN = Format(_samples, _variants, BgenColumns)
