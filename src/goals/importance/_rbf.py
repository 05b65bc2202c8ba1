"""The RBF kernel's shift factorises, so a block of units takes one matrix product.

k(z + s, x) = k(z, x) · exp(−θ‖s‖² − 2θ s·z) · exp(2θ s·x) = k(z, x) · F(z) · E(x)
"""

from functools import cached_property, reduce

import numpy as np

from goals._types import Array
from goals.importance._effects import Rows
from goals.importance._plan import Plan

# Exponents up to SMALL are held as expm1, so that a small ξ loses nothing to cancellation.
# Beyond it that form would itself cancel, and beyond LARGE the factors could overflow.
SMALL = 2.0
LARGE = 60.0


def exponent_bounds(theta: float, plan: Plan, z: Array, x: Array) -> Array:
    """For each unit, a bound on the exponents of F and E."""
    extent = np.maximum(x.max(axis=0), -x.min(axis=0))
    if z is not x:
        extent = np.maximum(extent, np.abs(z).max(axis=0))
    shift = np.abs(plan.xi[:, plan.members]).max(axis=0)
    return plan.total(theta * shift * (shift + 2 * extent))


class _Factors:
    """F and E for one shift, each less 1 if `small`."""

    def __init__(
        self, theta: float, plan: Plan, z: Array, x: Array, shift: Array, small: bool
    ) -> None:
        self.small = small
        exp = np.expm1 if small else np.exp
        offset = -theta * plan.total(shift**2)
        self.E = plan.total(x * (2 * theta * shift))
        exp(self.E, out=self.E)
        if z is x and small:  # F = exp(offset) / E, without a second exponential
            self.F = exp(offset) - self.E
            self.F /= self.E + 1
        else:
            self.F = exp(offset - plan.total(z * (2 * theta * shift)))

    def right(self, K: Array, weights: Array) -> Array:
        """Δ · weights."""
        return self._apply(K, self.F, self.E, weights)

    def left(self, K: Array) -> Array:
        """Δᵀ1."""
        return self._apply(K.T, self.E, self.F, np.ones(len(K)))

    def _apply(self, K: Array, outer: Array, inner: Array, weights: Array) -> Array:
        product, unshifted = K @ (weights[:, None] * inner), (K @ weights)[:, None]
        if not self.small:
            return outer * product - unshifted
        change = product + unshifted
        change *= outer
        change += product
        return change


class RbfEffect:
    """z and x hold the plan's members. Each subset of rows has one constant shift."""

    def __init__(self, rows: Rows, plan: Plan, z: Array, x: Array, small: bool) -> None:
        self.rows, self.plan, self.z, self.small = rows, plan, z, small
        self.shifts = plan.xi[:, plan.members]
        self.whole = len(self.shifts) == 1
        self.subsets = [np.flatnonzero(plan.subset == s) for s in range(len(self.shifts))]
        self.parts = [
            (rows.K, self._factors(z, x, shift))
            if self.whole
            else (rows.K[subset], self._factors(z[subset], x, shift))
            for subset, shift in zip(self.subsets, self.shifts, strict=True)
        ]

    def local(self, alpha: Array) -> Array:
        pieces = [factors.right(K, alpha) for K, factors in self.parts]
        if self.whole:
            return pieces[0]
        return np.vstack(pieces)[np.argsort(np.concatenate(self.subsets))]

    @cached_property
    def mean_weights(self) -> Array:
        return reduce(np.add, (factors.left(K) for K, factors in self.parts)) / self.rows.count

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
