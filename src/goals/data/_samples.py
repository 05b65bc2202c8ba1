"""The main file's samples, each one's row in the other tables, and which are still in use."""

import numpy as np
import pandas as pd

from goals.data._lists import kept_samples
from goals.data._log import QualityLog
from goals.data._matching import Identifiers, id_column, match_rows
from goals.data._sources import Sources
from goals.data._spec import DataSpec, Roles
from goals.data._variables import read_labels
from goals.data.tables._table import Table, find_column
from goals.utils._types import Array

PEDIGREE = ("FID", "IID", "SID", "PAT", "MAT")


class Samples:
    def __init__(
        self,
        sources: Sources,
        spec: DataSpec,
        roles: Roles,
        log: QualityLog,
    ) -> None:
        source = sources.main
        sides = sources.sides
        main = source if isinstance(source, Table) else source.samples
        self.main = main
        self.tables = [*sides, main]
        self.log = log
        for name in spec.categorical:
            table, found = find_column(self.tables, name, "categorical")
            table.categorical.add(found)
        if spec.id:
            find_column(self.tables, spec.id, "identifier")
        if main is source and spec.ignore:
            ignored = [find_column(self.tables, name, "ignored")[1] for name in spec.ignore]
            log.remove("column", ignored, "ignored on request")
        named = [
            roles.target,
            *roles.covariates,
            *roles.environments,
            *roles.others,
            roles.group,
            roles.cluster,
            roles.time,
            *roles.space,
            roles.exposure,
            roles.event,
            roles.weights,
            spec.family,
            *spec.ignore,
        ]

        def taken(table: Table) -> set[str]:
            return {found for name in named if name and (found := table.find(name)) is not None}

        ids, *others = (Identifiers(t, id_column(t, spec.id, taken(t))) for t in (main, *sides))
        self.not_features = taken(main)
        self._assigned = {id(i.table): taken(i.table) | {i.column} for i in others}
        if main is source and ids.column is not None:
            self.not_features.add(ids.column)
            column = f"column {ids.column!r}" if ids.column else "the unnamed first column"
            if main.annotation is None:  # a format of genotypes leaves no doubt
                log.notice(f"{main.path}: {column} identifies the samples.")
        self.index = ids.keys(ids.repeats).rename("sample")
        log.count("samples read", len(main))
        self.kept = np.ones(len(main), dtype=bool)
        self._rows = {id(main): np.arange(len(main))}
        if spec.keep:
            self.keep(kept_samples(ids, spec, log), f"not in {spec.keep}")
        for other in others:
            rows = self._rows[id(other.table)] = match_rows(ids, other, log)
            self.keep(rows >= 0, f"not in {other.table.path}")

    def unassigned(self, table: Table, phenotypes: bool = False) -> list[str]:
        """The columns of a side table that have no role, and do not identify samples."""
        other = self._assigned[id(table)] | {table.find(name) for name in PEDIGREE} | {""}
        other |= table.not_phenotypes if phenotypes else table.not_covariates
        return [name for name in table.columns if name not in other]

    def keep(self, usable: Array | pd.Series, reason: str) -> None:
        self.log.remove("sample", self.index[self.kept & ~np.asarray(usable)], reason)
        self.kept &= np.asarray(usable)

    def aligned(self, table: Table, values: Array) -> pd.Series:
        rows = self._rows[id(table)]
        return pd.Series(values[rows], self.index).where(rows >= 0)

    def place(self, table: Table, column: str, sample: int) -> str:
        return table.place(column, int(self._rows[id(table)][sample]))

    def labels(self, name: str | None, role: str) -> pd.Series | None:
        if name is None:
            return None
        table, found = find_column(self.tables, name, role)
        return self.aligned(table, read_labels(table, found, self.log)).rename(found)
