"""R/qtl's formats "csv" and "csvr", which hold a cross's phenotypes, map and genotypes together."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._allele_letters import letter_dosages
from goals.data.tables._decimal_mark import set_decimal_mark
from goals.data.tables._layout import refuse_summary_row
from goals.data.tables._numbers import NUMBER
from goals.data.tables._readers import Cells
from goals.data.tables._table import Table, name_key
from goals.utils._chromosomes import checked_chromosomes
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

FEWEST_MARKERS = 3  # fewer filled cells below a header are likelier to be a first row with gaps
MOST_CODES = 18  # of genotypes: 14 in a four-way cross, and some spellings of a gap
MOST_TITLE_ROWS = 20
DOMINANT = ("C", "D")  # "not AA" and "not BB", beside A, H and B


def read_rqtl(
    cells: Cells, spec: DataSpec, codes: frozenset[str], log: QualityLog
) -> tuple[Table, Table] | None:
    """The markers and the phenotypes; None if the file is in neither format."""
    if isinstance(cells.content, Table):
        return None
    start = _first_full_row([row for _, row in cells.content])
    content = cells.content[start:]
    if len(content) <= FEWEST_MARKERS:
        return None
    lines = np.array([line for line, _ in content])
    rows = [row for _, row in content]
    rotated = [[row[i] if i < len(row) else "" for row in rows] for i in range(4)]
    if not _has_map(rows[:-1]) and not _has_map(rotated):
        return None
    word = "line" if cells.separator else "row"
    refuse_summary_row(cells.path, content, word)
    grid = _rectangle(cells.path, rows, lines)
    if start:
        log.notice(f"{cells.path}: skipped {start} {word}(s) above the header.")
    if not _has_map(rows):
        grid, lines, word = grid.T, np.arange(1, grid.shape[1] + 1), "column"

    names = grid[0]
    if len(twice := names[pd.Index(names).duplicated()]):
        raise InputError(f"{cells.path}: the name {twice[0]!r} comes twice.")
    is_marker = grid[1] != ""
    has_positions = not grid[2, ~is_marker].any()
    body = slice(2 + has_positions, None)
    traits = dict(zip(names[~is_marker], grid[body, ~is_marker].T, strict=True))
    named_by = next(
        (name for name in traits if name_key(name) in ("id", name_key(spec.id or "id"))), None
    )
    if named_by is None and (spec.phenotypes or spec.covariates):
        raise InputError(f"{cells.path}: it has no column 'id' by which to match another file.")
    ids = (
        traits.pop(named_by)
        if named_by
        else (1 + np.arange(len(grid[body]))).astype(str).astype(object)
    )
    # In R/qtl, a dash is a missing phenotype as well as a missing genotype.
    traits = {name: np.where(values == "-", "", values) for name, values in traits.items()}
    phenotypes = Table(cells.path, {"IID": ids} | traits, lines[body], word)
    set_decimal_mark(phenotypes, cells.separator, spec.decimal)

    markers = Table(cells.path, {"IID": ids}, lines[body], word)
    features = pd.Index(names[is_marker], name="feature")
    _refuse_four_way(grid[body, is_marker], cells.path)
    calls = _without_dominant(grid[body, is_marker].T, cells.path, log)
    dosages, alleles = letter_dosages(calls, features, None, codes | {"-"}, markers.place, log)
    markers.columns |= dosages
    markers.decimal = phenotypes.decimal
    positions = grid[2, is_marker] if has_positions else None
    markers.annotation = _map(cells.path, features, grid[1, is_marker], positions).join(alleles)
    log.notice(f"{cells.path} is read as a cross in R/qtl's format. Only its markers are features.")
    return markers, phenotypes


def _first_full_row(rows: list[list[str]]) -> int:
    """Any rows above it are a title, or notes."""
    filled = [sum(map(bool, row)) for row in rows[:MOST_TITLE_ROWS]]
    return next((i for i, count in enumerate(filled) if count > max(filled) / 2), 0)


def _has_map(rows: list[list[str]]) -> bool:
    """The second row is empty under the phenotypes, and names each marker's chromosome."""

    def cells_at(row: list[str], places: list[int]) -> list[str]:
        return [row[i] if i < len(row) else "" for i in places]

    named = [i for i, name in enumerate(rows[0]) if name]
    markers = [i for i, cell in zip(named, cells_at(rows[1], named), strict=True) if cell]
    traits = sorted(set(named) - set(markers))
    if not traits or len(markers) < FEWEST_MARKERS:
        return False
    chromosomes = cells_at(rows[1], markers)
    runs = 1 + sum(a != b for a, b in pairwise(chromosomes))
    in_runs = runs == len(set(chromosomes)) <= len(chromosomes) / 2
    calls = [cell for row in rows[3:] for cell in cells_at(row, markers[:20])]
    if not in_runs or len(set(calls)) > MOST_CODES:
        return False
    in_letters = sum(cell.isalpha() for cell in calls) > len(calls) / 2
    positions = cells_at(rows[2], markers)
    # Two samples without a phenotype would have the other samples' codes, and positions have not.
    has_positions = not any(cells_at(rows[2], traits)) and not set(positions) <= {"", *calls}
    whole = all(re.fullmatch(r"[^.]*(\.0+)?", name) for name in chromosomes)
    return whole and (has_positions or (in_letters and any(map(str.isdigit, chromosomes))))


def _rectangle(path: str, rows: list[list[str]], lines: Array) -> Array:
    width = len(rows[0]) - next(i for i, cell in enumerate(reversed(rows[0])) if cell)
    for line, row in zip(lines, rows, strict=True):
        if len(row) < width or any(row[width:]):
            raise InputError(
                f"{path}, line {line}: it has {len(row)} cells, but the first has {width}."
            )
    return np.array([row[:width] for row in rows], dtype=object)


def _refuse_four_way(calls: Array, path: str) -> None:
    codes = set(calls.ravel())
    if len(codes & {"AC", "AD", "BC", "BD"}) > 2 or codes >= {"1", "2", "3", "4"}:
        raise InputError(
            f"{path}: its calls, such as {examples(sorted(codes))}, are those of a four-way cross "
            f"or of dominant markers, and give no dosage. Code each marker by two alleles."
        )


def _without_dominant(calls: Array, path: str, log: QualityLog) -> Array:
    partial = np.isin(calls, DOMINANT)
    if not partial.any() or not all((calls == letter).any() for letter in "AHB"):
        return calls
    log.notice(f"{path}: {partial.sum():,} calls of C or D give no dosage, and count as missing.")
    return np.where(partial, "NA", calls)


def _map(
    path: str, features: pd.Index, chromosomes: Array, positions: Array | None
) -> pd.DataFrame:
    labels = checked_chromosomes(chromosomes, lambda i: f"{path}, marker {features[i]!r}")
    table = pd.DataFrame({"chromosome": labels}, features)
    if positions is None:  # R/qtl too then keeps only their order
        return table.assign(position=table.groupby("chromosome").cumcount() + 1)
    numbers = [cell.replace(",", ".") for cell in positions]
    for name, cell in zip(features, numbers, strict=True):
        if not NUMBER.fullmatch(cell):
            raise InputError(f"{path}, marker {name!r}: its position {cell!r} is not a number.")
    return table.assign(position_cm=np.array(numbers, dtype=float))
