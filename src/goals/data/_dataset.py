"""The one way from a user's files, or a bundled data set, to matched and cleaned data."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from goals._errors import InputError
from goals._types import Array
from goals.data._bundled import BUNDLED
from goals.data._genotype_paths import VCF_SUFFIXES, plink_files
from goals.data._genotypes import Genotypes
from goals.data._log import QualityLog
from goals.data._memory import check_fit
from goals.data._plink import open_plink
from goals.data._quality import clean
from goals.data._readers import read_table
from goals.data._samples import Samples
from goals.data._spec import DataSpec, Roles
from goals.data._table import Table, find_column
from goals.data._variables import read_features, read_target, read_variable
from goals.data._vcf import open_vcf
from goals.models._basis import scaled_features
from goals.models._columns import ArrayColumns, Columns, Stream
from goals.models._duplicates import near_duplicates
from goals.models._encoding import Encoding
from goals.models._kernels import Kernel

FEWEST_SAMPLES = 5
IN_MEMORY_CELLS = 25_000_000  # fewer genotypes than this are not worth reading twice


@dataclass
class Dataset:
    X: pd.DataFrame | Stream
    y: pd.Series
    covariates: pd.DataFrame | None
    group: pd.Series | None
    annotation: pd.DataFrame | None
    log: QualityLog

    def frame(self) -> pd.DataFrame:
        """All features in memory, for the models that cannot stream."""
        if isinstance(self.X, pd.DataFrame):
            return self.X
        return pd.DataFrame(self.X.source.take(slice(None)), self.X.index, self.X.columns)

    def encoded(self) -> tuple[Columns, Encoding]:
        encoding = Encoding.of(self.X)
        if isinstance(self.X, Stream):
            return self.X.source, encoding
        return ArrayColumns(encoding.encode(self.X)), encoding


def load_dataset(spec: DataSpec, roles: Roles, *, dense: int = 0) -> Dataset:
    """`dense` counts the N × J arrays that the caller will hold, for the memory check."""
    dataset = _load(spec, roles, dense, pd.Index([]))
    if not spec.drop_near_duplicates:
        return dataset
    source, encoding = dataset.encoded()
    scaled, _ = scaled_features(source, encoding, standardize=True)
    pairs = near_duplicates(Kernel("rbf").base(scaled, scaled), len(encoding.names))
    return _load(spec, roles, dense, dataset.y.index[pairs[:, 1]]) if len(pairs) else dataset


def open_sources(spec: DataSpec, log: QualityLog) -> tuple[Table | Genotypes, list[Table]]:
    """The features, and the tables of phenotypes and covariates."""
    main: Table | Genotypes
    path, sides = str(spec.path), []
    if spec.source in BUNDLED:
        main, bundled = import_module(BUNDLED[spec.source][0]).load()
        sides.append(bundled)
    elif files := plink_files(path):
        main = open_plink(files, spec, log)
    elif path.lower().endswith(VCF_SUFFIXES) and Path(path).is_file():
        main = open_vcf(path, log)
    else:
        main = read_table(path, spec, log)
    named = {spec.covariates: "COVAR", spec.phenotypes: "PHENO"}
    given = [read_table(file, spec, log, stem) for file, stem in named.items() if file]
    return main, given[::-1] + sides


def _load(spec: DataSpec, roles: Roles, dense: int, duplicates: pd.Index) -> Dataset:
    log = QualityLog()
    main, sides = open_sources(spec, log)
    samples = Samples(main, sides, spec, roles, log)
    if isinstance(main, Genotypes) and not sides and main.samples.find(roles.target) is None:
        raise InputError(
            f"{spec.path}: a genotype file has no column {roles.target!r}. Give a phenotype file "
            f"(--pheno), or the target PHENOTYPE for the sixth column of a .fam."
        )
    table, column = find_column(samples.tables, roles.target, "target")
    y = samples.aligned(table, read_target(table, column, log)).rename(column)
    samples.keep(y.notna(), "missing target")
    covariates = {}
    for name in roles.covariates:
        source, found = find_column(samples.tables, name, "covariate")
        covariates[found] = samples.aligned(source, read_variable(source, found, log))
    frame = pd.DataFrame(covariates, index=y.index)
    samples.keep(frame.notna().all(axis=1), "missing covariate")
    if spec.drop_near_duplicates:
        samples.keep(~y.index.isin(duplicates), "near-duplicate")
    group, family = samples.labels(roles.group, "group"), samples.labels(spec.family, "family")
    rows = np.flatnonzero(samples.kept)
    y = y.iloc[rows]
    _check_target(y, table.path, log)
    log.count("samples analysed", len(rows))

    width = main.variants if isinstance(main, Genotypes) else len(main.columns)
    dense += 3 * isinstance(main, Table)
    check_fit(samples.main.path, len(rows), width, dense, spec.max_memory_gb)
    families = None if family is None else family.iloc[rows].where(lambda f: f != "0").to_numpy()
    X: pd.DataFrame | Stream
    if isinstance(main, Table):
        X = read_features(main, samples.not_features, rows, families, spec, log).set_axis(y.index)
        annotation = None
    else:
        X, annotation = _read_genotypes(main, rows, y.index, families, spec, log)
    if X.shape[1] == 0:
        raise InputError(f"{samples.main.path}: no feature is left to analyse.\n{log.text()}")
    log.count("features analysed", X.shape[1])
    adjusters = frame.iloc[rows] if covariates else None
    return Dataset(X, y, adjusters, None if group is None else group.iloc[rows], annotation, log)


def _read_genotypes(
    main: Genotypes,
    rows: Array,
    index: pd.Index,
    family: Array | None,
    spec: DataSpec,
    log: QualityLog,
) -> tuple[Stream, pd.DataFrame]:
    raw, annotation = main.read(rows)
    log.count("features read", raw.shape[1])
    ignored = annotation.index.isin(spec.ignore)
    if unknown := set(spec.ignore) - set(annotation.index):
        raise InputError(f"{main.samples.path}: there is no variant {unknown.pop()!r} to ignore.")
    log.remove("feature", annotation.index[ignored], "ignored on request")
    cleaned = clean(raw, annotation.index, family, spec, log, dosages=True, eligible=~ignored)
    annotation = annotation.iloc[cleaned.kept]
    small = len(rows) * len(annotation) <= IN_MEMORY_CELLS
    source = ArrayColumns(cleaned.take(slice(None))) if small else cleaned
    return Stream(source, index, annotation.index), annotation


def _check_target(y: pd.Series, path: str, log: QualityLog) -> None:
    if len(y) < FEWEST_SAMPLES:
        raise InputError(
            f"{path}: only {len(y)} samples are left with {y.name!r}, and {FEWEST_SAMPLES} "
            f"are needed.\n{log.text()}"
        )
    if y.nunique() == 1:
        raise InputError(f"{path}, column {y.name!r}: the target is constant.")
    if y.nunique() == 2:
        log.notice(f"The target {y.name!r} is binary, and is modelled as continuous.")
