"""Open the files of a data set, each in the light of the others' identifiers."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pandas as pd

from goals.data._log import QualityLog
from goals.data._matching import id_column
from goals.data._spec import DataSpec, Roles
from goals.data.genotypes._bgen import BGEN
from goals.data.genotypes._bimbam import read_bimbam, read_bimbam_side
from goals.data.genotypes._genotypes import Format, Genotypes
from goals.data.genotypes._joining import join
from goals.data.genotypes._paths import bgen_files, distinct_sets, pgen_files, plink_files
from goals.data.genotypes._pgen import PGEN
from goals.data.genotypes._plink import BED, raw_alleles
from goals.data.genotypes._rqtl import read_rqtl
from goals.data.genotypes._transposed import has_features_in_rows, transpose
from goals.data.genotypes._vcf import is_vcf, open_vcf
from goals.data.public._bundled import BUNDLED
from goals.data.tables._foreign import refuse_foreign_genotypes
from goals.data.tables._readers import Cells, read_cells
from goals.data.tables._samples_in_columns import has_samples_in_header, turned
from goals.data.tables._table import Table
from goals.data.tables._workbook import no_such_sheet


@dataclass
class Sources:
    """The features, and the other tables: phenotypes first. One of those may hold `covariates`."""

    main: Table | Genotypes
    sides: list[Table]
    covariates: Table | None


def open_sources(spec: DataSpec, roles: Roles, log: QualityLog) -> Sources:
    stems = {
        file: stem
        for file, stem in ((spec.covariates, "COVAR"), (spec.phenotypes, "PHENO"))
        if file
    }
    side_files = _SideFiles(list(reversed(stems)), spec, log)
    codes = frozenset(str(code).strip() for code in spec.missing)
    if spec.source in BUNDLED:
        main, *included = import_module(BUNDLED[spec.source][0]).load()
    else:
        paths = distinct_sets(spec.path or "")
        opened = {path: _open_main(path, spec, side_files, codes, log) for path in paths}
        parts = {path: found[0] for path, found in opened.items()}
        main = join(parts, log) if len(paths) > 1 else parts[paths[0]]
        included = opened[paths[0]][1]

    sample_table = main if isinstance(main, Table) else main.samples
    targets = {sample_table.find(name) or name for name in (roles.target, *roles.others) if name}
    column = id_column(sample_table, spec.id, targets)
    samples = set() if column is None else set(sample_table.text(column))
    tables = {}
    for file in side_files.paths:
        if "bimbam" in log.used:
            tables[file] = read_bimbam_side(file, stems[file], sample_table, spec, log)
        elif has_samples_in_header(side_files.cells[file], samples):
            tables[file] = turned(side_files.cells[file], spec, log)
        else:
            tables[file] = side_files.cells[file].table(spec, log, stems[file], samples)
    if spec.sheet and log.sheets and "sheet" not in log.used:
        path, titles = next(iter(log.sheets.items()))
        raise no_such_sheet(path, spec.sheet, titles)
    for table in (sample_table, *tables.values(), *included):
        table.codes = codes
        table.log = log
    return Sources(main, [*tables.values(), *included], tables.get(spec.covariates or ""))


@dataclass
class _SideFiles:
    """They are read on first use, since the main file's format may say how."""

    paths: list[str]
    spec: DataSpec
    log: QualityLog

    @cached_property
    def cells(self) -> dict[str, Cells]:
        return {path: read_cells(path, self.spec, self.log) for path in self.paths}


def format_of(path: str, spec: DataSpec) -> tuple[Format, list[Path]] | None:
    found = (
        (BED, plink_files(path)),
        (PGEN, pgen_files(path)),
        (BGEN, bgen_files(path, spec.sample)),
    )
    return next(((kind, files) for kind, files in found if files), None)


def open_genotypes(
    path: str, spec: DataSpec, log: QualityLog, part: pd.DataFrame | None = None
) -> Genotypes | None:
    """None if the file is in no format of genotypes. `part` is some of its format's listing."""
    if found := format_of(path, spec):
        return found[0].open(found[1], spec, log, part)
    refuse_foreign_genotypes(path)
    return open_vcf(path, log) if Path(path).is_file() and is_vcf(path) else None


def _open_main(
    path: str, spec: DataSpec, side_files: _SideFiles, codes: frozenset[str], log: QualityLog
) -> tuple[Table | Genotypes, list[Table]]:
    """The features, and any table of phenotypes that the same file holds."""
    if genotypes := open_genotypes(path, spec, log):
        return genotypes, []
    cells = read_cells(path, spec, log)
    if cross := read_rqtl(cells, spec, codes, log):
        return cross[0], [cross[1]]
    if (mean_genotypes := read_bimbam(cells, log)) is not None:
        return mean_genotypes, []
    sides = list(side_files.cells.values())
    if not spec.features_in_rows and not has_features_in_rows(cells, sides):
        table = cells.table(spec, log)
        table.annotation = raw_alleles(table)
        return table, []
    log.used.add("features_in_rows")
    samples = {name for side in sides for column in side.leading() for name in column}
    return transpose(cells.table(spec, log, samples_in_header=True), samples, codes, log), []
