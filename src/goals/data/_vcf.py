"""VCF and BCF files. The dosage counts the ALT allele: DS where given, and else GT."""

import gzip
import tempfile
import weakref
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from goals._errors import InputError, examples
from goals._progress import progress_bar
from goals._types import Array
from goals.data._genotypes import Genotypes, annotate
from goals.data._log import QualityLog
from goals.data._table import Table
from goals.models._columns import Columns, Selection


class SpooledColumns(Columns):
    """Dosages in a temporary file, because a VCF can only be parsed from start to end."""

    def __init__(self, rows: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this object)
        weakref.finalize(self, self._file.close)
        self.shape = rows, 0

    def append(self, dosages: Array) -> None:
        self._file.write(dosages.astype(np.float32).tobytes())
        self.shape = self.shape[0], self.shape[1] + 1

    def take(self, columns: Selection) -> Array:
        wanted = np.arange(self.shape[1])[columns]
        block = np.empty((len(wanted), self.shape[0]), dtype=np.float32)
        for column, target in zip(wanted, block, strict=True):
            self._file.seek(int(column) * target.nbytes)
            self._file.readinto(target.data)
        return block.T.astype(float).round(6)  # back to the decimals that the file had


def open_vcf(path: str, log: QualityLog) -> Genotypes:
    try:
        from cyvcf2 import VCF
    except ImportError as error:
        raise InputError(f"{path}: reading VCF needs cyvcf2, which is not installed.") from error
    _check_header(path)
    try:
        vcf = VCF(path)
    except Exception as error:  # cyvcf2 raises plain Exception
        raise InputError(f"{path}: the VCF header cannot be read ({error}).") from error
    if not vcf.samples:
        raise InputError(f"{path}: the file has no samples.")
    names = np.array(vcf.samples, dtype=object)
    samples = Table(path, {"IID": names}, np.arange(1, len(names) + 1), "sample")
    return Genotypes(samples, 0, lambda rows: _read(path, vcf, rows, log))


def _check_header(path: str) -> None:
    """htslib would report these faults only as a header that it cannot parse."""
    if path.lower().endswith(".bcf"):
        return
    with open(path, "rb") as raw:
        packed = raw.read(2) == b"\x1f\x8b"
    try:
        with gzip.open(path) if packed else open(path, "rb") as stream:
            if not stream.readline().startswith(b"##fileformat=VCF"):
                raise InputError(f"{path}, line 1: a VCF starts with ##fileformat=VCF, in UTF-8.")
            header = next((line for line in stream if not line.startswith(b"##")), b"")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut short ({error}).") from error
    names = Counter(header.decode(errors="replace").rstrip().split("\t")[9:])
    if repeated := [name for name, count in names.items() if count > 1]:
        raise InputError(f"{path}, header: duplicate sample identifiers {examples(repeated)}.")


def _read(path: str, vcf: Any, rows: Array, log: QualityLog) -> tuple[Columns, pd.DataFrame]:
    spool, records, multiallelic = SpooledColumns(len(rows)), [], []
    with progress_bar(None, "Reading variants") as bar:
        for variant in _variants(path, vcf):
            site = f"{variant.CHROM}:{variant.POS}"
            if len(variant.ALT) > 1:
                multiallelic.append(variant.ID or site)
                continue
            spool.append(_dosages(variant, f"{path}, variant at {site}")[rows])
            counted = variant.ALT[0] if variant.ALT else "."
            records.append((variant.ID or ".", variant.CHROM, variant.POS, counted, variant.REF))
            bar.update()
    log.count("features read", len(multiallelic))
    log.remove("feature", multiallelic, "multi-allelic")
    if not records:
        raise InputError(f"{path}: the file has no biallelic variants.")
    columns = ["name", "chromosome", "position", "counted_allele", "other_allele"]
    return spool, annotate(pd.DataFrame(records, columns=columns), path, log)


def _variants(path: str, vcf: Any) -> Iterator[Any]:
    read = 0
    try:
        for variant in vcf:
            yield variant
            read += 1
    except Exception as error:  # cyvcf2 raises plain Exception
        raise InputError(
            f"{path}, variant {read + 1}: the line is malformed or cut short."
        ) from error


def _dosages(variant: Any, place: str) -> Array:
    called = None
    if "GT" in variant.FORMAT:
        alleles = variant.genotype.array()[:, :-1]  # −1 is missing, and −2 pads a haploid call
        ploidy = np.maximum((alleles > -2).sum(axis=1), 1)
        called = np.where(
            (alleles == -1).any(axis=1), np.nan, 2 * (alleles > 0).sum(axis=1) / ploidy
        )
    if "DS" not in variant.FORMAT:
        if called is None:
            raise InputError(f"{place}: it has neither DS nor GT.")
        return called
    given = variant.format("DS")
    if given.dtype.kind in "US":
        raise InputError(f"{place}: the header must declare DS as a Float (##FORMAT=<ID=DS,...>).")
    # htslib marks a missing integer with a huge negative number, and a missing float with NaN.
    dosages = np.where(given[:, 0] < -1e9, np.nan, given[:, 0])
    if ((dosages < 0) | (dosages > 2.001)).any():
        raise InputError(f"{place}: a dosage (DS) lies outside 0 to 2.")
    return dosages if called is None else np.where(np.isnan(dosages), called, dosages)
