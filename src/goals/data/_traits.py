"""Many traits of the same samples, each with its own gaps, and those that cannot be analysed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from goals.data import _roles
from goals.data._log import QualityLog
from goals.data._samples import Samples
from goals.data._sources import Sources
from goals.data._spec import Roles
from goals.data._transform import transformed
from goals.data._variables import read_target
from goals.data.tables._table import Table, find_column
from goals.utils._errors import InputError
from goals.utils._types import Array

FEWEST_SAMPLES = 5  # a mean, a slope and a variance, with two to spare
# A trait that this share of the samples have uses their common kernel. Each gap costs a further
# fixed effect there, so with more gaps a kernel of the trait's own samples is the cheaper.
SHARED_KERNEL_SHARE = 0.75


@dataclass
class Traits:
    """`cases` has the cases' label of each binary trait, and `failed` the cause of each failure."""

    values: pd.DataFrame
    cases: dict[str, str | None]
    failed: dict[str, str]

    def on_rows(self, rows: np.ndarray) -> "Traits":
        values = self.values.iloc[rows]
        counts = values.count()
        constant = values.min() == values.max()
        failed = dict.fromkeys(values.columns[constant], "It is constant.")
        failed |= {
            name: f"Only {n} samples have it."
            for name, n in counts[counts < FEWEST_SAMPLES].items()
        }
        return Traits(values.drop(columns=list(failed)), self.cases, self.failed | failed)

    def transformed(self, how: str, log: QualityLog) -> "Traits":
        values = dict(self.values.items())
        failed = dict(self.failed)
        for name in self.values.columns.difference(list(self.cases), sort=False):
            try:
                values[name] = transformed(values[name], how, log)
            except InputError as error:
                failed[name] = str(error)
                del values[name]
        return Traits(pd.DataFrame(values, self.values.index), self.cases, failed)

    @property
    def continuous(self) -> pd.DataFrame:
        return self.values.drop(columns=list(self.cases), errors="ignore")

    def sample_subsets(self) -> pd.DataFrame:
        """Samples × traits: who has each trait that uses the common kernel despite its gaps."""
        seen = self.values.notna()
        return seen.loc[:, seen.mean().between(SHARED_KERNEL_SHARE, 1, inclusive="left")]


def gap_patterns(Y: Array) -> Iterator[tuple[Array, Array]]:
    """The columns of Y that lack the same samples, and the samples that they have."""
    gaps = np.isnan(Y)
    patterns = pd.Series([column.tobytes() for column in np.packbits(gaps, axis=0).T])
    for traits in patterns.groupby(patterns, sort=False).indices.values():
        yield traits, ~gaps[:, traits[0]]


def read_traits(samples: Samples, sources: Sources, roles: Roles, log: QualityLog) -> Traits:
    """Without names, they are every column of the phenotypes that has no other role."""
    names = [find_column(samples.tables, name, "target")[1] for name in roles.others]
    if not names:
        table = next((side for side in sources.sides if side is not sources.covariates), None)
        if table is None or not (names := samples.unassigned(table, phenotypes=True)):
            raise InputError("All targets are the columns of a phenotype file (--pheno). Give one.")
    values = {}
    failed = {}
    cases = dict[str, str | None]()
    for name in dict.fromkeys(names):
        try:
            table, _ = find_column(samples.tables, name, "target")
            # A third label may spell a gap, and its error says so. A third number is a grade.
            most_values = 3 if table.numbers(name) is None else 2
            binary = roles.kind.most_labels > 0 and _distinct_values(table, name) <= most_values
            trait_roles = replace(roles, target=name, outcome="binary" if binary else "continuous")
            values[name], _, trait_roles = _roles.target(samples, trait_roles, log)
            cases |= {name: trait_roles.case} if binary else {}
        except InputError as error:
            failed[name] = str(error)
    if roles.kind.most_labels > 0 and len(cases) < len(values):
        log.notice("Traits with more than two values are modelled as continuous.")
    return Traits(pd.DataFrame(values, samples.index), cases, failed)


def _distinct_values(table: Table, name: str) -> int:
    if table.numbers(name) is None:
        return len(set(table.labels(name)) - {None})
    return pd.Series(read_target(table, name, QualityLog())).nunique()
