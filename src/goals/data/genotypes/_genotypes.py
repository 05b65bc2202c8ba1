"""A genotype file whose samples are known, but whose dosages are not yet read."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._table import Table
from goals.utils._chromosomes import checked_chromosomes
from goals.utils._columns import Columns
from goals.utils._errors import InputError
from goals.utils._types import Array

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


@dataclass(frozen=True)
class Format:
    """A format whose variants can be read in any order, so that a genome can be cut into chunks.

    `variants` lists them, with their number of `alleles` and the `place` at which `columns` finds
    each. `columns` is given any part of that list, whose attrs hold the `total`.
    """

    samples: Callable[[list[Path], DataSpec, QualityLog], Table]
    variants: Callable[[list[Path], DataSpec, QualityLog], pd.DataFrame]
    columns: Callable[[list[Path], int, pd.DataFrame, Array, QualityLog], Columns]

    def listing(self, files: list[Path], spec: DataSpec, log: QualityLog) -> pd.DataFrame:
        listed = self.variants(files, spec, log)
        if "place" not in listed:
            listed["place"] = np.arange(len(listed))
            listed["alleles"] = 2 + listed["counted_allele"].str.count(",")
        if (listed["alleles"] > 2).all():
            raise InputError(f"{files[0]}: the file has no biallelic variants.")
        listed.attrs = {"total": len(listed), "most_alleles": int(listed["alleles"].max())}
        return listed

    def open(
        self, files: list[Path], spec: DataSpec, log: QualityLog, part: pd.DataFrame | None
    ) -> Genotypes:
        for path in files:
            if not path.is_file():
                raise InputError(f"{path}: there is no such file, which {files[0].name} needs.")
        listed = self.listing(files, spec, log) if part is None else part
        samples = self.samples(files, spec, log)
        kept = listed["alleles"].to_numpy() <= 2

        def read(rows: Array) -> tuple[Columns, pd.DataFrame]:
            log.count("features read", (~kept).sum())
            log.remove("feature", listed.index[~kept], "multi-allelic")
            columns = self.columns(files, len(samples), listed[kept], rows, log)
            return columns, listed.loc[kept, FIELDS[1:]]

        return Genotypes(samples, len(listed), read)


def position(text: str, path: str, line: int) -> int:
    try:
        return int(float(text))
    except (ValueError, OverflowError):
        raise InputError(f"{path}, line {line}: {text!r} is not a position.") from None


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
