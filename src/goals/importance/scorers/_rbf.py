"""The RBF kernel's shift factorises, so a block of units takes one matrix product.

k(z + s, x) = k(z, x) · exp(−θ‖s‖² − 2θ s·z) · exp(2θ s·x) = k(z, x) · F(z) · E(x)
"""

from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np

from goals.importance._plan import Plan
from goals.importance.scorers._effects import Rows
from goals.utils._columns import Selection
from goals.utils._types import Array

# Exponents up to SMALL are held as expm1, so that a small ξ loses nothing to cancellation.
# Beyond it that form would itself cancel.
SMALL = 2.0
LEAST_SINGLE = 0.04  # a smaller shift gives differences that single precision would blur
CACHE_CELLS = 16_000  # at a time, so that the arrays stay in the processor's cache


def exponent_bounds(rows: Rows, plan: Plan, columns: Selection, z: Array, x: Array) -> Array:
    """For each unit, a bound on the exponents of F and E."""
    shift = np.abs(plan.xi[:, plan.members]).max(axis=0)

    def bounds(extent: Array) -> Array:
        return plan.total(rows.kernel.theta * shift * (shift + 2 * extent))

    # No value lies more than √N standard deviations from its mean, which often spares a pass.
    spread = rows.geometry.spread[columns] / rows.X.scale[columns]
    if z is x and (loose := bounds(np.sqrt(len(x)) * spread)).max() <= SMALL:
        return loose
    return bounds(np.maximum(np.abs(x).max(axis=0), np.abs(z).max(axis=0)))


class _Factors:
    """F and E for one shift, each less 1 if `small`. If z is x, that array is overwritten."""

    def __init__(
        self, theta: float, plan: Plan, z: Array, x: Array, shift: Array, small: bool
    ) -> None:
        self.small = small
        theta = float(theta)
        exp = np.expm1 if small else np.exp
        offset = -theta * plan.total(shift**2)
        self.E = plan.total(np.multiply(x, 2 * theta * shift, out=x if z is x else None))
        exp(self.E, out=self.E)
        constant = exp(offset)
        E = self.E
        self._F: Callable[[slice], Array]
        if z is x and small:  # F = exp(offset) / E, which spares an exponential and an array
            self._F = lambda rows: (constant - E[rows]) / (E[rows] + 1)
        elif z is x:
            self._F = lambda rows: constant / E[rows]
        else:
            self._F = exp(offset - plan.total(z * (2 * theta * shift))).__getitem__

    def right(self, K: Array, weights: Array, out: Array | None = None) -> Array:
        """Δ · weights."""
        product = np.matmul(K, weights[:, None] * self.E, out=out)
        return self._finish(product, (K @ weights)[:, None], self._F)

    def left(self, K: Array, weights: Array | None = None) -> Array:
        """Δᵀ1, or Δᵀ times each unit's own column of `weights`."""
        F = self._F(slice(None))
        if weights is None:
            return self._finish(K.T @ F, K.sum(axis=0)[:, None], self.E.__getitem__)
        return self._finish(K.T @ (F * weights), K.T @ weights, self.E.__getitem__)

    def _finish(self, product: Array, unshifted: Array, outer: Callable[[slice], Array]) -> Array:
        """In place and a few rows at a time, so that the intermediate arrays stay in the cache."""
        step = max(1, CACHE_CELLS // product.shape[1])
        for start in range(0, len(product), step):
            rows = slice(start, start + step)
            if self.small:
                product[rows] += outer(rows) * (product[rows] + unshifted[rows])
            else:
                product[rows] = outer(rows) * product[rows] - unshifted[rows]
        return product


class RbfEffect:
    """z and x hold the plan's members. Each subset of rows has one constant shift."""

    def __init__(self, rows: Rows, plan: Plan, z: Array, x: Array, small: bool) -> None:
        self.rows = rows
        self.plan = plan
        self.z = z
        self.small = small
        self.shifts = plan.xi[:, plan.members]
        self.whole = len(self.shifts) == 1
        self._means: Array | None = None
        self.subsets = [np.flatnonzero(plan.subset == s) for s in range(len(self.shifts))]
        if self.whole:
            K = rows.K
            shift = self.shifts[0]
            # A small shift's mean is a small difference, which needs every digit.
            if small and rows.single and np.abs(shift).min() > LEAST_SINGLE:
                K = rows.geometry.single_K
                shift = shift.astype(np.float32)
                z = x = x.astype(np.float32)
            self.parts = [(K, self._factors(z, x, shift))]
        else:
            self.parts = [
                (rows.K[subset], self._factors(z[subset], x, shift))
                for subset, shift in zip(self.subsets, self.shifts, strict=True)
            ]

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        if self.whole:
            K, factors = self.parts[0]
            return factors.right(K, alpha.astype(K.dtype), out if K.dtype == float else None)
        pieces = [factors.right(K, alpha) for K, factors in self.parts]
        return np.vstack(pieces)[np.argsort(np.concatenate(self.subsets))]

    @property
    def mean_weights(self) -> Array:
        if self._means is None:  # Python 3.11's cached_property would let one thread in at a time
            total = reduce(np.add, (factors.left(K) for K, factors in self.parts))
            self._means = np.divide(total, self.rows.count, dtype=float)
        return self._means

    def prior_variance(self) -> Array:
        if self.whole and self.rows.training:
            return -2 * self.mean_weights.sum(axis=0) / self.rows.count
        total = np.zeros(len(self.plan))
        for first, shift in zip(self.subsets, self.shifts, strict=True):
            for second, other in zip(self.subsets, self.shifts, strict=True):
                K = self.rows.own_K[np.ix_(first, second)]
                for weight, net in ((1, shift - other), (-2, shift)):
                    if net.any():
                        factors = self._factors(self.z[first], self.z[second], net)
                        total += weight * factors.left(K).sum(axis=0)
        return total / self.rows.count**2

    def _factors(self, z: Array, x: Array, shift: Array) -> _Factors:
        return _Factors(self.rows.kernel.theta, self.plan, z, x, shift, self.small)


class InwardRbfEffect:
    """One constant shift, which some rows take the other way."""

    def __init__(self, rows: Rows, plan: Plan, z: Array, x: Array, small: bool) -> None:
        self.rows = rows
        self.plan = plan
        self.z = z
        self.small = small
        self.forward = plan.ways(z) > 0
        self.weights = {1: self.forward / rows.count, -1: ~self.forward / -rows.count}
        self.parts = {way: self._factors(x, way) for way in self.weights}

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        forward, back = (factors.right(self.rows.K, alpha) for factors in self.parts.values())
        return np.where(self.forward, forward, -back)

    @cached_property
    def mean_weights(self) -> Array:
        forward, back = (self.parts[way].left(self.rows.K, w) for way, w in self.weights.items())
        return forward + back

    def prior_variance(self) -> Array:
        def change(first: int, steps: int, second: int) -> Array:
            left = self._factors(self.z, steps).left(self.rows.own_K, self.weights[first])
            return np.einsum("ij,ij->j", left, self.weights[second])

        across = change(1, 2, -1) - 2 * change(1, 1, -1)
        return 2 * (across - change(1, 1, 1) - change(-1, -1, -1))

    def _factors(self, x: Array, steps: int) -> _Factors:
        shift = steps * self.plan.xi[0, self.plan.members]
        return _Factors(self.rows.kernel.theta, self.plan, self.z, x.copy(), shift, self.small)
