"""Propose pairs of features that act only together, for the search to try."""

from dataclasses import dataclass

import numpy as np

from goals.mixed_model._pair_scan import Block, scan_pairs
from goals.models.learning._features import Features, curvature, unit_length
from goals.utils._types import Array

MOST_COLUMNS = 20_000  # the time grows as the square, and here equals that of the rest of learning
MOST_WITH_CURVATURE = 3000  # that covers every table of two genotypes, at four times the cost
WIDTH = 1024  # columns in a block, so that two blocks' scores take a few megabytes
ROUGH_Z = 4.0  # low enough that a rough z seldom hides a pair whose careful one would pass
MOST_CHECKED = 200  # of each two blocks; more are the same few pairs, through linkage
MOST_PAIRS = 10  # each costs the search a factorisation


@dataclass(frozen=True)
class Pair:
    features: tuple[int, int]
    variance_share: float


def propose_pairs(features: Features, residual: Array) -> list[Pair]:
    """The pairs that stand out among so many, strongest first."""
    columns = features.source.shape[1]
    if not 1 < columns <= MOST_COLUMNS:
        return []
    residual = (residual / np.linalg.norm(residual)).astype(np.float32)
    curved = columns <= MOST_WITH_CURVATURE

    def block_at(span: slice) -> Block:
        x = features.take(span)
        labels = features.owner[span]
        if curved:
            x = np.hstack([x, curvature(x)])
            labels = np.tile(labels, 2)
        return Block(unit_length(x) * np.float32(np.sqrt(len(x))), labels)

    # A little below the z that chance reaches once, among all the products.
    least = np.sqrt(4 * np.log(columns * (1 + curved))) - 1
    threshold = min(ROUGH_Z, least)
    found = []
    for strong in scan_pairs(block_at, columns, WIDTH, residual, threshold, np.less, MOST_CHECKED):
        # Each product's own spread keeps rare alleles and outliers from passing by chance.
        terms = strong.first.columns * residual[:, None] * strong.second.columns
        z = strong.scores / np.linalg.norm(terms, axis=0)
        for i in np.flatnonzero(z > least):
            found.append((z[i], int(strong.first.labels[i]), int(strong.second.labels[i])))

    shares: dict[tuple[int, int], float] = {}
    for strength, first, second in sorted(found, reverse=True):
        shares.setdefault((first, second), float(strength**2 / len(residual)))
    return [Pair(*item) for item in shares.items()][:MOST_PAIRS]
