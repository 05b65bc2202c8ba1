"""Standardised features in single precision, which is ample for choosing among them."""

from collections.abc import Iterator

import numpy as np

from goals.utils._columns import Columns, Selection, Subset
from goals.utils._types import Array

CLIP = 2.0  # sds; it leaves common genotypes as they are
CACHED_CELLS = 60_000_000  # 240 MB


class Features:
    """`starts` holds the first column of each feature, and then the number of columns. If these are
    a shortlist, the prior odds are still those `among` all."""

    def __init__(self, source: Columns, starts: Array, among: int | None = None) -> None:
        self.source = source
        self.starts = starts
        self.count = len(starts) - 1
        self.among = among or self.count
        self.owner = np.repeat(np.arange(self.count), np.diff(starts))
        self._cache = None
        if source.shape[0] * source.shape[1] <= CACHED_CELLS:
            cache = np.empty(source.shape, dtype=np.float32, order="F")
            for span in source.spans():
                cache[:, span] = source.take(span)
            self._cache = cache

    def take(self, columns: Selection) -> Array:
        if self._cache is not None:
            return self._cache[:, columns]
        return np.asarray(self.source.take(columns), dtype=np.float32, order="F")

    def columns_of(self, features: Array) -> tuple[Array, Array]:
        """Their columns, and where among those each feature starts."""
        widths = self.starts[features + 1] - self.starts[features]
        first = np.cumsum(widths) - widths
        return np.repeat(self.starts[features] - first, widths) + np.arange(widths.sum()), first

    def of(self, features: Array) -> tuple[Array, Array]:
        columns, first = self.columns_of(features)
        return self.take(columns), first

    def only(self, features: Array) -> "Features":
        columns, first = self.columns_of(features)
        return Features(Subset(self.source, columns), np.append(first, len(columns)), self.among)

    def blocks(self) -> Iterator[Array]:
        return (self.take(span) for span in self.source.spans())


def curvature(x: Array) -> Array:
    """What x² has beyond a line: for a genotype, dominance. It is 0 for a two-valued column.

    x is clipped first, or else a few outlying rows would be all of it.
    """
    x = np.clip(x, -CLIP, CLIP)
    x -= x.mean(axis=0)
    squares = x * x
    second = squares.mean(axis=0)
    x *= np.einsum("ij,ij->j", squares, x) / len(x) / np.where(second > 0, second, 1)
    squares -= x
    squares -= second
    return squares


def unit_length(x: Array) -> Array:
    length = np.sqrt(np.einsum("ij,ij->j", x, x))
    return x / np.where(length > 1e-3 * np.sqrt(len(x)), length, np.inf).astype(x.dtype)


def total(values: Array, first: Array) -> Array:
    """Sum a last axis of columns into one of features."""
    return values if values.shape[-1] == len(first) else np.add.reduceat(values, first, axis=-1)
