"""How the rows were collected. It changes no score, but tests, intervals and folds must know."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pandas.util import hash_pandas_object

from goals.mixed_model._dependence import Dependence
from goals.utils._columns import Columns, Subset
from goals.utils._dates import days, parse_dates
from goals.utils._errors import InputError
from goals.utils._frames import as_pandas
from goals.utils._names import LATITUDE, spaced
from goals.utils._types import Array, Arrays

MOST_SITES = 10_000  # the work grows as their square
FEWEST_CLUSTERS = 3  # a mean and a variance between clusters, with one to spare
# A column this distinct has no ties by chance, so rows that agree in everything are copies.
NEARLY_ALL_DISTINCT = 0.9
FINGERPRINT_COLUMNS = 400  # spread over a genome, they tell any two samples apart
FEWEST_TO_TELL_APART = 50  # features with few values; with fewer, different samples often agree


@dataclass
class Sampling:
    """
    y, names : the target as it was given, and the rows' labels
    covariates : the numeric ones, in their own units, for their curves
    gaps : by feature, the rows whose value was filled in
    labels : by name, groupings of the rows that might be clusters
    unused : by name, columns that are no features, and might be coordinates
    """

    y: Array | None = None
    names: pd.Index | None = None
    dependence: Dependence = field(default_factory=Dependence)
    covariates: list[Array] = field(default_factory=list)
    gaps: dict[int, Array] = field(default_factory=dict)
    labels: Arrays = field(default_factory=dict)
    unused: Arrays = field(default_factory=dict)


def dependence_of(
    samples: int, clusters: Any = None, time: Any = None, space: Any = None
) -> Dependence:
    """From a label, a number or date, or two coordinates for each row."""
    if space is not None:
        if clusters is not None or time is not None:
            raise InputError(
                "space cannot go with clusters or time. Rows at one place share their noise anyway."
            )
        return Dependence(places=coordinates(space, samples))
    codes = None
    if clusters is not None:
        codes = pd.factorize(_per_row(clusters, "clusters", samples))[0]
        if (count := codes.max() + 1) < FEWEST_CLUSTERS:
            raise InputError(
                f"clusters: there are only {count}, which cannot give a variance between clusters. "
                f"Use them as a covariate."
            )
        if count == samples:
            raise InputError("clusters: every row has a label of its own, so none share anything.")
    places = None if time is None else _times(_per_row(time, "time", samples))[:, None]
    return Dependence(codes, places)


def coordinates(space: Any, samples: int) -> Array:
    """Columns that are named as degrees are projected onto a plane."""
    frame = pd.DataFrame(as_pandas(space)[0])
    if frame.shape != (samples, 2):
        raise InputError(f"space must have two columns, and a row for each of the {samples:,}.")
    if samples > MOST_SITES:
        raise InputError(
            f"space takes up to {MOST_SITES:,} rows. Name regions as clusters instead."
        )
    frame = frame.apply(pd.to_numeric, errors="coerce")
    if (wrong := ~np.isfinite(places := frame.to_numpy(float, copy=True)).all(axis=1)).any():
        raise InputError(f"space, row {frame.index[wrong.argmax()]}: it is not two finite numbers.")
    if not np.ptp(places, axis=0).any():
        raise InputError("space is the same in every row.")
    for north, name in enumerate(frame.columns):
        if LATITUDE.search(spaced(name)) and np.abs(places[:, north]).max() <= 90:
            east = np.exp(1j * np.radians(places[:, 1 - north]))  # which knows no date line
            from_middle = np.degrees(np.angle(east / (east.sum() or 1)))
            places[:, 1 - north] = from_middle * np.cos(np.radians(places[:, north]))
            break
    return places


def _per_row(values: Any, name: str, samples: int) -> pd.Series:
    if np.ndim(values) != 1 or len(values) != samples:
        raise InputError(f"{name} must have one value for each of the {samples:,} rows.")
    column = pd.Series(values).infer_objects()
    if column.isna().any():
        raise InputError(f"{name}, row {column.index[column.isna().argmax()]}: it is missing.")
    return column


def _times(column: pd.Series) -> Array:
    found: Any = column
    if column.dtype.kind in "mM":
        found = days(column)
    elif not pd.api.types.is_numeric_dtype(column):
        cells = column.astype(str).to_numpy(dtype=object)
        found = parse_dates(cells, lambda row: f"time, row {column.index[row]}")
    if found is None or not np.isfinite(found := np.asarray(found, dtype=float)).all():
        raise InputError(f"time must hold finite numbers or dates, but begins {column.iloc[0]!r}.")
    if np.ptp(found) == 0:
        raise InputError("time is the same in every row.")
    return found


def some_columns(X: Columns) -> Iterator[Array]:
    """In blocks: all of a table's, or enough of a genome's to tell its samples apart."""
    chosen = Subset(X, np.unique(np.linspace(0, X.shape[1] - 1, FINGERPRINT_COLUMNS).astype(int)))
    return map(chosen.take, chosen.spans())


def identical_rows(X: Columns, y: Array | None = None) -> Array | None:
    """A number for each row, which copies share. None if there are none, or if chance made them."""

    def blocks() -> Iterator[Array]:
        yield from some_columns(X)
        if y is not None:
            yield y[:, None]

    hashes = pd.concat([hash_pandas_object(pd.DataFrame(x), index=False) for x in blocks()], axis=1)
    codes, distinct = pd.factorize(hash_pandas_object(hashes, index=False))
    if len(distinct) == len(codes):
        return None
    originals = np.unique(codes, return_index=True)[1]
    varied = 0
    for x in blocks():
        ordered = np.sort(x[originals], axis=0)
        values = 1 + np.count_nonzero(np.diff(ordered, axis=0), axis=0)
        if values.max() > max(NEARLY_ALL_DISTINCT * len(distinct), 10):
            return codes
        # Among rare variants or flags, many samples are alike in carrying none.
        varied += int(np.sum((ordered != np.median(ordered, axis=0)).mean(axis=0) > 0.2))
    return codes if varied >= FEWEST_TO_TELL_APART else None
