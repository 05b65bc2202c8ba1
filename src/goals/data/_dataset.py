"""The one way from a user's files, or a bundled data set, to matched and cleaned data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from goals.data import _roles
from goals.data._lists import extracted
from goals.data._log import QualityLog
from goals.data._quality import clean
from goals.data._samples import Samples
from goals.data._sources import open_sources
from goals.data._spec import DataSpec, Roles
from goals.data._traits import FEWEST_SAMPLES, Traits, read_traits
from goals.data._variables import read_features
from goals.data.genotypes._genotypes import Genotypes
from goals.data.genotypes._map import place_features
from goals.data.tables._table import Table
from goals.ground._columns import ArrayColumns, RowSubset, Stream, Subset
from goals.ground._errors import InputError
from goals.ground._memory import TABLE_COPIES, Needs
from goals.ground._types import Array

IN_MEMORY_CELLS = 25_000_000  # fewer genotypes than this are not worth reading twice


@dataclass
class Dataset:
    X: pd.DataFrame | Stream
    y: pd.Series
    covariates: pd.DataFrame | None
    group: pd.Series | None
    annotation: pd.DataFrame | None
    log: QualityLog
    roles: Roles
    solver: str = "exact"  # the one that the memory was checked for
    traits: Traits | None = None  # in place of y, where the roles have no one target

    @property
    def positions(self) -> pd.DataFrame | None:
        """The annotation, if it places the features on chromosomes."""
        placed = self.annotation is not None and "chromosome" in self.annotation
        return self.annotation if placed else None

    @property
    def is_table(self) -> bool:
        """Not genotypes."""
        return isinstance(self.X, pd.DataFrame) and self.annotation is None

    def of_trait(self, name: str) -> "Dataset":
        """One of the `traits`, on the samples that have it."""
        assert self.traits
        rows = np.flatnonzero((y := self.traits.values[name]).notna())
        if isinstance(self.X, pd.DataFrame):
            X = self.X.iloc[rows]
        else:
            X = replace(self.X, source=RowSubset(self.X.source, rows), index=y.index[rows])
        outcome = "binary" if name in self.traits.cases else "continuous"
        roles = replace(self.roles, target=name, outcome=outcome, case=self.traits.cases.get(name))
        covariates = None if self.covariates is None else self.covariates.iloc[rows]
        return Dataset(
            X, y.iloc[rows], covariates, None, self.annotation, self.log, roles, self.solver
        )

    def frame(self) -> pd.DataFrame:
        """All features in memory, for the models that cannot stream."""
        if isinstance(self.X, pd.DataFrame):
            return self.X
        return pd.DataFrame(self.X.source.take(slice(None)), self.X.index, self.X.columns)


def read_dataset(
    spec: DataSpec, roles: Roles, needs: Needs, duplicates: Sequence[str] = ()
) -> Dataset:
    """`duplicates` are the samples that `spec.drop_near_duplicates` is to leave out."""
    log = QualityLog()
    sources = open_sources(spec, roles, log)
    main, samples = sources.main, Samples(sources, spec, roles, log)
    if (
        isinstance(main, Genotypes)
        and not sources.sides
        and roles.target
        and main.samples.find(roles.target) is None
    ):
        raise InputError(
            f"{main.samples.path}: a genotype file has no column {roles.target!r}. Give a "
            f"phenotype file (--pheno), or the target PHENOTYPE for a .fam's sixth column (PHENO1 "
            f"in a .psam)."
        )
    traits = None if roles.target else read_traits(samples, sources, roles, log)
    if traits:  # every sample stays, so that no trait depends on which others there are
        y, target_path = pd.Series(0.0, samples.index, name="a trait"), samples.main.path
    else:
        y, target_path, roles = _roles.target(samples, roles, log)
        samples.keep(y.notna(), "missing target")
    frame = _roles.covariates(samples, sources, roles, log)
    gaps = frame[samples.kept].isna().sum().sort_values(ascending=False, kind="stable")
    samples.keep(frame.notna().all(axis=1), "missing covariate")
    if gaps.any():
        cause = ", ".join(f"{name!r} in {count:,}" for name, count in gaps[gaps > 0].items())
        if samples.kept.sum() < FEWEST_SAMPLES:
            raise InputError(
                f"{target_path}: only {samples.kept.sum()} samples have {y.name!r} and every "
                f"covariate. These are missing: {cause}. Leave such a covariate out, or fill it in."
            )
        log.notice(f"Samples without a covariate are left out: {cause}.")
    if spec.drop_near_duplicates:
        samples.keep(~y.index.isin(duplicates), "near-duplicate")
    group, family = samples.labels(roles.group, "group"), samples.labels(spec.family, "family")
    rows = np.flatnonzero(samples.kept)
    y = y.iloc[rows]
    if traits:
        traits = traits.on_rows(rows)
    else:
        _check_target(y, target_path, roles, log)
    _roles.note_lone_levels(frame.iloc[rows], log)
    log.count("samples analysed", len(rows))

    width = main.variants if isinstance(main, Genotypes) else len(main.columns)
    needs = replace(needs, dense=needs.dense + TABLE_COPIES * isinstance(main, Table))
    solver = needs.solver_for(samples.main.path, len(rows), width, spec.max_memory_gb)
    families = None if family is None else family.iloc[rows].where(lambda f: f != "0").to_numpy()
    X: pd.DataFrame | Stream
    if isinstance(main, Table):
        X = read_features(main, samples.not_features, rows, families, spec, log).set_axis(y.index)
        annotation = None if main.annotation is None else main.annotation.reindex(X.columns)
    else:
        columns = [name for name in spec.ignore if any(t.find(name) for t in sources.sides)]
        X, annotation = read_genotypes(main, rows, y.index, families, spec, columns, log)
    if X.shape[1] == 0:
        raise InputError(f"{samples.main.path}: no feature is left to analyse.\n{log.text()}")
    log.count("features analysed", X.shape[1])
    if spec.map:
        annotation = place_features(X.columns, annotation, spec, log)
    if annotation is not None:
        annotation = annotation.rename_axis("feature") if annotation.size else None
    _roles.note_idle_options(spec, roles, sources, samples, log)
    adjusters = frame.iloc[rows] if frame.size else None
    group = None if group is None else group.iloc[rows]
    return Dataset(X, y, adjusters, group, annotation, log, roles, solver, traits)


def read_genotypes(
    main: Genotypes,
    rows: Array,
    index: pd.Index,
    family: Array | None,
    spec: DataSpec,
    ignored_columns: list[str],
    log: QualityLog,
) -> tuple[Stream, pd.DataFrame]:
    raw, annotation = main.read(rows)
    log.count("features read", raw.shape[1])
    listed = extracted(annotation.index, spec, log)
    ignored = annotation.index.isin(spec.ignore) & listed
    if unknown := set(spec.ignore) - set(annotation.index) - set(ignored_columns):
        raise InputError(f"{main.samples.path}: there is no variant {unknown.pop()!r} to ignore.")
    log.remove("feature", annotation.index[ignored], "ignored on request")
    if not listed.all():  # so that the others are never read
        raw = Subset(raw, np.flatnonzero(listed))
        annotation = annotation[listed]
        ignored = ignored[listed]
    cleaned = clean(
        raw,
        annotation.index,
        family,
        spec,
        log,
        dosages=True,
        eligible=~ignored,
        ploidy=np.asarray(annotation.get("ploidy", 2)),
    )
    annotation = annotation.iloc[cleaned.kept]
    log.called = pd.Series(cleaned.called[cleaned.kept], annotation.index)
    small = len(rows) * len(annotation) <= IN_MEMORY_CELLS
    source = ArrayColumns(cleaned.take(slice(None))) if small else cleaned
    return Stream(source, index, annotation.index), annotation


def _check_target(y: pd.Series, path: str, roles: Roles, log: QualityLog) -> None:
    if len(y) < FEWEST_SAMPLES:
        raise InputError(
            f"{path}: only {len(y)} samples are left with {y.name!r}, and {FEWEST_SAMPLES} "
            f"are needed.\n{log.text()}"
        )
    if y.nunique() == 1:
        raise InputError(f"{path}, column {y.name!r}: the target is constant.")
    if roles.binary:
        log.count("cases", y.sum())
    elif y.nunique() == 2:
        log.notice(
            f"The target {y.name!r} is binary, and is modelled as continuous. --outcome binary "
            f"models the chance of being a case."
        )
