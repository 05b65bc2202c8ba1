"""Every kernel, as a function of θ‖x − x′‖², or of θ x·x′ if it is linear."""

from collections.abc import Callable

import numpy as np

from goals.utils._types import Array


def _matern32(scaled: Array) -> Array:
    root = np.sqrt(3 * scaled)
    return (1 + root) * np.exp(-root)


def _matern52(scaled: Array) -> Array:
    root = np.sqrt(5 * scaled)
    return (1 + root + root**2 / 3) * np.exp(-root)


PROFILES: dict[str, Callable[[Array], Array]] = {
    "rbf": lambda scaled: np.exp(-scaled),
    "linear": lambda scaled: scaled,
    "laplacian": lambda scaled: np.exp(-np.sqrt(scaled)),
    "cauchy": lambda scaled: 1 / (1 + scaled),
    "matern": _matern32,
    "matern32": _matern32,
    "matern52": _matern52,
}
