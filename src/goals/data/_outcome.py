"""Read the columns that go with a target, and check them together."""

from dataclasses import replace

import numpy as np
import pandas as pd

from goals.data._labels import read_events
from goals.data._log import QualityLog
from goals.data._roles import find_used
from goals.data._samples import Samples
from goals.data._spec import Roles
from goals.data._traits import FEWEST_SAMPLES
from goals.data.tables._table import Table
from goals.mixed_model.families._by_name import COLUMNS
from goals.mixed_model.families._family import TARGET, WEIGHTS
from goals.utils._errors import InputError
from goals.utils._types import Array


class Outcome:
    """`beside` has those columns, named as the arguments of `fit`. Samples without one leave."""

    def __init__(self, samples: Samples, roles: Roles, log: QualityLog) -> None:
        self.samples = samples
        self.roles = roles
        self.log = log
        self.beside = pd.DataFrame(index=samples.index)
        self._sources: dict[str, tuple[Table, str]] = {}
        named = {TARGET: roles.target, WEIGHTS: roles.weights}
        for key, name in (named | {key: getattr(roles, key) for key in COLUMNS}).items():
            if name is None:
                continue
            role = {TARGET: "target", WEIGHTS: "weight"}.get(key, key)
            if (source := find_used(samples.tables, name, role, log)) in self._sources.values():
                raise InputError(f"{source[0].path}: {name!r} cannot be the {role} as well.")
            self._sources[key] = source
            if key != TARGET:
                self.beside[key] = samples.aligned(source[0], self._read(key, *source))
                self._keep(self.beside[key].notna(), f"missing {role}")
        if WEIGHTS in self.beside:
            self._keep(self.beside[WEIGHTS] != 0, "weight of 0")

    def checked(self, y: pd.Series, rows: Array, path: str) -> tuple[pd.Series, Roles]:
        """`y` is that of the `rows` in use. A class that none of them has is forgotten."""
        roles = self.roles
        if len(y) < FEWEST_SAMPLES:
            raise InputError(
                f"{path}: only {len(y)} samples are left with {y.name!r}, and {FEWEST_SAMPLES} "
                f"are needed.\n{self.log.text()}"
            )

        def place(key: str, row: int | None) -> str:
            table, column = self._sources[key]
            if row is None:
                return f"{table.path}, column {column!r}"
            return self.samples.place(table, column, rows[row])

        beside = {str(key): values.to_numpy()[rows] for key, values in self.beside.items()}
        roles.kind.check(beside | {TARGET: y.to_numpy()}, place)
        if y.nunique() == 1:
            raise InputError(f"{path}, column {y.name!r}: the target is constant.")
        if roles.classes:
            present, places, counts = np.unique(y, return_inverse=True, return_counts=True)
            classes = [roles.classes[int(code)] for code in present]
            for label, count in zip(classes, counts, strict=True):
                self.log.count(f"samples of the class {label}", count)
            case = roles.case if roles.case in classes else classes[counts.argmax()]
            y = pd.Series(1.0 * places, y.index, name=y.name)
            return y, replace(roles, classes=classes, case=case)
        if roles.kind.most_labels:
            self.log.count("cases", y.sum())
        return y, roles

    def _read(self, key: str, table: Table, column: str) -> Array:
        if key == "event":
            return read_events(table, column, self.roles.case, self.log)
        if (values := table.numbers(column)) is None:
            row = int(pd.notna(labels := table.labels(column)).argmax())
            raise InputError(f"{table.place(column, row)}: {labels[row]!r} is not a number.")
        return values

    def _keep(self, usable: pd.Series, reason: str) -> None:
        if count := int((self.samples.kept & ~usable).sum()):
            self.log.notice(f"{count:,} sample(s) with a {reason} are left out.")
            self.samples.keep(usable, reason)
