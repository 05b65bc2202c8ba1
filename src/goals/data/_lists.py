"""PLINK's lists of the samples to keep and of the variants to extract."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._matching import Identifiers
from goals.data._spec import DataSpec
from goals.data.tables._foreign import refuse_foreign
from goals.data.tables._text import read_text
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

HEADERS = {"fid", "iid", "id", "sample", "snp", "rsid", "feature", "variant"}


def kept_samples(ids: Identifiers, spec: DataSpec, log: QualityLog) -> Array:
    """Each line holds FID and IID, or IID alone. FID counts only where IIDs repeat."""
    path = str(spec.keep)
    known = set(ids.own)
    rows = [cells for line in _lines(path, spec, log) if (cells := _cells(line, known))]
    head = [cell.removeprefix("#").casefold() for cell in rows[0]] if rows else []
    headed = bool(head) and head[0] in HEADERS and rows[0][0] not in ids.own
    width = 1 if headed and head[0] != "fid" else 2
    listed = [cells[:width] for cells in rows[headed:]]
    keys = ids.keys(ids.repeats)
    present = set(keys)
    # A VCF that PLINK wrote names its samples FID_IID.
    wanted = [
        joined if (joined := "_".join(c)) in present or ids.repeats else c[-1] for c in listed
    ]
    return _among(keys, wanted, path, "sample", log)


def extracted(names: pd.Index, spec: DataSpec, log: QualityLog) -> Array:
    """Any number of names a line. A variant named by its site answers to the name that it had."""
    if not spec.extract:
        return np.ones(len(names), dtype=bool)
    written = pd.Index([name.partition("@")[0] for name in names])
    known = set(written)
    wanted = [cell for line in _lines(spec.extract, spec, log) for cell in _cells(line, known)]
    if wanted and wanted[0].removeprefix("#").casefold() in HEADERS and wanted[0] not in known:
        del wanted[0]
    either = names.where(names.isin(wanted), written)
    chosen = _among(either, wanted, spec.extract, "feature", log)
    log.remove("feature", names[~chosen], f"not in {spec.extract}")
    return chosen


def _lines(path: str, spec: DataSpec, log: QualityLog) -> list[str]:
    refuse_foreign(path)
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file.")
    return read_text(path, spec.encoding, log).splitlines()


def _cells(line: str, known: set[str]) -> list[str]:
    whole = line.strip().strip(",;").strip('"')
    return [whole] if whole in known else re.findall(r'[^\s,;"]+', line)


def _among(available: pd.Index, wanted: list[str], path: str, kind: str, log: QualityLog) -> Array:
    chosen = available.isin(wanted)
    if not chosen.any():
        raise InputError(
            f"{path}: it lists no {kind} of the data. It has {examples(wanted) or 'nothing'}; the "
            f"data has {examples(available)}."
        )
    if absent := pd.Index(wanted).difference(available, sort=False).tolist():
        log.notice(f"{path}: {len(absent):,} {kind}(s) are not in the data: {examples(absent)}.")
    return chosen
