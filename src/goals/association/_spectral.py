"""Null models of many traits from one eigendecomposition, each with its own σ² and its own gaps.

A sample that lacks a trait is absorbed by an indicator among the fixed effects, which is exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from goals.ground._types import Array
from goals.models.solvers._noise import NOISE_GRID

GOLDEN, SEARCH_STEPS = (5**0.5 - 1) / 2, 14
MOST_CELLS = 4_000_000  # traits × fixed effects × samples or features, at a time


def gap_patterns(Y: Array) -> Iterator[tuple[Array, Array]]:
    """The traits that lack the same samples, and the samples that they have."""
    gaps = np.isnan(Y)
    patterns = pd.Series([own.tobytes() for own in np.packbits(gaps, axis=0).T])
    for traits in patterns.groupby(patterns, sort=False).indices.values():
        yield traits, ~gaps[:, traits[0]]


def by_gaps(Y: Array, covariates: int, width: int) -> Iterator[tuple[Array, Array]]:
    """The same, in batches."""
    for traits, seen in gap_patterns(Y):
        size = max(MOST_CELLS // ((1 + covariates + (~seen).sum()) * width), 1)
        for start in range(0, len(traits), size):
            yield traits[start : start + size], seen


@dataclass(frozen=True)
class Rotated:
    """Traits (in rows) and their fixed effects, in the eigenbasis of K."""

    values: Array
    fixed: Array
    y: Array

    @classmethod
    def of(cls, values: Array, vectors: Array, Y: Array, seen: Array, fixed: Array) -> "Rotated":
        left, sizes, _ = np.linalg.svd(fixed[seen], full_matrices=False)
        span, own = left[:, sizes > 1e-8], vectors[seen]
        centred = Y[seen] - Y[seen].mean(axis=0)
        return cls(values, np.hstack([own.T @ span, vectors[~seen].T]), centred.T @ own)

    def best_noise(self) -> Array:
        """By restricted likelihood, with a golden-section search for all the traits at once."""
        ends = np.log(NOISE_GRID[[0, -1]] * (self.values.mean() or 1))
        near, far = np.tile(ends[:, None], len(self.y))
        inner = near + GOLDEN * (far - near)
        least = SpectralNulls(self, np.exp(inner)).deviance
        for _ in range(SEARCH_STEPS):
            trial = near + GOLDEN * (inner - near)
            better = (deviance := SpectralNulls(self, np.exp(trial)).deviance) < least
            near, far = np.where(better, near, far), np.where(better, inner, trial)
            inner, least = np.where(better, trial, inner), np.minimum(deviance, least)
        return np.exp(inner)


class SpectralNulls:
    """What `NullModel` is for one trait. Columns are given in the eigenbasis."""

    def __init__(self, traits: Rotated, noise: Array) -> None:
        self.root, self.fixed = (traits.values + noise[:, None]) ** -0.5, traits.fixed
        self._white = self.fixed.T * self.root[:, None]
        self._lower = np.linalg.cholesky(self._white @ self._white.mT)
        white = self.root * traits.y
        along = np.linalg.solve(self._lower @ self._lower.mT, self._white @ white[..., None])
        white -= (along.mT @ self._white)[:, 0]
        self.freedom = len(traits.values) - self.fixed.shape[1]
        self.residuals, self.tau = self.root * white, (white**2).sum(axis=1) / self.freedom
        volume = np.log(np.diagonal(self._lower, axis1=1, axis2=2)).sum(axis=1) - np.log(
            self.root
        ).sum(axis=1)
        self.deviance = self.freedom * np.log(np.maximum(self.tau, 1e-300)) + 2 * volume

    @cached_property
    def _span(self) -> Array:
        return np.linalg.inv(self._lower) @ self._white

    def information(self, x: Array) -> Array:
        """Traits × columns: xᵀPx, and 0 where the fixed effects span x."""
        whole, span = self.root**2 @ x**2, self._span * self.root[:, None]
        spanned = (span.reshape(-1, len(x)) @ x).reshape(*span.shape[:2], x.shape[1])
        left = whole - np.einsum("tqj,tqj->tj", spanned, spanned)
        return np.where(left > 1e-9 * whole, left, 0)

    def z(self, x: Array) -> Array:
        variance = self.information(x) * self.tau[:, None]
        return self.residuals @ x / np.sqrt(np.where(variance > 0, variance, np.inf))

    def whiten(self, trait: int, x: Array, columns: Array) -> Array:
        white = self.root[trait, :, None] * x[:, columns]
        return white - self._span[trait].T @ (self._span[trait] @ white)
