"""Turn a table's columns into a target, covariates or features, for the rows in use."""

import numpy as np
import pandas as pd

from goals._errors import InputError, examples
from goals._types import Array
from goals.data._log import QualityLog
from goals.data._matching import looks_like_identifier
from goals.data._plink import FAM_COLUMNS
from goals.data._quality import clean
from goals.data._spec import DataSpec
from goals.data._table import PLINK_MISSING, Table, name_key
from goals.models._columns import ArrayColumns

MOST_LEVELS = 30
MISSING_LEVEL = "(missing)"


def read_target(table: Table, name: str, log: QualityLog) -> Array:
    values = table.numbers(name)
    if values is None:
        labels = table.labels(name)
        levels = sorted(set(labels) - {None})
        if len(levels) != 2:
            raise InputError(
                f"{table.path}, column {name!r}: a target must hold numbers or two labels, "
                f"but this holds {examples(levels)}."
            )
        log.notice(f"The target is coded 0 for {levels[0]!r} and 1 for {levels[1]!r}.")
        return np.where(pd.isna(labels), np.nan, labels == levels[1])
    if (values == PLINK_MISSING).any() and np.sum(values < 0) == np.sum(values == PLINK_MISSING):
        log.notice(f"{table.path}: -9 in {name!r} is read as a number. If it is missing, write NA.")
    return values


def read_variable(table: Table, name: str, log: QualityLog) -> Array:
    """Numbers if the column holds numbers, and else labels."""
    values = table.numbers(name)
    if values is not None:
        return values
    labels = table.labels(name)
    spellings: dict[str, str] = {}
    for label in sorted(set(labels) - {None}):
        if (first := spellings.setdefault(name_key(label), label)) != label:
            log.notice(
                f"{table.path}, column {name!r}: {first!r} and {label!r} are separate levels."
            )
    return labels


def read_features(
    table: Table,
    taken: set[str],
    rows: Array,
    family: Array | None,
    spec: DataSpec,
    log: QualityLog,
) -> pd.DataFrame:
    """Every column without another role. Text becomes a category."""
    names = [name for name in table.columns if name not in taken]
    pedigree = FAM_COLUMNS if list(table.columns)[:6] == FAM_COLUMNS else []
    identifiers = [name for name in names if name in pedigree or _is_identifier(table, name)]
    log.remove("column", [name or "(row names)" for name in identifiers], "identifier")
    if named := [name for name in identifiers if name]:
        log.notice(f"{table.path}: {examples(named)} identify samples, so they are not features.")
    names = [name for name in names if name not in identifiers]
    log.count("features read", len(names))
    variables = {name: read_variable(table, name, log)[rows] for name in names}
    numeric = pd.Index([name for name in names if variables[name].dtype != object], dtype=object)
    matrix = np.array([variables[name] for name in numeric]).reshape(len(numeric), len(rows)).T
    cleaned = clean(ArrayColumns(matrix), numeric, family, spec, log, dosages=False)
    frame = pd.DataFrame(cleaned.take(slice(None)), columns=numeric[cleaned.kept])
    categories = {
        name: category
        for name in names
        if name not in numeric
        and (category := _category(table, name, variables[name], log)) is not None
    }
    frame = pd.concat([frame, pd.DataFrame(categories, index=frame.index)], axis=1)
    return frame[[name for name in names if name in frame]]


def _is_identifier(table: Table, name: str) -> bool:
    return name not in table.categorical and looks_like_identifier(table, name)


def _category(table: Table, name: str, labels: Array, log: QualityLog) -> pd.Categorical | None:
    levels = sorted(set(labels) - {None})
    if len(levels) < 2:
        log.remove("feature", [name], "constant or empty")
        return None
    if len(levels) > min(MOST_LEVELS, max(len(labels) / 2, 2)) and name not in table.categorical:
        raise InputError(
            f"{table.path}, column {name!r}: it holds {len(levels)} different words, such as "
            f"{levels[0]!r}. Leave it out (--ignore), or confirm it is a category (--categorical)."
        )
    log.notice(f"{name!r} is categorical: its scores compare other levels with {levels[0]!r}.")
    if (gaps := pd.isna(labels)).any():
        log.count(f"missing labels given the level {MISSING_LEVEL}", gaps.sum())
        labels, levels = np.where(gaps, MISSING_LEVEL, labels), [*levels, MISSING_LEVEL]
    return pd.Categorical(labels, levels)
