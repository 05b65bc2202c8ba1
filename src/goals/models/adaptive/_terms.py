"""The terms of the adaptive model. Each is a block of columns that share one prior variance."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from goals.mixed_model._dependence import row_blocks
from goals.models.adaptive._shapes import Evaluated, Shape
from goals.models.kernels._warped import matern, matern_blocks, whitening
from goals.utils._parallel import in_parallel
from goals.utils._types import Array

MOST_TENSOR_COLUMNS = 60  # of a product of bases; the rest have very little prior variance
MOST_VARYING_COLUMNS = 80  # of a varying coefficient, likewise
MOST_IN_DOUBLE = 3000  # rows; beyond it a surface's exponentials take most of the scores' time


class Term(Protocol):
    """Terms of one `kind` share a prior chance of being in the model."""

    @property
    def kind(self) -> str: ...

    @property
    def features(self) -> frozenset[int]: ...

    def columns(self, at: Evaluated) -> Array:
        """In the sparse model, their variances over the training rows sum to 1."""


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

    @classmethod
    def alone(cls, shape: Shape, X: Array) -> "Product":
        """One shape, at its own scale."""
        return cls("", (shape,), np.arange(shape(X[:1]).shape[1])[None], 1.0)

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
    """A Matérn kernel with a weight for each of its `places` (ARD), on inducing points."""

    places: list[Shape]
    roots: Array
    centres: Array
    projection: Array
    kind: str = "surface"

    @classmethod
    def of(cls, places: list[Shape], weights: Array, inducing: Array) -> "Surface":
        roots = np.sqrt(3 * weights)
        centres = _scaled(places, roots, Evaluated(inducing))
        return cls(places, roots, centres, whitening(matern(centres, centres)))

    @property
    def features(self) -> frozenset[int]:
        return frozenset(shape.feature for shape in self.places)

    def columns(self, at: Evaluated) -> Array:
        return matern(_scaled(self.places, self.roots, at), self.centres) @ self.projection

    def times(self, at: Evaluated, coefficients: Array) -> Array:
        if (width := coefficients.shape[1]) not in at.surfaces:
            weights = self.projection @ coefficients
            U = _scaled(self.places, self.roots, at)
            dtype = np.float32 if len(U) > MOST_IN_DOUBLE else float

            def of_rows(rows: slice) -> Array:
                blocks = matern_blocks(U[rows], self.centres, dtype)
                return np.vstack([block @ weights for block in blocks], dtype=dtype)

            at.surfaces[width] = np.vstack(list(in_parallel(of_rows, row_blocks(len(U), 1024))))
        return at.surfaces[width]


def _scaled(places: list[Shape], roots: Array, at: Evaluated) -> Array:
    return np.hstack([root * at[shape] for shape, root in zip(places, roots, strict=True)])
