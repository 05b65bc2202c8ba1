"""Recode features that take few values, such as genotypes, as small integers."""

import numpy as np

from goals.methods._design import Design
from goals.utils._types import Array

MOST_LEVELS = 8  # with more, counting by level is no faster than sorting


def level_codes(design: Design) -> Array | None:
    """Each value's rank within its column, as row-major int8; None if a column has many levels."""
    return design.shared("level_codes", lambda: _encode(design.X))


def _encode(X: Array) -> Array | None:
    codes = np.zeros(X.shape, dtype=np.int8)
    level = X.min(axis=0)
    for _ in range(MOST_LEVELS):
        above = level < X
        if not above.any():
            return codes
        codes += above
        level = np.where(above, X, np.inf).min(axis=0)
    return None
