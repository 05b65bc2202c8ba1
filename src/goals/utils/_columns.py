"""Feature matrices read in blocks of columns, so that they need not fit in memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from goals.utils._parallel import in_parallel
from goals.utils._types import Array

BLOCK_CELLS = 3_000_000  # 24 MB: wide enough for BLAS, and small enough for several threads

Selection = slice | Array


def block_width(rows: int) -> int:
    return max(64, BLOCK_CELLS // rows)


class Columns(ABC):
    shape: tuple[int, int]
    has_fast_products = False

    @abstractmethod
    def take(self, columns: Selection) -> Array:
        """All rows of these columns, as floats. It may be a view: do not write to it."""

    def take_rows(self, rows: Selection, columns: Selection) -> Array:
        return self.take(columns)[rows]

    def on_rows(self, rows: Array) -> "Columns":
        """Only these rows, which are distinct and in rising order."""
        return self if len(rows) == self.shape[0] else RowSubset(self, rows)

    def centred_products(self, V: Array) -> Array:
        """These columns × those of V, which must each sum to 0."""
        return np.vstack(list(in_parallel(lambda span: self.take(span).T @ V, self.spans())))

    def spans(self) -> Iterator[slice]:
        rows, columns = self.shape
        width = block_width(rows)
        return (slice(start, min(start + width, columns)) for start in range(0, columns, width))


class ArrayColumns(Columns):
    def __init__(self, values: Array) -> None:
        self.values = values
        self.shape = values.shape

    def take(self, columns: Selection) -> Array:
        return self.values[:, columns]

    def take_rows(self, rows: Selection, columns: Selection) -> Array:
        return self.values[rows][:, columns]


class Subset(Columns):
    def __init__(self, source: Columns, kept: Array) -> None:
        self.source = source
        self.kept = kept
        self.shape = source.shape[0], len(kept)

    def take(self, columns: Selection) -> Array:
        return self.source.take(self.kept[columns])


class RowSubset(Columns):
    def __init__(self, source: Columns, rows: Array) -> None:
        self.source = source
        self.rows = rows
        self.shape = len(rows), source.shape[1]
        self.has_fast_products = source.has_fast_products

    def centred_products(self, V: Array) -> Array:
        padded = np.zeros((self.source.shape[0], V.shape[1]))
        padded[self.rows] = V
        return self.source.centred_products(padded)

    def spans(self) -> Iterator[slice]:
        return self.source.spans()  # whose every row is read

    def take(self, columns: Selection) -> Array:
        return self.source.take_rows(self.rows, columns)


class Replaced(Columns):
    """With other values in some columns, which are in rising order."""

    def __init__(self, source: Columns, columns: Array, values: Array) -> None:
        self.source = source
        self.columns = columns
        self.values = values
        self.shape = source.shape

    def take(self, columns: Selection) -> Array:
        return self.take_rows(slice(None), columns)

    def take_rows(self, rows: Selection, columns: Selection) -> Array:
        block = self.source.take_rows(rows, columns).copy()
        wanted = np.arange(self.shape[1])[columns]
        hit = np.isin(wanted, self.columns)
        block[:, hit] = self.values[rows][:, np.searchsorted(self.columns, wanted[hit])]
        return block


class Joined(Columns):
    """Several sources of the same rows, side by side."""

    def __init__(self, parts: list[Columns]) -> None:
        self.parts = parts
        self.starts = np.cumsum([0, *(part.shape[1] for part in parts)])
        self.shape = parts[0].shape[0], int(self.starts[-1])

    def take(self, columns: Selection) -> Array:
        wanted = np.arange(self.shape[1])[columns]
        owners = np.searchsorted(self.starts, wanted, side="right") - 1
        block = np.empty((len(wanted), self.shape[0])).T
        for part in np.unique(owners):
            block[:, owners == part] = self.parts[part].take(
                wanted[owners == part] - self.starts[part]
            )
        return block


@dataclass(frozen=True)
class Stream:
    """Checked numeric features that stay on disk; it stands in for a DataFrame."""

    source: Columns
    index: pd.Index
    columns: pd.Index

    @property
    def shape(self) -> tuple[int, int]:
        return self.source.shape
