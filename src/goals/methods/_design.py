"""A feature matrix, with the work on it that every trait can share."""

from collections.abc import Callable
from typing import Any, TypeVar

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
