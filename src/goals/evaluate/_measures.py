"""A measure is a function of one result and its replicate's truth, and of the stage's options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from goals.utils._types import Array, Arrays, Settings


@dataclass(frozen=True)
class Truth:
    """`causal` marks the features with an effect, and `pairs` lists those that interact.

    `unlinked_to` marks the features on other chromosomes than those given, and `acting` gives
    rows × features. `own_signal` is false for the paper's kind of trait.
    """

    names: list[str]
    causal: Array
    pairs: Array
    unlinked_to: Callable[[Array], Array]
    acting: Callable[[], Array]
    own_signal: bool = True

    @property
    def interacting(self) -> Array:
        return np.isin(np.arange(len(self.causal)), self.pairs)


# It gives a number, of which tables give the mean; or a vector, for a curve or a figure.
Measure = Callable[[Arrays, Truth, Settings], Any]


def named(*measures: Measure) -> dict[str, Measure]:
    return {measure.__name__: measure for measure in measures}


def as_given(*parts: str) -> dict[str, Measure]:
    """These parts of a result, as they are."""

    def measure(part: str) -> Measure:
        return lambda result, *_: np.ravel(result[part]) if np.ndim(result[part]) else result[part]

    return {part: measure(part) for part in parts}


def share(passed: Array | None, among: Array) -> float:
    return np.nan if passed is None or not among.any() else float(passed[among].mean())


def lacking(result: Arrays, part: str) -> str:
    """Why a stage cannot use this part of a result; or an empty text, if it can."""
    if part not in result:
        return f"it gave no {part}."
    missing = np.isnan(result[part])
    return (
        f"{missing.sum():,} of its {missing.size:,} {part} are missing (NaN)."
        * missing.any().item()
    )
