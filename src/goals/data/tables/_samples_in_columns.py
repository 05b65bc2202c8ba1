"""Phenotypes or covariates with a column for each sample: tensorqtl, FastQTL and MatrixEQTL."""

from collections.abc import Set

import numpy as np

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._readers import Cells
from goals.data.tables._table import Table, name_key
from goals.utils._errors import InputError

FEWEST_SHARED = 5  # names; two ordinary tables can have a few columns in common


def has_samples_in_header(side: Cells, samples: Set[str]) -> bool:
    across = len(samples & set(side.header()[1:]))
    return across >= FEWEST_SHARED and all(
        len(samples & down) < across / 2 for down in side.leading()
    )


def share_a_header_of_samples(main: Cells, side: Cells) -> bool:
    """As MatrixEQTL's files do: nearly the same header, above different first columns."""
    names = set(side.header()[1:])
    shared = len(names & set(main.header()[1:]))
    if shared < max(FEWEST_SHARED, 0.8 * len(names)):
        return False
    return len(main.leading()[0] & side.leading()[0]) <= 1


def turned(side: Cells, spec: DataSpec, log: QualityLog) -> Table:
    table = side.table(spec, log, samples_in_header=True)
    header = list(table.columns)
    keys = [name_key(name).lstrip("#") for name in header]
    # A phenotype BED begins with a place and a name, which Parquet may store as the index, in
    # front. QTLtools adds a group and a strand.
    places = [i for i, key in enumerate(keys[:2]) if key in ("chr", "chrom", "chromosome")]
    is_bed = bool(places) and len(header) > 4
    names = table.text(header[3 if is_bed and places == [0] else 0])
    first = (6 if keys[5:6] == ["strand"] else 4) if is_bed else 1
    seen = {"IID"}
    for row, name in enumerate(names):
        if not name or name in seen:
            fault = f"the name {name!r} comes twice" if name else "the name is empty"
            raise InputError(f"{side.path}, {table.row_word} {table.lines[row]}: {fault}.")
        seen.add(name)
    cells = np.column_stack([table.text(name) for name in header[first:]])
    columns = {"IID": np.array(header[first:], dtype=object)} | dict(zip(names, cells, strict=True))
    log.notice(f"{side.path} is read with a row for each variable and a column for each sample.")
    found = Table(side.path, columns, np.arange(first, len(header)) + 1, "column", table.decimal)
    found.grouping = table.grouping
    found.feature_lines = dict(zip(names, table.lines.tolist(), strict=True))
    return found
