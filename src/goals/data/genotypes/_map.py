"""A map: each feature's chromosome and position, from a table or a PLINK .map or .bim."""

from functools import partial

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._bimbam import read_bimbam_map
from goals.data.tables._numbers import TWO_READINGS
from goals.data.tables._readers import read_cells
from goals.data.tables._table import Table, name_key
from goals.data.tables._text import read_text
from goals.utils._chromosomes import checked_chromosomes
from goals.utils._errors import InputError, examples

SPELLINGS = {
    "feature": (
        *("feature", "marker", "snp", "variant", "rsid", "rs#", "rs", "id", "name"),
        *("snpid", "snp_id", "variant_id", "marker_id"),
    ),
    "chromosome": ("chromosome", "chrom", "chr"),
    "position": ("position", "pos", "bp"),
}
ROLES = {spelling: role for role, spellings in SPELLINGS.items() for spelling in spellings}


def place_features(
    features: pd.Index, annotation: pd.DataFrame | None, spec: DataSpec, log: QualityLog
) -> pd.DataFrame:
    """The annotation, with the map's chromosomes and positions in place of any that it had."""
    path = str(spec.map)
    places = _read_map(path, spec, log)
    keys = features
    if annotation is not None and "counted_allele" in annotation:  # a .raw file has rs1_A for rs1
        bare = [
            name.removesuffix(f"_{allele}")
            for name, allele in zip(features, annotation["counted_allele"], strict=True)
        ]
        keys = features.where(features.isin(places.index), bare)
    if (lacking := ~keys.isin(places.index)).any():
        raise InputError(
            f"{path}: there is no row for {examples(features[lacking])}; its own names are like "
            f"{examples(places.index[:2])}. Add them, on chromosome 0 if they have no place, or "
            f"leave them out (--ignore)."
        )
    places = places[places.index.isin(keys)].reset_index().drop_duplicates().set_index("feature")
    if places.index.has_duplicates:
        raise InputError(
            f"{path}: {examples(places.index[places.index.duplicated()])} has two places."
        )
    placed = places.loc[keys].set_axis(features.rename("feature"))
    if annotation is None:
        return placed
    if "chromosome" in annotation:
        log.notice(f"The chromosomes and positions are those of {path}, not the genotypes' own.")
    return placed.join(annotation.drop(columns=[*placed, "position_cm"], errors="ignore"))


def positions_of(table: Table, chromosome: str, position: str) -> pd.DataFrame:
    labels = table.labels(chromosome)
    values = table.numbers(position)
    if values is None:
        raise InputError(f"{table.place(position, 0)}: a position must be a number.")
    for name, gaps in ((chromosome, pd.isna(labels)), (position, np.isnan(values))):
        if gaps.any():
            raise InputError(
                f"{table.place(name, int(gaps.argmax()))}: the cell is empty. Write 0."
            )
    whole = (values == values.round()).all()
    if not whole:
        row = int(np.argmax(values != values.round()))
        table.log.notice(
            f"{table.place(position, row)}: {values[row]:g} is no whole number, so the positions "
            f"are not taken for base pairs. If a point marks thousands, remove it."
        )
    labels = checked_chromosomes(labels, partial(table.place, chromosome))
    return pd.DataFrame({"chromosome": labels, "position": values.astype(int) if whole else values})


def _read_map(path: str, spec: DataSpec, log: QualityLog) -> pd.DataFrame:
    cells = read_cells(path, spec, log)
    header = [name_key(name).lstrip("#") for name in cells.header()]
    if path.lower().removesuffix(".gz").endswith((".map", ".bim")) and not ROLES.keys() & header:
        table = _plink_map(path, spec, log)
    elif "bimbam" in log.used and (listed := read_bimbam_map(path, spec, log)) is not None:
        table = listed
    else:
        table = cells.table(spec, log)
    columns = {}
    table.log = log
    for role, spellings in SPELLINGS.items():
        found = (table.find(spelling) for spelling in (*spellings, *[""] * (role == "feature")))
        if (column := next((name for name in found if name is not None), None)) is None:
            raise InputError(
                f"{path}: a map needs the columns feature, chromosome and position, but has no "
                f"{role!r} among {examples(table.columns)}."
            )
        columns[role] = column
    dotted = [cell for cell in table.text(columns["position"]) if "." in cell]
    if (
        cells.separator == ";"
        and not spec.decimal
        and dotted
        and all(map(TWO_READINGS.fullmatch, dotted))
    ):
        raise InputError(
            f"{path}, column {columns['position']!r}: in {dotted[0]!r} the point could be a "
            f"decimal mark or a thousands separator. Remove it, or confirm it (--decimal .)."
        )
    names = pd.Index(table.text(columns["feature"]), name="feature")
    return positions_of(table, columns["chromosome"], columns["position"]).set_axis(names)


def _plink_map(path: str, spec: DataSpec, log: QualityLog) -> Table:
    """Chromosome, name, perhaps centimorgans, and position; a .bim adds the alleles."""
    text = read_text(path, spec.encoding, log)
    rows = {line: row.split() for line, row in enumerate(text.split("\n"), 1) if row.strip()}
    width = len(next(iter(rows.values())))
    for line, row in rows.items():
        if len(row) != width or width not in (3, 4, 6):
            raise InputError(f"{path}, line {line}: it has {len(row)} fields, unlike a PLINK map.")
    cells = np.array(list(rows.values()), dtype=object).T
    columns = {"chromosome": cells[0], "feature": cells[1], "position": cells[min(width, 4) - 1]}
    return Table(path, columns, np.array(list(rows)))
