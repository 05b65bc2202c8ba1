"""Kernels, as functions of a stored matrix: squared distances, or inner products if linear.

That matrix is a sum over features, so shifting a feature updates it without recomputing it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.spatial.distance import cdist

from goals.models.kernels._profiles import PROFILES
from goals.utils._columns import Columns
from goals.utils._errors import InputError, suggestion
from goals.utils._progress import progress_bar
from goals.utils._types import Array

# Up to here, distances come from differences, which outliers cannot spoil.
EXACT_FEATURES = 64
EXACT_WORK = 3e7
ROUNDING = 1e-13  # relative to the terms of a difference: some hundreds of machine epsilons
STRIP, CELLS = 64, 2**15  # at a time, so that what is made on the way stays in the cache


@dataclass(frozen=True)
class Kernel:
    name: str
    theta: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in PROFILES:
            raise InputError(f"kernel={self.name!r} is unknown. {suggestion(self.name, PROFILES)}")

    def __call__(self, base: Array) -> Array:
        base = np.asarray(base)
        values = np.empty_like(base, np.result_type(base, self.theta))
        given = base.ravel("K")
        found = values.ravel("K")
        for start in range(0, base.size, CELLS):
            cells = slice(start, start + CELLS)
            found[cells] = PROFILES[self.name](self.theta * given[cells])
        return values

    def base(self, Z: Columns, X: Columns, progress: bool | None = None) -> Array:
        """The stored matrix between the rows of Z and those of X."""
        rows, features = Z.shape
        others = X.shape[0]
        linear = self.name == "linear"
        if not linear and (features <= EXACT_FEATURES or rows * others * features <= EXACT_WORK):
            return cdist(Z.take(slice(None)), X.take(slice(None)), "sqeuclidean")
        if Z is X:
            products = _own_products(X, progress)
            return products if linear else _distances(products, *[np.diag(products).copy()] * 2)
        products = np.zeros((rows, others))
        z_norms = np.zeros(rows)
        x_norms = np.zeros(others)
        with progress_bar(features, "Kernel", progress) as bar:
            for span in (Z if rows > others else X).spans():
                z = Z.take(span)
                x = X.take(span)
                products += z @ x.T
                z_norms += np.einsum("ij,ij->i", z, z)
                x_norms += np.einsum("ij,ij->i", x, x)
                bar.update(x.shape[1])
        return products if linear else _distances(products, z_norms, x_norms)

    def between(self, Z: Columns, X: Columns) -> Array:
        """The kernel itself, in one product: several times faster than `base` on few features,
        for an error that is small beside an approximate solver's."""
        z = Z.take(slice(None))
        x = X.take(slice(None))
        if self.name == "linear":
            return self(z @ x.T)
        left = np.column_stack([-2 * z, (z**2).sum(axis=1), np.ones(len(z))])
        right = np.column_stack([x, np.ones(len(x)), (x**2).sum(axis=1)])
        if self.name == "rbf":
            exponent = left @ (-self.theta * right.T)
            return np.exp(exponent, out=exponent)
        return self(np.maximum(left @ right.T, 0))

    def distances(self, base: Array) -> Array:
        """Squared distances among rows, from their stored matrix with themselves."""
        return (
            _distances(base.copy(), np.diag(base), np.diag(base)) if self.name == "linear" else base
        )

    def moved(self, base: Array, z: Array, x: Array, shifts: Array) -> Array:
        """The stored matrix after `shifts` is added to z; all three hold the moving columns."""
        if self.name == "linear":
            return base + shifts @ x.T
        moved = np.empty(base.shape)
        for start in range(0, len(base), STRIP):
            step = shifts[strip := slice(start, start + STRIP)]
            at = z[strip]
            if z.shape[1] == 1:
                change = step * (2 * (at - x.T) + step)
            else:
                change = (step * (2 * at + step)).sum(axis=1, keepdims=True) - 2 * step @ x.T
            moved[strip] = _snap(base[strip] + change, base[strip])
        return moved


def _own_products(X: Columns, progress: bool | None) -> Array:
    """One triangle is summed in place, and mirrored at the end."""
    products = np.zeros((X.shape[0],) * 2, order="F")
    with progress_bar(X.shape[1], "Kernel", progress) as bar:
        for x in map(X.take, X.spans()):
            given, turned = (x, 0) if x.flags.f_contiguous else (x.T, 1)
            products = dsyrk(1.0, given, 1.0, products, turned, overwrite_c=True)
            bar.update(x.shape[1])
    for start in range(0, len(products), STRIP):
        strip = slice(start, start + STRIP)
        below = slice(start + STRIP, None)
        products[below, strip] = products[strip, below].T
        products[strip, strip] += np.triu(products[strip, strip], 1).T
    return products.T


def _distances(products: Array, z_norms: Array, x_norms: Array) -> Array:
    """In the place of `products`."""
    for start in range(0, len(products), STRIP):
        norms = z_norms[start : start + STRIP, None] + x_norms
        strip = products[start : start + STRIP]
        strip[:] = _snap(norms - 2 * strip, norms)
    return products


def _snap(distances: Array, magnitude: Array) -> Array:
    """Zero what is only rounding error, which a square root would magnify."""
    distances[distances < ROUNDING * magnitude] = 0
    return distances
