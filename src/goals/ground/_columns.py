"""Feature matrices read in blocks of columns, so that they need not fit in memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from goals.ground._types import Array

BLOCK_CELLS = 3_000_000

Selection = slice | Array


def block_width(rows: int) -> int:
    return max(64, BLOCK_CELLS // rows)


class Columns(ABC):
    shape: tuple[int, int]

    @abstractmethod
    def take(self, columns: Selection) -> Array:
        """All rows of these columns, as floats. It may be a view: do not write to it."""

    def take_rows(self, rows: Selection, columns: Selection) -> Array:
        return self.take(columns)[rows]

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
        self.source, self.kept = source, kept
        self.shape = source.shape[0], len(kept)

    def take(self, columns: Selection) -> Array:
        return self.source.take(self.kept[columns])


class RowSubset(Columns):
    def __init__(self, source: Columns, rows: Array) -> None:
        self.source, self.rows = source, rows
        self.shape = len(rows), source.shape[1]

    def spans(self) -> Iterator[slice]:
        return self.source.spans()  # whose every row is read

    def take(self, columns: Selection) -> Array:
        return self.source.take_rows(self.rows, columns)


class Replaced(Columns):
    """With other values in some columns, which are in rising order."""

    def __init__(self, source: Columns, columns: Array, values: Array) -> None:
        self.source, self.columns, self.values, self.shape = source, columns, values, source.shape

    def take(self, columns: Selection) -> Array:
        return self.take_rows(slice(None), columns)

    def take_rows(self, rows: Selection, columns: Selection) -> Array:
        block, wanted = (
            self.source.take_rows(rows, columns).copy(),
            np.arange(self.shape[1])[columns],
        )
        hit = np.isin(wanted, self.columns)
        block[:, hit] = self.values[rows][:, np.searchsorted(self.columns, wanted[hit])]
        return block


class Joined(Columns):
    """Several sources of the same rows, side by side."""

    def __init__(self, parts: list[Columns]) -> None:
        self.parts, self.starts = parts, np.cumsum([0, *(part.shape[1] for part in parts)])
        self.shape = parts[0].shape[0], int(self.starts[-1])

    def take(self, columns: Selection) -> Array:
        wanted = np.arange(self.shape[1])[columns]
        owners = np.searchsorted(self.starts, wanted, side="right") - 1
        block = np.empty((len(wanted), self.shape[0])).T
        for own in np.unique(owners):
            block[:, owners == own] = self.parts[own].take(wanted[owners == own] - self.starts[own])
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
