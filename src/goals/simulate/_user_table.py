"""A real table as a design: the user's own, read as `goals explain` reads it, or a public one."""

import json
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.data._features_only import FeatureTable, read_feature_table
from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.public._tables import TABLES
from goals.simulate._panel import Panel
from goals.utils._errors import InputError, suggestion
from goals.utils._types import Array


def table(rng: Generator, *, samples: int | None, **options: Any) -> Panel:
    read = read_table(**options)
    print(read.log.text())
    outcomes = {name: read_outcome(name, **options) for name in options["outcomes"]}
    return _drawn(read, outcomes, rng, samples, options["path"])


def public(rng: Generator, *, samples: int | None, table: str) -> Panel:
    X = TABLES[table].load()
    outcomes = {TABLES[table].target: X.pop(TABLES[table].target).to_numpy(float)}
    read = FeatureTable(X, np.zeros(X.shape, dtype=bool), None, QualityLog())
    return _drawn(read, outcomes, rng, samples, table)


def _drawn(
    read: FeatureTable, outcomes: dict[str, Array], rng: Generator, samples: int | None, name: str
) -> Panel:
    """`samples` rows are drawn and kept in the file's order. A larger draw holds a smaller one."""
    rows = np.sort(rng.permutation(len(read.X))[:samples])
    X = read.X.iloc[rows]
    values = np.empty(X.shape)
    levels = {}
    for position, (_, column) in enumerate(X.items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels[position] = [str(level) for level in column.cat.categories]
            column = column.cat.codes
        values[:, position] = column
    population = None
    if read.group is not None:
        population = 1 + pd.factorize(read.group.iloc[rows], use_na_sentinel=False)[0]
    gaps = read.gaps[rows] if read.gaps.any() else None
    try:
        panel = Panel.of(
            values, X.columns.to_numpy(dtype=str), population, levels=levels, gaps=gaps
        )
    except InputError as error:
        raise InputError(
            f"{name}, in the {len(rows):,} rows drawn: {error} Draw more `samples`, or "
            f"`ignore` those columns."
        ) from None
    real = np.array([outcome[rows] for outcome in outcomes.values()])
    return replace(panel, outcome_names=np.array(list(outcomes), dtype=str), outcomes=real)


def read_table(*, outcomes: list[str], **options: Any) -> FeatureTable:
    """Planning asks for it many times, and it is read once. `outcomes` are no features."""
    options.pop("samples", None)
    options["ignore"] = list(dict.fromkeys([*options["ignore"], *outcomes]))
    return _read(json.dumps(options, sort_keys=True))


def read_outcome(name: str, **options: Any) -> Array:
    """A column of numbers, or of two labels as 0 and 1. NaN marks its gaps."""
    kept = [column for column in options["ignore"] if column != name]
    read = read_table(**options | {"ignore": kept, "outcomes": []})
    if name not in read.X:
        hint = suggestion(name, read.X.columns)
        raise InputError(f"{options['path']} has no usable column {name!r}. {hint}")
    column = read.X[name]
    if isinstance(column.dtype, pd.CategoricalDtype):
        if len(column.cat.categories) != 2:
            raise InputError(f"{name!r} must hold numbers, or two labels and no gaps.")
        column = column.cat.codes
    return np.where(read.gaps[:, read.X.columns.get_loc(name)], np.nan, column.to_numpy(float))


@cache
def _read(options: str) -> FeatureTable:
    spec = json.loads(options)
    clusters = spec.pop("clusters")
    return read_feature_table(DataSpec(**spec), clusters)
