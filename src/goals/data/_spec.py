"""What to read: the options that `goals explain` and a study's `data` entry share."""

from collections.abc import Sequence
from dataclasses import dataclass

from goals.mixed_model.families._by_name import FAMILIES
from goals.mixed_model.families._family import Family


@dataclass(frozen=True)
class DataSpec:
    source: str = "files"
    path: str | Sequence[str] | None = None
    phenotypes: str | None = None
    covariates: str | None = None
    map: str | None = None
    sample: str | None = None
    keep: str | None = None
    extract: str | None = None
    features_in_rows: bool = False
    missing: Sequence[str | float] = ()
    id: str | None = None
    family: str | None = None
    ignore: Sequence[str] = ()
    categorical: Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    min_maf: float = 0.0
    min_call_rate: float = 0.0
    drop_near_duplicates: bool = False
    max_memory_gb: float | None = None


@dataclass(frozen=True)
class Roles:
    """The columns that are not features. `others` are a study's other traits and covariates.

    Without `covariates`, every column of a covariate file is one, unless `adjust` is off.
    Without a `target`, the `others` are analysed together, or else all the phenotypes.
    """

    target: str | None
    covariates: Sequence[str] = ()
    group: str | None = None
    others: Sequence[str] = ()
    adjust: bool = True
    outcome: str = "continuous"
    case: str | None = None
    environments: Sequence[str] = ()  # further covariates, which features are tested against
    cluster: str | None = None
    time: str | None = None
    space: Sequence[str] = ()  # two coordinates
    pcs: int = 0  # a genome's leading principal components, as further covariates
    transform: str | None = None  # of a continuous target: "log" or "rank"
    exposure: str | None = None
    event: str | None = None
    horizon: float | None = None
    weights: str | None = None
    classes: Sequence[str] = ()  # the target's labels, once they are read, if there are several

    @property
    def kind(self) -> type[Family]:
        return FAMILIES[self.outcome]
