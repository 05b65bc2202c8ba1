"""VCF and BCF files. The dosage counts the ALT allele: DS where given, and else GT."""

import re
import tempfile
import weakref
from collections import Counter, deque
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data.genotypes._genotypes import Genotypes, annotate
from goals.data.genotypes._paths import VCF_SUFFIXES
from goals.data.genotypes._vcf_dosages import DosageReader
from goals.data.tables._compression import compression, unpacked
from goals.data.tables._table import Table
from goals.utils._columns import Columns, Selection
from goals.utils._errors import InputError, examples
from goals.utils._progress import progress_bar
from goals.utils._types import Array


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


def is_vcf(path: str) -> bool:
    if path.lower().endswith(VCF_SUFFIXES):
        return True
    with unpacked(path) as stream:
        return stream.read(16).startswith((b"##fileformat=VCF", b"BCF\x02"))


def open_vcf(path: str, log: QualityLog) -> Genotypes:
    try:
        from cyvcf2 import VCF
        from cyvcf2.cyvcf2 import set_htslib_log_level
    except ImportError as error:
        raise InputError(f"{path}: reading VCF needs cyvcf2, which is not installed.") from error
    _check_file(path, log)
    set_htslib_log_level(1)  # errors only: its warnings are of undeclared tags that we do not read
    try:
        vcf = VCF(path)
    except Exception as error:  # cyvcf2 raises plain Exception
        raise InputError(f"{path}: the VCF header cannot be read ({error}).") from error
    if not vcf.samples:
        raise InputError(f"{path}: the file has no samples.")
    names = np.array(vcf.samples, dtype=object)
    samples = Table(path, {"IID": names}, np.arange(1, len(names) + 1), "sample")
    return Genotypes(samples, 0, lambda rows: _read(path, vcf, rows, log))


def _check_file(path: str, log: QualityLog) -> None:
    """htslib would pass over these faults, or report only a header that it cannot parse."""
    if (kind := compression(path)) not in (None, "gzip", "bgzip"):
        raise InputError(f"{path}: a VCF is not read from {kind}. Unpack it, or use bgzip.")
    with unpacked(path) as stream:
        if (start := stream.read(16)).startswith(b"BCF"):
            return
        if start != b"##fileformat=VCF":
            raise InputError(f"{path}, line 1: a VCF starts with ##fileformat=VCF, in UTF-8.")
        stream.readline()
        last = header = next((line for line in stream if not line.startswith(b"##")), b"")
        if kind != "bgzip":  # which has its end marker, and checksums that htslib tests
            last = (deque(stream, 1) or [header])[0]
    names = Counter(header.decode(errors="replace").rstrip().split("\t")[9:])
    if repeated := [name for name, count in names.items() if count > 1]:
        raise InputError(f"{path}, header: duplicate sample identifiers {examples(repeated)}.")
    if last.strip() and last is not header and not last.endswith(b"\n"):
        shapes = [len(re.findall(rb"[^:/|]+", cell)) for cell in last.split(b"\t")[9:]]
        if len(shapes) < len(names) or shapes[-1] < min(shapes[:-1], default=0):
            raise InputError(f"{path}: the last line is incomplete, so the file is cut short.")
        log.notice(f"{path} has no line break at its end. Check that it was not cut short.")


def _read(path: str, vcf: Any, rows: Array, log: QualityLog) -> tuple[Columns, pd.DataFrame]:
    spool = SpooledColumns(len(rows))
    records = []
    multiallelic = []
    reader = DosageReader(path, len(vcf.samples), log)
    with progress_bar(None, "Reading variants") as bar:
        for variant in _variants(path, vcf):
            if len(variant.ALT) > 1:
                multiallelic.append(variant.ID or f"{variant.CHROM}:{variant.POS}")
                continue
            dosages, ploidy = reader.read(variant)
            spool.append(dosages[rows])
            alleles = variant.ALT[0] if variant.ALT else ".", variant.REF
            records.append((variant.ID or ".", variant.CHROM, variant.POS, *alleles, ploidy))
            bar.update()
    log.count("features read", len(multiallelic))
    log.remove("feature", multiallelic, "multi-allelic")
    if not records:
        raise InputError(f"{path}: the file has no biallelic variants.")
    columns = ["name", "chromosome", "position", "counted_allele", "other_allele", "ploidy"]
    variants = pd.DataFrame(records, columns=columns)
    if variants["ploidy"].max() == 2:
        del variants["ploidy"]
    return spool, annotate(variants, path, log)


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
