"""Columns in a kernel's units."""

import numpy as np

from goals.utils._columns import ArrayColumns, Columns, RowSubset, Selection
from goals.utils._parallel import in_parallel
from goals.utils._types import Array


class Scaled(Columns):
    def __init__(self, source: Columns, centre: Array, scale: Array) -> None:
        self.source = source
        self.centre = centre
        self.scale = scale
        self.shape = source.shape

    def take(self, columns: Selection) -> Array:
        block = self.source.take(columns) - self.centre[columns]
        block /= self.scale[columns]
        return block

    def centred_products(self, V: Array) -> Array:
        if not self.source.has_fast_products:  # centre first, lest a large mean cost precision
            return super().centred_products(V)
        return self.source.centred_products(V) / self.scale[:, None]

    def of_rows(self, rows: Array) -> "Scaled":
        return Scaled(RowSubset(self.source, rows), self.centre, self.scale)

    def like(self, source: Columns) -> "Scaled":
        """Other rows on the same scale; this very object if they are the same rows."""
        same = source is self.source or (
            isinstance(source, ArrayColumns)
            and isinstance(self.source, ArrayColumns)
            and np.array_equal(source.values, self.source.values)
        )
        return self if same else Scaled(source, self.centre, self.scale)


def moments(source: Columns) -> tuple[Array, Array]:
    """Each column's mean and standard deviation; the latter is 1 for a constant column."""

    def of_block(span: slice) -> Array:
        block = source.take(span)
        spread = np.where(np.ptp(block, axis=0) > 0, block.std(axis=0), 1)
        return np.array([block.mean(axis=0), spread])

    centre, spread = np.hstack(list(in_parallel(of_block, source.spans())))
    return centre, spread
