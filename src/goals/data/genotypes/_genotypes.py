"""A genotype file whose samples are known, but whose dosages are not yet read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data.tables._table import Table
from goals.ground._chromosomes import checked_chromosomes
from goals.ground._columns import Columns
from goals.ground._errors import InputError
from goals.ground._types import Array

FIELDS = ["name", "chromosome", "position", "counted_allele", "other_allele"]


@dataclass
class Genotypes:
    """`read(rows)` gives dosages (NaN where missing) and an annotation indexed by variant.

    The annotation has chromosome, position, counted_allele and other_allele; and ploidy, if
    dosages can run above 2.
    """

    samples: Table
    variants: int
    read: Callable[[Array], tuple[Columns, pd.DataFrame]]


def position(text: str, path: str, line: int) -> int:
    try:
        return int(float(text))
    except (ValueError, OverflowError):
        raise InputError(f"{path}, line {line}: {text!r} is not a position.") from None


def biallelic(names: pd.Index, alleles: Array, path: str, log: QualityLog) -> Array:
    """The positions of the variants that have two alleles. The others are listed as left out."""
    log.count("features read", (alleles > 2).sum())
    log.remove("feature", names[alleles > 2], "multi-allelic")
    if (alleles > 2).all():
        raise InputError(f"{path}: the file has no biallelic variants.")
    return np.flatnonzero(alleles <= 2)


def annotate(
    given: pd.DataFrame | list[tuple[Any, ...]], path: str, log: QualityLog
) -> pd.DataFrame:
    """Index variants by `name`, giving the unnamed and the repeated ones a name of their own."""
    variants = given if isinstance(given, pd.DataFrame) else pd.DataFrame(given, columns=FIELDS)
    names = variants.pop("name")
    variants["chromosome"] = checked_chromosomes(
        variants["chromosome"], lambda row: f"{path}, variant {names.iloc[row]!r}"
    )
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
