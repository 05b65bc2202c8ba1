"""A feature matrix, with the work on it that every trait can share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from goals._types import Array

T = TypeVar("T")


class Design:
    def __init__(self, X: Array, stored: dict[str, Any] | None = None) -> None:
        self.X = X
        self._shared = dict(stored or {})

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def correlations(self, y: Array) -> Array:
        """Each feature's correlation with y; 0 for a constant feature."""
        X = self.X
        spread = self.shared("spread", lambda: np.where(np.ptp(X, axis=0), X.std(axis=0), np.inf))
        return (y - y.mean()) @ X / (len(y) * spread * y.std())
