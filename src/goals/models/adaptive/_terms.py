"""The terms of the adaptive model. Each is a block of columns that share one prior variance."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from goals.models.adaptive._shapes import Evaluated, Shape
from goals.utils._types import Array

MOST_TENSOR_COLUMNS = 60  # of a product of bases; the rest have very little prior variance
MOST_VARYING_COLUMNS = 80  # of a varying coefficient, likewise
SURFACE_VARIANCE = 1e-7  # of its largest eigenvalue. A nearly flat kernel needs its small ones.


class Term(Protocol):
    """Terms of one `kind` share a prior chance of being in the model."""

    @property
    def kind(self) -> str: ...

    @property
    def features(self) -> frozenset[int]: ...

    def columns(self, at: Evaluated) -> Array:
        """Their variances over the training rows sum to 1."""


@dataclass(frozen=True, eq=False)
class Product:
    """Of one or more shapes. `chosen` has a row for each shape: its column in each product."""

    kind: str
    shapes: tuple[Shape, ...]
    chosen: Array
    scale: float

    @classmethod
    def of(cls, kind: str, shapes: tuple[Shape, ...], at: Evaluated) -> "Product | None":
        """None if it is constant."""
        factors = [at[shape] for shape in shapes]
        sizes = np.ones(())
        for factor in factors:
            sizes = np.multiply.outer(sizes, factor.var(axis=0))
        most = MOST_TENSOR_COLUMNS if len(shapes) > 1 else None
        best = np.argsort(-sizes, axis=None, kind="stable")[:most]
        chosen = np.array(np.unravel_index(best, sizes.shape))
        variance = _multiplied(factors, chosen).var(axis=0).sum()
        return cls(kind, shapes, chosen, variance**-0.5) if variance > 1e-10 else None

    @property
    def features(self) -> frozenset[int]:
        return frozenset(shape.feature for shape in self.shapes)

    def columns(self, at: Evaluated) -> Array:
        product = _multiplied([at[shape] for shape in self.shapes], self.chosen)
        product *= self.scale
        return product


def _multiplied(factors: list[Array], chosen: Array) -> Array:
    product = factors[0][:, chosen[0]]
    for factor, columns in zip(factors[1:], chosen[1:], strict=True):
        product *= factor[:, columns]
    return product


@dataclass(frozen=True, eq=False)
class VaryingCoefficient:
    """The effect of one `shape`, as a sum of other features' shapes (Hastie and Tibshirani 1993).

    It holds many small interactions at once, none of which could be told from noise alone.
    """

    shape: Shape
    modifiers: tuple[Shape, ...]
    projection: Array
    kind: str = "varying coefficient"

    @classmethod
    def of(cls, shape: Shape, modifiers: tuple[Shape, ...], at: Evaluated) -> "VaryingCoefficient":
        """Each modifier has the same prior variance. Only the leading components are kept."""
        blocks = [at[modifier] for modifier in modifiers]
        sds = [np.sqrt(block.var(axis=0).sum() or 1) for block in blocks]
        scales = 1 / np.repeat(sds, [block.shape[1] for block in blocks])
        basis = np.hstack(blocks) * scales
        rotation = np.linalg.eigh(basis.T @ basis)[1][:, -MOST_VARYING_COLUMNS:]
        variance = (at[shape] * (basis @ rotation)).var(axis=0).sum() or 1
        return cls(shape, modifiers, scales[:, None] * rotation / np.sqrt(variance))

    @property
    def features(self) -> frozenset[int]:
        return frozenset(shape.feature for shape in (self.shape, *self.modifiers))

    def columns(self, at: Evaluated) -> Array:
        basis = np.hstack([at[other] for other in self.modifiers])
        return at[self.shape] * (basis @ self.projection)


@dataclass(frozen=True, eq=False)
class Surface:
    """An RBF kernel with a weight for each feature (ARD), on inducing points (Nyström).

    `roots` are the square roots of the encoded columns' weights.
    """

    features: frozenset[int]
    roots: Array
    centres: Array
    projection: Array
    means: Array
    kind: str = "surface"

    @classmethod
    def of(cls, features: frozenset[int], roots: Array, X: Array, centres: Array) -> "Surface":
        used = roots > 0
        centres = centres[:, used] * roots[used]
        values, vectors = np.linalg.eigh(_kernel(centres, centres))
        usable = values > SURFACE_VARIANCE * values[-1]
        projection = vectors[:, usable] / np.sqrt(values[usable])
        K = _kernel(X[:, used] * roots[used], centres)
        scale = ((K @ projection).var(axis=0).sum() or 1) ** -0.5
        return cls(features, roots, centres, scale * projection, K.mean(axis=0))

    def columns(self, at: Evaluated) -> Array:
        return self._with_centres(at.X) @ self.projection

    def times(self, at: Evaluated, coefficients: Array) -> Array:
        if at.with_centres is None:
            at.with_centres = self._with_centres(at.X)
        return at.with_centres @ (self.projection @ coefficients)

    def _with_centres(self, X: Array) -> Array:
        used = self.roots > 0
        K = _kernel(X[:, used] * self.roots[used], self.centres)
        K -= self.means
        return K


def _kernel(rows: Array, centres: Array) -> Array:
    """Two more columns let one product give the squared distances, which saves passes over them."""
    left = np.column_stack([2 * rows, -(rows**2).sum(axis=1), np.ones(len(rows))])
    right = np.column_stack([centres, np.ones(len(centres)), -(centres**2).sum(axis=1)])
    exponent = left @ right.T
    return np.exp(np.clip(exponent, -50, 0, out=exponent), out=exponent)
