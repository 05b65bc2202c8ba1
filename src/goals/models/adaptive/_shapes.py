"""Functions of one feature, from which terms are built. They read the standardised, encoded X."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from goals.models.kernels._warped import Warp, whitening
from goals.utils._types import Array

MOST_CENTRES = 48  # of a smooth basis: more than its shortest length scale can tell apart
ROUGH_DECAY = 0.4  # of the exponential kernel, for each sd
KEPT_VARIANCE = 2e-4  # of its largest eigenvalue; rougher columns could never be estimated


class Shape(Protocol):
    @property
    def feature(self) -> int: ...

    def __call__(self, X: Array) -> Array:
        """Rows × the shape's columns."""


class Evaluated(dict[Shape, Array]):
    """The shapes at some rows X. Many terms share each, so it is made once, on first use."""

    def __init__(self, X: Array, surfaces: dict[int, Array] | None = None) -> None:
        """`surfaces` holds the surface's values, by the number of its draws."""
        self.X = X
        self.surfaces = {} if surfaces is None else surfaces

    def __missing__(self, shape: Shape) -> Array:
        self[shape] = np.asfortranarray(shape(self.X))
        return self[shape]

    def with_changes(self, X: Array, features: frozenset[int]) -> "Evaluated":
        """At rows that differ from these only in the `features`."""
        other = Evaluated(X)
        other.update(
            {shape: values for shape, values in self.items() if shape.feature not in features}
        )
        return other


@dataclass(frozen=True, eq=False)
class Line:
    """A number itself, or contrasts among a category's levels."""

    feature: int
    columns: Array
    contrasts: Array

    def __call__(self, X: Array) -> Array:
        are_own = self.contrasts.shape[1] == len(self.columns)  # then they are the identity
        return X[:, self.columns] if are_own else X[:, self.columns] @ self.contrasts


@dataclass(frozen=True)
class Parabola:
    feature: int
    column: int
    slope: float  # of x² on x, which is taken out

    def __call__(self, X: Array) -> Array:
        x = X[:, [self.column]]
        return x**2 - self.slope * x - 1


@dataclass(frozen=True)
class Step:
    """It rises from `low` to `high`, between which the true threshold is likely to lie."""

    feature: int
    column: int
    low: float
    high: float
    share_above: float = field(compare=False)

    def __call__(self, X: Array) -> Array:
        rise = (X[:, [self.column]] - self.low) / max(self.high - self.low, 1e-12)
        return np.clip(rise, 0, 1) - self.share_above


@dataclass(frozen=True, eq=False)
class Smooth:
    """The leading eigenfunctions of an RBF kernel, each at its prior sd, and so smoothest first.

    It is flat beyond `reach` sds from the mean.
    """

    feature: int
    column: int
    centres: Array
    length: float
    projection: Array
    reach: float

    @classmethod
    def of(
        cls, feature: int, column: int, x: Array, length: float, with_line: bool, reach: float
    ) -> "Smooth":
        """Unless `with_line`, it holds only what a straight line cannot."""
        x = np.clip(x, -reach, reach)
        centres = np.unique(x)
        if len(centres) > MOST_CENTRES:  # half where the rows are, and half evenly spread
            places = np.linspace(0, 1, MOST_CENTRES // 2)
            centres = np.union1d(
                np.quantile(x, places), np.interp(places, [0, 1], centres[[0, -1]])
            )
        values, vectors = np.linalg.eigh(_rbf(centres, centres, length))
        usable = values > 1e-9 * values[-1]
        white = vectors[:, usable] / np.sqrt(values[usable])

        plain = np.column_stack([np.ones(len(x)), x * (not with_line)])
        features = _rbf(x, centres, length) @ white
        removed = np.linalg.lstsq(plain, features)[0]
        features -= plain @ removed
        variances, rotation = np.linalg.eigh(features.T @ features / len(x))
        kept = np.flatnonzero(variances > max(KEPT_VARIANCE * variances[-1], 1e-10))[::-1]
        projection = np.vstack([white, -removed]) @ rotation[:, kept]
        return cls(feature, column, centres, length, projection, reach)

    def __call__(self, X: Array) -> Array:
        values = np.clip(X[:, self.column], -self.reach, self.reach)
        rows, x = pd.factorize(values)  # many features have few values
        basis = np.column_stack([_rbf(x, self.centres, self.length), np.ones(len(x)), x])
        return (basis @ self.projection)[rows]


@dataclass(frozen=True, eq=False)
class Warped:
    feature: int
    column: int
    warp: Warp

    @classmethod
    def of(cls, feature: int, column: int, X: Array) -> "Warped":
        return cls(feature, column, Warp.of(X[:, column]))

    def __call__(self, X: Array) -> Array:
        return self.warp(X[:, [self.column]])


@dataclass(frozen=True, eq=False)
class Rough:
    """An exponential kernel on a warped number, at knots along its quantiles."""

    feature: int
    warped: Warped
    knots: Array
    projection: Array

    @classmethod
    def of(cls, warped: Warped, X: Array, most: int) -> "Rough":
        x = warped(X)[:, 0]
        knots = np.unique(x)
        if len(knots) > most:
            knots = np.unique(np.quantile(x, np.linspace(0, 1, most), method="nearest"))
        return cls(warped.feature, warped, knots, whitening(_exponential(knots, knots)))

    def __call__(self, X: Array) -> Array:
        return _exponential(self.warped(X)[:, 0], self.knots) @ self.projection


def _exponential(x: Array, knots: Array) -> Array:
    return np.exp(-ROUGH_DECAY * np.abs(x[:, None] - knots))


def _rbf(x: Array, centres: Array, length: float) -> Array:
    return np.exp(np.maximum(-(((x[:, None] - centres) / length) ** 2) / 2, -50))
