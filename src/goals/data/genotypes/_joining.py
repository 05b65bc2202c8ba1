"""Genotypes that come as several files of the same samples, such as one a chromosome."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data._matching import Identifiers
from goals.data.genotypes._genotypes import Genotypes, annotate
from goals.data.tables._table import Table
from goals.utils._columns import Columns, Joined
from goals.utils._errors import InputError, examples
from goals.utils._types import Array


def join(parts: dict[str, Any], log: QualityLog) -> Table | Genotypes:
    """`parts` are by path. The samples are those of the first that all the others have too."""
    streamed = [isinstance(part, Genotypes) for part in parts.values()]
    for path, part in parts.items():
        if isinstance(part, Table) and (any(streamed) or part.annotation is None):
            raise InputError(
                f"{path}: several files can be given only if all hold genotypes, in like formats. "
                f"Give phenotypes with --pheno, and covariates with --covar."
            )
    tables = [part.samples if all(streamed) else part for part in parts.values()]
    rows = _common_rows(tables, log)
    samples = tables[0].only(rows[0])
    paths = list(parts)
    if not all(streamed):
        return _join_tables(
            samples, [t.only(of_part) for t, of_part in zip(tables, rows, strict=True)], log
        )

    def read(chosen: Array) -> tuple[Columns, pd.DataFrame]:
        found = [
            part.read(of_part[chosen]) for part, of_part in zip(parts.values(), rows, strict=True)
        ]
        return Joined([of_part for of_part, _ in found]), _join_variants(
            [v for _, v in found], paths, log
        )

    return Genotypes(samples, sum(part.variants for part in parts.values()), read)


def _common_rows(tables: list[Table], log: QualityLog) -> list[Array]:
    ids = [Identifiers(table, "IID") for table in tables]
    keys = [of_table.keys(any(other.repeats for other in ids)) for of_table in ids]
    common = keys[0]
    for table, of_table in zip(tables, keys, strict=True):
        if not len(common := common[common.isin(of_table)]):
            raise InputError(
                f"{table.path} shares no sample with the files before it: it has "
                f"{examples(of_table)}. The files must hold different variants of the same samples."
            )
    if len(lost := keys[0].append(keys[1:]).difference(common, sort=False)):
        log.count("samples read", len(lost))
        log.remove("sample", lost, "not in every genotype file")
        log.notice(f"{len(lost):,} sample(s) are not in every genotype file, and are left out.")
    return [of_table.get_indexer(common) for of_table in keys]


def _join_variants(parts: list[pd.DataFrame], paths: list[str], log: QualityLog) -> pd.DataFrame:
    variants = pd.concat(parts).rename_axis("name").reset_index()
    owners = np.repeat(paths, list(map(len, parts)))
    if (twice := variants.duplicated().to_numpy()).any():
        name = variants["name"].iloc[twice.argmax()]
        first, second, *_ = owners[variants["name"] == name]
        raise InputError(f"{first} and {second} both hold the variant {name!r}. Give it once.")
    if "ploidy" in variants:
        variants["ploidy"] = variants["ploidy"].fillna(2).astype(int)
    if "chromosome" in variants:
        return annotate(variants, examples(paths, 2), log)
    if (repeats := variants["name"].duplicated()).any():
        raise InputError(f"{examples(paths)}: {examples(variants['name'][repeats])} come twice.")
    return variants.set_index("name").rename_axis("feature")


def _join_tables(first: Table, tables: list[Table], log: QualityLog) -> Table:
    unshared = [
        t.annotation[t.annotation.index.isin(t.columns)] for t in tables if t.annotation is not None
    ]
    annotation = _join_variants(unshared, [table.path for table in tables], log)
    sources = [(t, name) for t, part in zip(tables, unshared, strict=True) for name in part.index]
    columns = {
        name: cells for name, cells in first.columns.items() if name not in unshared[0].index
    }
    lines: dict[str, int] = {}
    for name, (table, written) in zip(annotation.index, sources, strict=True):
        columns[name] = table.columns[written]
        lines |= {name: table.feature_lines[written]} if table.feature_lines else {}
    path = " + ".join(table.path for table in tables)
    return replace(first, path=path, columns=columns, feature_lines=lines, annotation=annotation)
