"""How a categorical feature is scored: by switching its level.

Every switch compares another level with the reference (the first), signed as other less reference.
A sample at another level is compared with itself at the reference. A sample at the reference is
compared with itself at every other level, weighted by how common each is.

That makes the size of the scores depend on the reference, so `switch_squares` give the rms.
"""

import numpy as np
from scipy.sparse import csr_array

from goals.utils._types import Array


def level_switches(
    codes: Array, levels: int, whole: Array | None = None
) -> tuple[Array, Array, csr_array]:
    """The rows to change, their new levels, and weights that turn the changes into local scores.

    If these rows are one block of many, `whole` holds the codes of them all.
    """
    at_reference = np.flatnonzero(codes == 0)
    elsewhere = np.flatnonzero(codes > 0)
    whole = codes if whole is None else whole
    counts = np.bincount(whole, minlength=levels)[1:] if whole.any() else np.ones(levels - 1)
    others = np.flatnonzero(counts) + 1
    rows = np.concatenate([elsewhere, np.tile(at_reference, len(others))])
    targets = np.concatenate([np.zeros_like(elsewhere), np.repeat(others, len(at_reference))])
    shares = np.concatenate([[-1], counts / max(counts.sum(), 1)])
    weights = csr_array((shares[targets], (rows, np.arange(len(rows)))), (len(codes), len(rows)))
    return rows, targets, weights


def other_levels(codes: Array, levels: int, of: Array | None = None) -> Array:
    """Rows × levels: the share of each level among those that are not the row's own. The rows are
    at the levels `of`, or else are all."""
    counts = np.bincount(codes, minlength=levels)
    others = (counts if np.count_nonzero(counts) > 1 else counts + 1) * (1 - np.eye(levels))
    return (others / others.sum(axis=1, keepdims=True))[codes if of is None else of]


def switch_squares(at_levels: Array, codes: Array) -> Array:
    """From each row's prediction at every level: its mean squared change on switching to another,
    which is drawn by how common it is. With two levels that is its local score, squared."""
    changes = at_levels - at_levels[np.arange(len(codes)), codes, None]
    return np.sum(other_levels(codes, at_levels.shape[1]) * changes**2, axis=1)
