"""BIMBAM's mean genotype format, as GEMMA reads it. Its files have no headers and name no samples,
so they alone are matched by their order."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._decimal_mark import COMMA_NUMBER
from goals.data.tables._numbers import NUMBER
from goals.data.tables._readers import Cells
from goals.data.tables._table import MISSING, Table
from goals.data.tables._text import read_text
from goals.utils._errors import InputError
from goals.utils._types import Array

ALLELE = re.compile(r"[A-Z]+|[-0-4]")
LEADING = 3  # the name, the counted allele and the other
FEWEST_SAMPLES = 5


def read_bimbam(cells: Cells, log: QualityLog) -> Table | None:
    """None if the file is not in this format."""
    if (
        isinstance(cells.content, Table)
        or not cells.content
        or not _is_variant(cells.content[0][1])
    ):
        return None
    lines, grid = _grid(cells.path, cells.content)
    names = pd.Index(grid[:, 0], name="feature")
    if names.has_duplicates:
        row = int(names.duplicated().argmax())
        raise InputError(
            f"{cells.path}, line {lines[row]}: the variant {names[row]!r} comes twice."
        )
    samples = grid.shape[1] - LEADING
    columns = {"IID": _numbered(samples)} | dict(zip(names, grid[:, LEADING:], strict=True))
    table = Table(cells.path, columns, np.arange(samples) + LEADING + 1, "column")
    table.feature_lines = dict(zip(names, lines.tolist(), strict=True))
    table.annotation = pd.DataFrame(grid[:, 1:LEADING], names, ["counted_allele", "other_allele"])
    log.used.add("bimbam")
    log.notice(
        f"{cells.path} is read as BIMBAM's mean genotypes. It names no samples, so the rows of the "
        f"phenotypes and covariates must be in the order of its columns."
    )
    return table


def read_bimbam_side(path: str, stem: str, main: Table, spec: DataSpec, log: QualityLog) -> Table:
    """Phenotypes or covariates, whose columns become PHENO1 or COVAR1, and so on."""
    lines, grid = _grid(path, _rows(path, spec, log, are_values=True))
    if len(grid) != len(main):
        raise InputError(
            f"{path}: it has {len(grid):,} rows, but {main.path} has {len(main):,} samples. In "
            f"BIMBAM's format there is a row for each, and no header."
        )
    columns = {f"{stem}{i}": cells for i, cells in enumerate(grid.T, 1)}
    return Table(path, {"IID": _numbered(len(grid))} | columns, lines)


def read_bimbam_map(path: str, spec: DataSpec, log: QualityLog) -> Table | None:
    """A name, a position and a chromosome, where NA is unknown; None if the file has a header."""
    lines, grid = _grid(path, _rows(path, spec, log))
    if grid.shape[1] < 3 or not _is_number(grid[0, 1]):
        return None
    position, chromosome = np.where(np.isin(grid[:, 1:3], ["NA", "-9"]), "0", grid[:, 1:3]).T
    return Table(
        path, {"feature": grid[:, 0], "chromosome": chromosome, "position": position}, lines
    )


def _is_variant(cells: list[str]) -> bool:
    dosages = [cell for cell in cells[LEADING:] if cell]
    if len(dosages) < FEWEST_SAMPLES or not all(map(ALLELE.fullmatch, cells[1:LEADING])):
        return False
    if all(map(str.isdigit, cells[1:LEADING])) and (cells[1] == cells[2] or _is_number(cells[0])):
        return False
    numbers = all(map(_is_number, dosages))
    return numbers and all(0 <= float(cell) <= 2 for cell in dosages if cell not in MISSING)


def _is_number(cell: str) -> bool:
    return cell in MISSING or bool(NUMBER.fullmatch(cell))


def _rows(
    path: str, spec: DataSpec, log: QualityLog, are_values: bool = False
) -> list[tuple[int, list[str]]]:
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file.")
    whole = read_text(path, spec.encoding, log)
    if are_values and _has_decimal_commas(path, whole, spec.decimal, log):
        whole = whole.replace(",", ".")
    numbered = enumerate(whole.split("\n"), 1)
    rows = [(line, re.findall(r'[^\s,;"]+', text)) for line, text in numbered]
    return [(line, cells) for line, cells in rows if cells]


def _has_decimal_commas(path: str, text: str, decimal: str | None, log: QualityLog) -> bool:
    """In this format a comma may also part two columns, such as an intercept from a covariate."""
    cells = [cell for cell in re.findall(r'[^\s;"]+', text) if "," in cell]
    if not cells or "." in text or not all(map(COMMA_NUMBER.fullmatch, cells)):
        return False
    log.used.add("decimal")
    if decimal is None and not all(cell.startswith("1,") for cell in cells):
        raise InputError(
            f"{path}: in {cells[0]!r} the comma could be a decimal comma, or part two columns. "
            f"Name the decimal mark (--decimal , or --decimal .)."
        )
    return decimal == ","


def _grid(path: str, rows: list[tuple[int, list[str]]]) -> tuple[Array, Array]:
    """The line numbers and the cells."""
    if not rows:
        raise InputError(f"{path}: the file is empty.")
    width = sum(map(bool, rows[0][1]))
    for line, cells in rows:
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{path}, line {line}: it has {len(cells)} fields, but the first has {width}."
            )
    return np.array([line for line, _ in rows]), np.array(
        [cells[:width] for _, cells in rows], object
    )


def _numbered(count: int) -> Array:
    return np.arange(1, count + 1).astype(str).astype(object)
