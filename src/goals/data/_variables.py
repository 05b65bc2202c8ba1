"""Turn a table's columns into a target, covariates or features, for the rows in use."""

import re
from collections import defaultdict
from functools import partial
from itertools import compress, islice

import numpy as np
import pandas as pd

from goals.data._lists import extracted
from goals.data._log import QualityLog
from goals.data._matching import looks_like_identifier
from goals.data._quality import clean
from goals.data._spec import DataSpec
from goals.data.tables._plink_text import FAM_COLUMNS
from goals.data.tables._table import MISSING, Table, name_key
from goals.utils._columns import ArrayColumns
from goals.utils._dates import looks_like_date, parse_dates
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

MOST_LEVELS = 30  # a column of more words is likelier to be free text or an identifier
MOST_NAMED = 10
MISSING_LEVEL = "(missing)"
USUAL_CODES = [-9, -99, -999, -9999, -99999, -99.9, -999.9, -888, 99, 999, 9999, 99999, 999999]
FAR = 3  # standard deviations of the other values
GAP_WORDS = {"", "-", "--", "missing", "unknown", "nd", "na", "-9", "-99", "-999"}


def read_target(table: Table, name: str, log: QualityLog) -> Array:
    values = table.numbers(name)
    if values is None:
        labels = read_labels(table, name, log)
        levels = sorted(set(labels) - {None})
        if len(levels) != 2:
            raise InputError(
                f"{table.path}, column {name!r}: a target must hold numbers or two labels, "
                f"but this holds {examples(levels)}. For several classes, add --outcome classes."
            )
        log.notice(f"The target is coded 0 for {levels[0]!r} and 1 for {levels[1]!r}.")
        return np.where(pd.isna(labels), np.nan, labels == levels[1])
    # Only a target is coded so: a covariate of 0, 1 and 2 is a count.
    if table.plink and set(values[~np.isnan(values)]) in ({0, 1, 2}, {0, 2}):
        log.notice(
            f"{table.path}: {name!r} has PLINK's case/control coding, so its {np.sum(values == 0)} "
            f"zero(s) are missing. If it is a count, add 1 to it."
        )
        return np.where(values == 0, np.nan, values)
    _note_codes(table, name, values, log)
    return values


def read_variable(table: Table, name: str, log: QualityLog) -> Array:
    """Numbers if the column holds numbers or dates, and else labels."""
    log.used.add(f"categorical {name}")
    if (dates := _dates(table, name)) is not None:
        log.notice(f"{table.path}: {name!r} holds dates, and is used as a number of days.")
        return dates
    values = table.numbers(name)
    if values is not None:
        _note_codes(table, name, values, log)
        return values
    return read_labels(table, name, log)


def read_labels(table: Table, name: str, log: QualityLog) -> Array:
    log.used.add(f"categorical {name}")
    labels = table.labels(name)
    spellings = defaultdict(list)
    for label in sorted(set(labels) - {None}):
        # A sign or a decimal point tells levels apart, as in ER+ and ER-, or 1.5 and 15.
        spellings[
            re.sub(r"(?<!\d)\.|\.(?!\d)|(?<=\w)-(?=\w)|[^\w.+<>-]|_", "", name_key(label))
        ].append(label)
    place = f"{table.path}, column {name!r}"
    for key, alike in spellings.items():
        if len(alike) > 1:
            log.notice(
                f"{place}: {examples(alike)} differ only in case or punctuation, but are separate "
                f"levels."
            )
        if key in GAP_WORDS:
            log.notice(
                f"{place}: {alike[0]!r} is a level. If it means missing, say so (--missing)."
            )
    return labels


def _dates(table: Table, name: str) -> Array | None:
    cells = table.columns[name]
    if cells.dtype != object or name in table.categorical:
        return None
    first = list(islice((cell for cell in cells if cell not in MISSING), 3))
    if not any(map(looks_like_date, first)):
        return None
    return parse_dates(table.labels(name), partial(table.place, name))


def _note_codes(table: Table, name: str, values: Array, log: QualityLog) -> None:
    """Name a usual code for a missing value that lies far from all the other values."""
    if not (np.abs(values) >= 9).any():
        return
    coded = np.isin(values, USUAL_CODES)
    others = values[~coded & ~np.isnan(values)]
    for code in np.unique(values[coded]) if len(others) > 1 else []:
        gap = max(others.min() - code, code - others.max())
        if gap > FAR * others.std() or code < 0 <= others.min():
            log.warn(
                f"{table.path}, column {name!r}: {code:g} ({np.sum(values == code)} cell(s)) lies "
                f"far from the other values, but is read as a number. If it means missing, pass "
                f"--missing {code:g}."
            )


def read_features(
    table: Table,
    taken: set[str],
    rows: Array,
    family: Array | None,
    spec: DataSpec,
    log: QualityLog,
    subsets: pd.DataFrame | None = None,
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
    names = list(compress(names, extracted(pd.Index(names), spec, log)))
    variables = {name: read_variable(table, name, log)[rows] for name in names}
    numeric = pd.Index([name for name in names if variables[name].dtype != object], dtype=object)
    matrix = np.array([variables[name] for name in numeric]).reshape(len(numeric), len(rows)).T
    cleaned = clean(
        ArrayColumns(matrix), numeric, family, spec, log, dosages=False, subsets=subsets
    )
    frame = pd.DataFrame(cleaned.take(slice(None)), columns=numeric[cleaned.kept])
    log.called = pd.Series(cleaned.called, numeric)
    log.gaps = {name: np.isnan(variables[name]) for name in frame if log.called[name] < len(rows)}
    categories = {
        name: category
        for name in names
        if name not in numeric
        and (category := _category(table, name, variables[name], spec, log)) is not None
    }
    for name, category in islice(categories.items(), MOST_NAMED):
        first = category.categories[0]
        log.notice(f"{name!r} is categorical: its scores compare other levels with {first!r}.")
    if len(categories) > MOST_NAMED:
        log.notice(f"So are {len(categories) - MOST_NAMED:,} more, each with its first level.")
    frame = pd.concat([frame, pd.DataFrame(categories, index=frame.index)], axis=1)
    return frame[[name for name in names if name in frame]]


def _is_identifier(table: Table, name: str) -> bool:
    if table.feature_lines:
        return name not in table.feature_lines
    return name not in table.categorical and looks_like_identifier(table, name)


def _category(
    table: Table, name: str, labels: Array, spec: DataSpec, log: QualityLog
) -> pd.Categorical | None:
    if pd.notna(labels).mean() < spec.min_call_rate - 1e-12:
        log.remove("feature", [name], f"call rate below {spec.min_call_rate:g}")
        return None
    levels = sorted(set(labels) - {None})
    if len(levels) < 2:
        log.remove("feature", [name], "constant or empty")
        return None
    if len(levels) > min(MOST_LEVELS, max(len(labels) / 2, 2)) and name not in table.categorical:
        raise InputError(
            f"{table.path}, column {name!r}: it holds {len(levels)} different words, such as "
            f"{levels[0]!r}. Leave it out (--ignore), or confirm it is a category (--categorical)."
        )
    if (gaps := pd.isna(labels)).any():
        log.count(f"missing labels given the level {MISSING_LEVEL}", gaps.sum())
        labels = np.where(gaps, MISSING_LEVEL, labels)
        levels = [*levels, MISSING_LEVEL]
    return pd.Categorical(labels, levels)
