"""A genotype file whose samples are known, but whose dosages are not yet read."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from goals.data._log import QualityLog
from goals.data._table import Table
from goals.ground._columns import Columns
from goals.ground._types import Array


@dataclass
class Genotypes:
    """`read(rows)` gives dosages (NaN where missing) and an annotation indexed by variant.

    The annotation has chromosome, position, counted_allele and other_allele; and ploidy, if
    dosages can run above 2.
    """

    samples: Table
    variants: int
    read: Callable[[Array], tuple[Columns, pd.DataFrame]]


def annotate(variants: pd.DataFrame, path: str, log: QualityLog) -> pd.DataFrame:
    """Index variants by `name`, giving the unnamed and the repeated ones a name of their own."""
    names = variants.pop("name")
    unclear = (names == ".") | names.duplicated(keep=False)
    if unclear.any():
        parts = variants[unclear].astype(str)
        rest = parts.filter(["position", "other_allele", "counted_allele"])
        sites = parts["chromosome"].str.cat(rest, ":")
        names[unclear] = sites.where(names[unclear] == ".", names[unclear] + "@" + sites)
        copy = names.groupby(names).cumcount()
        names = names.where(copy == 0, names + "#" + (copy + 1).astype(str))
        log.notice(f"{path}: {unclear.sum():,} unnamed or same-named variants are named by site.")
    return variants.set_axis(pd.Index(names, name="feature"))
