"""Many traits of the same samples, each with its own gaps, and those that cannot be analysed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from goals.data import _roles
from goals.data._log import QualityLog
from goals.data._samples import Samples
from goals.data._sources import Sources
from goals.data._spec import Roles
from goals.data.tables._table import find_column
from goals.ground._errors import InputError

FEWEST_SAMPLES = 5


@dataclass
class Traits:
    """`cases` has the cases' label of each binary trait, and `failed` the cause of each failure."""

    values: pd.DataFrame
    cases: dict[str, str | None]
    failed: dict[str, str]

    def on_rows(self, rows: np.ndarray) -> "Traits":
        values = self.values.iloc[rows]
        counts, constant = values.count(), values.min() == values.max()
        failed = dict.fromkeys(values.columns[constant], "It is constant.")
        failed |= {
            name: f"Only {n} samples have it."
            for name, n in counts[counts < FEWEST_SAMPLES].items()
        }
        return Traits(values.drop(columns=list(failed)), self.cases, self.failed | failed)


def read_traits(samples: Samples, sources: Sources, roles: Roles, log: QualityLog) -> Traits:
    """Without names, they are every column of the phenotypes that has no other role."""
    names = [find_column(samples.tables, name, "target")[1] for name in roles.others]
    if not names:
        table = next((own for own in sources.sides if own is not sources.covariates), None)
        if table is None or not (names := samples.unassigned(table, phenotypes=True)):
            raise InputError("All targets are the columns of a phenotype file (--pheno). Give one.")
    values, failed, cases = {}, {}, dict[str, str | None]()
    for name in dict.fromkeys(names):
        try:
            table, _ = find_column(samples.tables, name, "target")
            binary = roles.binary and len(set(table.labels(name)) - {None}) <= 3
            own = replace(roles, target=name, outcome="binary" if binary else "continuous")
            values[name], _, own = _roles.target(samples, own, log)
            cases |= {name: own.case} if binary else {}
        except InputError as error:
            failed[name] = str(error)
    if roles.binary and len(cases) < len(values):
        log.notice("Traits with more than two values are modelled as continuous.")
    return Traits(pd.DataFrame(values, samples.index), cases, failed)
