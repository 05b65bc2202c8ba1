"""The one way from a user's files, or a bundled data set, to matched and cleaned data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from goals.data import _roles
from goals.data._confounding import note_numbered_groups, note_selective_gaps, sex_covariates
from goals.data._lists import extracted
from goals.data._log import QUALIFIES, QualityLog
from goals.data._outcome import Outcome
from goals.data._quality import clean
from goals.data._samples import Samples
from goals.data._sources import Sources, open_sources
from goals.data._spec import DataSpec, Roles
from goals.data._structure import note_structure, principal_components
from goals.data._traits import FEWEST_SAMPLES, Traits, read_traits
from goals.data._transform import transformed
from goals.data._undeclared import note_undeclared
from goals.data._variables import MISSING_LEVEL, read_features
from goals.data.genotypes._genotypes import Genotypes
from goals.data.genotypes._map import place_features
from goals.data.tables._table import Table
from goals.mixed_model.families._family import TARGET, Family
from goals.utils._columns import ArrayColumns, Stream, Subset
from goals.utils._duration import announce_if_long
from goals.utils._errors import InputError
from goals.utils._memory import TABLE_COPIES, MemoryEstimate
from goals.utils._targets import class_notices, scale_notices, tie_notices
from goals.utils._types import Array, Settings

MOST_IN_TABLE = 300  # features; more may well be a genome without a map
IN_MEMORY_CELLS = 25_000_000  # fewer genotypes than this are not worth reading twice


@dataclass(frozen=True)
class Features:
    X: pd.DataFrame | Stream
    annotation: pd.DataFrame | None


@dataclass(frozen=True)
class FeatureReader:
    """Reads and cleans the features of any of the samples in use, which are the file's `rows`."""

    sources: Sources
    samples: Samples
    spec: DataSpec
    rows: Array
    families: Array | None

    def on_rows(self, rows: Array) -> "FeatureReader":
        families = None if self.families is None else self.families[rows]
        return replace(self, rows=self.rows[rows], families=families)

    def read(self, log: QualityLog, subsets: pd.DataFrame | None = None) -> Features:
        main = self.sources.main
        spec = self.spec
        index = self.samples.index[self.rows]
        X: pd.DataFrame | Stream
        if isinstance(main, Table):
            taken = self.samples.not_features
            X = read_features(main, taken, self.rows, self.families, spec, log, subsets)
            X = X.set_axis(index)
            annotation = None if main.annotation is None else main.annotation.reindex(X.columns)
        else:
            sides = self.sources.sides
            columns = [name for name in spec.ignore if any(side.find(name) for side in sides)]
            X, annotation = read_genotypes(
                main, self.rows, index, self.families, spec, columns, log, subsets
            )
        if X.shape[1] == 0:
            path = self.samples.main.path
            raise InputError(f"{path}: no feature is left to analyse.\n{log.text()}")
        log.count("features analysed", X.shape[1])
        if spec.map:
            annotation = place_features(X.columns, annotation, spec, log)
        if annotation is not None:
            annotation = annotation.rename_axis("feature") if annotation.size else None
        return Features(X, annotation)


@dataclass
class Dataset:
    X: pd.DataFrame | Stream
    y: pd.Series
    covariates: pd.DataFrame | None
    group: pd.Series | None
    annotation: pd.DataFrame | None
    log: QualityLog
    roles: Roles
    reader: FeatureReader
    solver: str = "exact"  # the one that the memory was checked for
    traits: Traits | None = None  # in place of y, where the roles have no one target
    dependence: pd.DataFrame = field(default_factory=pd.DataFrame)  # clusters, time or space
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)  # that might be clusters
    unused: pd.DataFrame = field(default_factory=pd.DataFrame)  # that might be coordinates
    beside: pd.DataFrame = field(default_factory=pd.DataFrame)  # such as y's exposure and weights

    @property
    def family(self) -> Family:
        """Before any fit."""
        columns = {str(name): values.to_numpy() for name, values in self.beside.items()}
        return self.roles.kind.of(columns | {TARGET: self.y.to_numpy()}, self.roles.horizon)

    @property
    def shared_noise(self) -> Settings:
        """As the arguments of `fit`."""
        return {"space": self.dependence} if self.roles.space else dict(self.dependence.items())

    @property
    def positions(self) -> pd.DataFrame | None:
        """The annotation, if it places the features on chromosomes."""
        placed = self.annotation is not None and "chromosome" in self.annotation
        return self.annotation if placed else None

    @property
    def is_table(self) -> bool:
        """Not genotypes."""
        return isinstance(self.X, pd.DataFrame) and self.annotation is None

    def on_rows(self, rows: Array) -> "Dataset":
        """With the features filtered and imputed afresh, as in a run of only these samples."""
        log = QualityLog(ranked=self.log.ranked, used=self.log.used)
        reader = self.reader.on_rows(rows)
        features = reader.read(log)
        covariates = None if self.covariates is None else self.covariates.iloc[rows]
        return replace(
            self,
            X=features.X,
            y=self.y.iloc[rows],
            covariates=covariates,
            annotation=features.annotation,
            log=log,
            reader=reader,
            dependence=self.dependence.iloc[rows],
            labels=self.labels.iloc[rows],
            unused=self.unused.iloc[rows],
            beside=self.beside.iloc[rows],
        )

    def of_trait(self, name: str) -> "Dataset":
        """One of the `traits`, on the samples that have it."""
        assert self.traits
        y = self.traits.values[name]
        rows = np.flatnonzero(y.notna())
        as_read = len(rows) == len(y) and self.tested_features([name]).all()
        outcome = "binary" if name in self.traits.cases else "continuous"
        roles = replace(self.roles, target=name, outcome=outcome, case=self.traits.cases.get(name))
        subset = self if as_read else self.on_rows(rows)
        return replace(subset, y=y.iloc[rows], roles=roles, traits=None)

    def gaps(self) -> dict[int, Array]:
        """By a table's column, the rows whose value was missing."""
        if not isinstance(self.X, pd.DataFrame):
            return {}
        gaps = {self.X.columns.get_loc(name): rows for name, rows in self.log.gaps.items()}
        for j in np.flatnonzero(self.X.dtypes == "category").tolist():
            if (missing := (self.X.iloc[:, j] == MISSING_LEVEL).to_numpy()).any():
                gaps[j] = missing
        return gaps

    def tested_features(self, traits: Iterable[str]) -> Array:
        """Traits × features: which pass the filters among each trait's samples."""
        failing = self.log.failing
        return np.array([~self.X.columns.isin(failing.get(t, failing[None])) for t in traits])

    def frame(self) -> pd.DataFrame:
        """All features in memory, for the models that cannot stream."""
        if isinstance(self.X, pd.DataFrame):
            return self.X
        return pd.DataFrame(self.X.source.take(slice(None)), self.X.index, self.X.columns)


def read_dataset(
    spec: DataSpec, roles: Roles, needs: MemoryEstimate, duplicates: Sequence[str] = ()
) -> Dataset:
    """`duplicates` are the samples that `spec.drop_near_duplicates` is to leave out."""
    log = QualityLog()
    sources = open_sources(spec, roles, log)
    samples = Samples(sources, spec, roles, log)
    _check_target_has_a_file(sources, roles)

    # Choose the samples. With many traits all stay, so that no trait depends on the others.
    traits = None if roles.target else read_traits(samples, sources, roles, log)
    if traits:
        y = pd.Series(0.0, samples.index, name="a trait")
        target_path = samples.main.path
    else:
        y, target_path, roles = _roles.target(samples, roles, log)
        samples.keep(y.notna(), "missing target")
    covariates = _roles.covariates(samples, sources, roles, log)
    _keep_complete(covariates, samples, f"{y.name!r}", target_path)
    dependence = _roles.dependence(samples, roles, log)
    outcome = Outcome(samples, roles, log)
    if spec.drop_near_duplicates:
        samples.keep(~y.index.isin(duplicates), "near-duplicate")
    group = samples.labels(roles.group, "group")
    family = samples.labels(spec.family, "family")
    rows = np.flatnonzero(samples.kept)

    # Check the targets, on the scale that was asked for.
    y = y.iloc[rows]
    if traits:
        traits = traits.on_rows(rows)
        traits = traits.transformed(roles.transform, log) if roles.transform else traits
    else:
        y, roles = outcome.checked(y, rows, target_path)
        y = transformed(y, roles.transform, log) if roles.transform else y
    targets = traits.values if traits else y.to_frame()
    if traits or not roles.kind.ratio:
        _note_scales(traits.continuous if traits else targets, roles, log)
    _roles.note_lone_levels(covariates.iloc[rows], log)
    log.count("samples analysed", len(rows))

    solver = _choose_solver(sources, len(rows), spec, needs, samples.main.path)
    families = None if family is None else family.iloc[rows].where(lambda f: f != "0").to_numpy()
    reader = FeatureReader(sources, samples, spec, rows, families)
    features = reader.read(log, traits.sample_subsets() if traits else None)
    _roles.note_idle_options(spec, roles, sources, samples, log)
    data = Dataset(
        X=features.X,
        y=y,
        covariates=covariates.iloc[rows] if covariates.size else None,
        group=None if group is None else group.iloc[rows],
        annotation=features.annotation,
        log=log,
        roles=roles,
        reader=reader,
        solver=solver,
        traits=traits,
        dependence=dependence.iloc[rows],
        labels=_roles.possible_clusters(samples, spec, roles).iloc[rows],
        unused=_roles.possible_coordinates(samples, roles).iloc[rows],
        beside=outcome.beside.iloc[rows],
    )
    if not traits and not data.is_table and not (kind := data.family).serves_genomes:
        raise kind.refusal(f"{samples.main.path}: a genome")
    if not traits and isinstance(data.X, pd.DataFrame) and data.is_table:
        note_undeclared(data.X, y, roles, log)
    if targets.size:
        _allow_for_confounders(data, targets, samples, rows)
    return data


def _allow_for_confounders(
    data: Dataset, targets: pd.DataFrame, samples: Samples, rows: Array
) -> None:
    """Adds the covariates that a genome needs, and names those that the user must choose."""
    log = data.log

    def add(more: pd.DataFrame) -> None:
        if more.size and data.roles.adjust:
            data.covariates = pd.concat([data.covariates, more], axis=1)

    if data.covariates is not None and not data.roles.classes:
        note_numbered_groups(targets, data.covariates, log)
    if data.roles.pcs:
        add(principal_components(data.X, data.roles.pcs))
    if data.positions is not None:
        if data.roles.adjust:
            sexes = _roles.sex_and_direction(samples, data.roles).iloc[rows]
            add(sex_covariates(targets, data.covariates, sexes, data.positions["chromosome"], log))
        note_selective_gaps(targets, log)
    if not data.is_table or data.X.shape[1] > MOST_IN_TABLE:
        note_structure(data.X, targets, data.covariates, log)


def _check_target_has_a_file(sources: Sources, roles: Roles) -> None:
    main = sources.main
    if isinstance(main, Table) or sources.sides or not roles.target:
        return
    if main.samples.find(roles.target) is None:
        raise InputError(
            f"{main.samples.path}: a genotype file has no column {roles.target!r}. Give a "
            f"phenotype file (--pheno), or the target PHENOTYPE for a .fam's sixth column (PHENO1 "
            f"in a .psam)."
        )


def _keep_complete(covariates: pd.DataFrame, samples: Samples, target: str, path: str) -> None:
    gaps = covariates[samples.kept].isna().sum().sort_values(ascending=False, kind="stable")
    samples.keep(covariates.notna().all(axis=1), "missing covariate")
    if not gaps.any():
        return
    cause = ", ".join(f"{name!r} in {count:,}" for name, count in gaps[gaps > 0].items())
    if samples.kept.sum() < FEWEST_SAMPLES:
        raise InputError(
            f"{path}: only {samples.kept.sum()} samples have {target} and every covariate. These "
            f"are missing: {cause}. Leave such a covariate out, or fill it in."
        )
    samples.log.notice(f"Samples without a covariate are left out: {cause}.")


def _note_scales(continuous: pd.DataFrame, roles: Roles, log: QualityLog) -> None:
    if not continuous.size:
        return
    for notice in class_notices(continuous):
        log.notice(notice, QUALIFIES)
    for notice in (tie_notices if roles.transform else scale_notices)(continuous):
        log.notice(notice, QUALIFIES)


def _choose_solver(
    sources: Sources, samples: int, spec: DataSpec, needs: MemoryEstimate, path: str
) -> str:
    main = sources.main
    if isinstance(main, Table):
        features = len(main.columns)
        is_genome = bool(spec.map) or (
            main.annotation is not None and "chromosome" in main.annotation
        )
        needs = replace(needs, dense=needs.dense + TABLE_COPIES)
    else:
        features = main.variants
        is_genome = True
    by_time = needs.by_time and is_genome and not spec.drop_near_duplicates
    solver = replace(needs, by_time=by_time).solver_for(path, samples, features, spec.max_memory_gb)
    announce_if_long(samples, features, solver, is_genome)
    return solver


def read_genotypes(
    main: Genotypes,
    rows: Array,
    index: pd.Index,
    family: Array | None,
    spec: DataSpec,
    ignored_columns: list[str],
    log: QualityLog,
    subsets: pd.DataFrame | None = None,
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
        subsets=subsets,
    )
    annotation = annotation.iloc[cleaned.kept]
    log.called = pd.Series(cleaned.called[cleaned.kept], annotation.index)
    small = len(rows) * len(annotation) <= IN_MEMORY_CELLS
    source = ArrayColumns(cleaned.take(slice(None))) if small else cleaned
    return Stream(source, index, annotation.index), annotation
