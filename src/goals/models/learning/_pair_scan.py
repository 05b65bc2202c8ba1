"""Find pairs of features that act only together, by testing every pair's product against y."""

import numpy as np

from goals.ground._types import Array
from goals.models.learning._features import Features, curvature, unit_length

MOST_COLUMNS = 20_000  # the time grows as the square
MOST_WITH_CURVATURE = 3000  # that covers every table of two genotypes, at four times the cost
WIDTH = 1024
ROUGH_Z = 4.0
MOST_CHECKED = 200  # of each pair of blocks
MOST_PAIRS = 10


def scan_pairs(features: Features, residual: Array) -> list[tuple[int, int, float]]:
    """The pairs that stand out among so many, strongest first, each with its share of variance."""
    columns = features.source.shape[1]
    if not 1 < columns <= MOST_COLUMNS:
        return []
    residual = (residual / np.linalg.norm(residual)).astype(np.float32)
    curved = columns <= MOST_WITH_CURVATURE

    def block(start: int) -> tuple[Array, Array]:
        span = slice(start, start + WIDTH)
        x, owner = features.take(span), features.owner[span]
        if curved:
            x, owner = np.hstack([x, curvature(x)]), np.tile(owner, 2)
        return unit_length(x) * np.float32(np.sqrt(len(x))), owner

    # A little below the z that chance reaches once, among all the products.
    least, found = np.sqrt(4 * np.log(columns * (1 + curved))) - 1, []
    for start in range(0, columns, WIDTH):
        left, left_owner = block(start)
        left *= residual[:, None]
        for other in range(start, columns, WIDTH):
            right, right_owner = block(other)
            rough = np.abs(left.T @ right)
            a, b = np.nonzero(rough > min(ROUGH_Z, least))
            order = np.argsort(-rough[a, b], kind="stable")
            order = order[left_owner[a[order]] < right_owner[b[order]]][:MOST_CHECKED]
            a, b = a[order], b[order]
            # Each product's own spread keeps rare alleles and outliers from passing by chance.
            z = rough[a, b] / np.linalg.norm(left[:, a] * right[:, b], axis=0)
            found += [
                (z[i], left_owner[a[i]], right_owner[b[i]]) for i in np.flatnonzero(z > least)
            ]
    pairs: list[tuple[int, int, float]] = []
    for z, first, second in sorted(found, reverse=True):
        if len(pairs) < MOST_PAIRS and all({first, second} != set(pair[:2]) for pair in pairs):
            pairs.append((int(first), int(second), float(z**2 / len(residual))))
    return pairs
