"""A feature matrix, with the work on it that every trait can share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from goals.ground._types import Array

T = TypeVar("T")


class Design:
    def __init__(self, X: Array, stored: dict[str, Any] | None = None) -> None:
        self.X = X
        self._shared = dict(stored or {})

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def has(self, key: str) -> bool:
        return key in self._shared

    @cached_property
    def spread(self) -> Array:
        """Each column's standard deviation; infinite for a constant one."""
        return np.where(np.ptp(self.X, axis=0), self.X.std(axis=0), np.inf)

    @cached_property
    def standard(self) -> Array:
        """X without origin or units, which libraries with fixed tolerances or float32 need."""
        centre = self.X.mean(axis=0)
        if np.abs(centre).max() < 1e-9 and np.abs(self.spread - 1).max() < 1e-9:
            return self.X
        return (self.X - centre) / self.spread

    def correlations(self, y: Array) -> Array:
        """Each feature's correlation with y; 0 for a constant feature."""
        return standard_target(y) @ self.standard / len(y)


def standard_target(y: Array) -> Array:
    return (y - y.mean()) / y.std()
