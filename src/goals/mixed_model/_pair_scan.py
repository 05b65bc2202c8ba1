"""Scan the products of all pairs of columns against the residuals, by one matrix product a block.

This alone finds a pair whose members have no effects of their own.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from goals.utils._types import Array


@dataclass(frozen=True)
class Block:
    """Columns of unit variance, each with a label by which the caller knows it."""

    columns: Array
    labels: Array

    def only(self, positions: Array) -> "Block":
        return Block(self.columns[:, positions], self.labels[positions])


@dataclass(frozen=True)
class StrongPairs:
    """Column i of `first` pairs with column i of `second`. `scores` are rough values of |z|."""

    first: Block
    second: Block
    scores: Array


def scan_pairs(
    block_at: Callable[[slice], Block],
    count: int,
    width: int,
    residuals: Array,
    threshold: float,
    allowed: Callable[[Array, Array], Array],
    most: int,
) -> Iterator[StrongPairs]:
    """For each two blocks of `width` among `count` columns, their `most` strongest pairs.

    `residuals` have length 1. `allowed` is given the labels of pairs, and says which count.
    """
    for start in range(0, count, width):
        left = block_at(slice(start, start + width))
        weighted = left.columns * residuals[:, None]
        for other_start in range(start, count, width):
            right = block_at(slice(other_start, other_start + width))
            scores = np.abs(weighted.T @ right.columns)
            rows, columns = np.nonzero(scores > threshold)
            order = np.argsort(-scores[rows, columns], kind="stable")
            order = order[allowed(left.labels[rows[order]], right.labels[columns[order]])][:most]
            rows = rows[order]
            columns = columns[order]
            yield StrongPairs(left.only(rows), right.only(columns), scores[rows, columns])
