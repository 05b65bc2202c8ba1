"""Oxford's .sample files, whose second line gives each column's type."""

import numpy as np

from goals.data._log import QualityLog
from goals.data.tables._table import PLINK_MISSING, Table, name_key
from goals.data.tables._text import Row
from goals.utils._errors import InputError

# Identifiers, discrete and continuous covariates, and continuous and binary phenotypes.
TYPES = ("0", "D", "C", "P", "B")
PEDIGREE = ("father", "mother")


def types_row(path: str, rows: list[Row]) -> int | None:
    """Where the row of types is, if these rows are those of a .sample."""
    named = path.lower().removesuffix(".gz").endswith(".sample")
    for position in range(1, min(len(rows), 6)):
        header = rows[position - 1][1]
        types = {cell.upper() for cell in rows[position][1]} - {""}
        begins = rows[position][1][0] == "0"
        if begins and (named or header[0].upper() == "ID_1" or {"0"} < types <= set(TYPES)):
            # A file without types may still begin with a family of 0.
            return position if types <= set(TYPES) or rows[position][1][:2] == ["0", "0"] else None
    return None


def with_types(table: Table, types: Row, log: QualityLog) -> Table:
    line = types[0]
    kinds = [cell.upper() for cell in types[1] if cell]
    if len(kinds) != len(table.columns):
        raise InputError(
            f"{table.path}, line {line}: {len(kinds)} types for {len(table.columns)} columns."
        )
    names = list(table.columns)
    ids = ["FID", "IID"] if [n.upper() for n in names[1:2]] in (["ID_2"], ["IID"]) else ["IID"]
    table.columns = dict(zip(ids + names[len(ids) :], table.columns.values(), strict=True))
    table.typed = True
    for (name, cells), kind in list(zip(table.columns.items(), kinds, strict=True))[len(ids) :]:
        if kind not in TYPES:
            raise InputError(
                f"{table.path}, line {line}, column {name!r}: {kind!r} is not 0, D, C, P or B."
            )
        if kind not in "DC" or name_key(name) in PEDIGREE:
            table.not_covariates.add(name)
        if kind not in "PB":
            table.not_phenotypes.add(name)
        if kind == "D":
            table.categorical.add(name)
        if name_key(name) == "sex":
            table.columns[name] = np.where(cells == "0", "NA", cells)
        elif kind in "PB" and (gaps := cells == str(PLINK_MISSING)).any():
            log.notice(f"{table.path}, column {name!r}: −9 is missing, as in PLINK.")
            table.columns[name] = np.where(gaps, "NA", cells)
    return table
