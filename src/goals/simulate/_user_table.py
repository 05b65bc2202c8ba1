"""The user's own table as a design, read as `goals explain` reads it."""

import json
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.data._features_only import FeatureTable, read_feature_table
from goals.data._spec import DataSpec
from goals.simulate._panel import Panel
from goals.utils._errors import InputError


def table(rng: Generator, *, samples: int | None, **options: Any) -> Panel:
    """`samples` rows are drawn and kept in the file's order. A larger draw holds a smaller one."""
    read = read_table(**options)
    print(read.log.text())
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
    names = X.columns.to_numpy(dtype=str)
    try:
        return Panel.of(values, names, population, levels=levels, gaps=gaps)
    except InputError as error:
        raise InputError(
            f"{options['path']}, in the {len(rows):,} rows drawn: {error} Draw more `samples`, or "
            f"`ignore` those columns."
        ) from None


def read_table(**options: Any) -> FeatureTable:
    """Planning asks for it many times, and it is read once."""
    options.pop("samples", None)
    return _read(json.dumps(options, sort_keys=True))


@cache
def _read(options: str) -> FeatureTable:
    spec = json.loads(options)
    clusters = spec.pop("clusters")
    return read_feature_table(DataSpec(**spec), clusters)
