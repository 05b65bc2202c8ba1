"""With the exact solver, traits share one eigendecomposition for each chromosome.

A sample that lacks a trait is absorbed by an indicator among the fixed effects, which is exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from goals.data._traits import gap_patterns
from goals.importance.scorers._forms import effects
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import DiagonalPrecision, column_span, eigendecompose
from goals.mixed_model._reml import reml_noises_from_spectrum
from goals.models.kernels._basis import Basis
from goals.study.analysis.many._shared import Found, SharedKernel
from goals.utils._columns import ArrayColumns, Columns, Selection, Subset, block_width
from goals.utils._types import Array

MOST_CELLS = 4_000_000  # traits × fixed effects × samples or features, at a time
MOST_HELD_CELLS = 10_000_000  # of a chromosome's rotated columns, or of null models: 80 MB


@dataclass(frozen=True)
class Rotated:
    """Traits that have the same samples, and their fixed effects, in the eigenbasis of K."""

    values: Array
    fixed: Array
    Y: Array

    @classmethod
    def of(cls, values: Array, vectors: Array, Y: Array, seen: Array, fixed: Array) -> "Rotated":
        seen_vectors = vectors[seen]
        fixed = np.hstack([seen_vectors.T @ column_span(fixed[seen], 1e-8), vectors[~seen].T])
        centred = Y[seen] - Y[seen].mean(axis=0)
        return cls(values, fixed, (centred.T @ seen_vectors).T)

    def reml_noises(self) -> Array:
        return reml_noises_from_spectrum(self.values, self.fixed, self.Y)

    def null_model(self, noises: Array) -> NullModel:
        return NullModel.in_eigenbasis(self.values, noises, self.fixed, self.Y)


class BySpectrum(SharedKernel):
    geometry: Basis

    def _geometry(self, *design: Any) -> Basis:
        return Basis.of(*design)

    def _analyse(self, Y: Array, found: Found) -> None:
        for traits, seen in self._batches(Y, 0):
            self._fit(Y[:, traits], traits, seen, found)
        for units, effect in effects(self.rows, self.geometry.encoding, self.plan):
            found.mean[:, units] = found.alpha @ effect.mean_weights
        targets = self._targets(Y) if self.sparse else None
        for number, units in enumerate(self.sets):
            self._scan(units, Y, Y if targets is None else targets[:, number].T, found)

    def _batches(self, Y: Array, width: int) -> Iterator[tuple[Array, Array]]:
        """Traits that have the same samples, few enough to be tested on `width` columns at once."""
        for traits, seen in gap_patterns(Y):
            fixed_count = self.fixed.shape[1] + (~seen).sum()
            size = max(MOST_CELLS // (fixed_count * max(len(Y), width)), 1)
            for start in range(0, len(traits), size):
                yield traits[start : start + size], seen

    def _fit(self, Y: Array, traits: Array, seen: Array, found: Found) -> None:
        """As `GaussianProcess` does: σ² with the mean as a fixed effect, and then a centred y."""
        values, vectors = self.geometry.decomposed()
        rotated = Rotated.of(values, vectors, Y, seen, self.fixed)
        if self.spec.noise == "auto":
            noises = rotated.reml_noises()
        else:
            noises = np.full(len(traits), self.spec.noise)
        if self.spec.kernel != "linear":
            centred = self.covariates - self.covariates[seen].mean(axis=0)
            rotated = Rotated.of(values, vectors, Y, seen, centred)
        null = rotated.null_model(noises)
        found.alpha[traits] = alpha = null.scores(vectors.T)
        diagonal = null.precision.quadratic_forms(vectors.T)
        left_out_errors = (alpha / np.where(diagonal > 0, diagonal, np.nan))[:, seen]
        r2 = 1 - np.nanmean(left_out_errors**2, axis=1) / Y[seen].var(axis=0)
        found.fits.iloc[traits] = np.column_stack([noises, r2])

    def _scan(self, units: Array, Y: Array, targets: Array, found: Found) -> None:
        """Test one set of chromosomes."""
        values, vectors = eigendecompose(self.geometry.without(units))
        x: Columns = _RotatedColumns(Subset(self.geometry.features, units), self.sign * vectors)
        held = len(Y) * len(units) <= MOST_HELD_CELLS
        if held:
            x = ArrayColumns(x.take(slice(None)))

        # Columns that are not held are rotated again in each round, so a round takes many batches.
        waiting: list[tuple[Array, NullModel]] = []
        cells = 0
        for traits, seen in self._batches(Y, min(len(units), block_width(len(Y)))):
            rotated = Rotated.of(values, vectors, targets[:, traits], seen, self.fixed)
            waiting.append((traits, rotated.null_model(rotated.reml_noises())))
            cells += len(traits) * rotated.fixed.size
            if held or cells > MOST_HELD_CELLS:
                self._test(waiting, x, units, found)
                waiting.clear()
                cells = 0
        self._test(waiting, x, units, found)

    def _test(
        self, batches: list[tuple[Array, NullModel]], x: Columns, units: Array, found: Found
    ) -> None:
        blocks = map(x.take, x.spans() if batches else [])
        by_block = [[null.test(block).z for _, null in batches] for block in blocks]
        for (traits, null), parts in zip(batches, zip(*by_block, strict=True), strict=True):
            for i, (trait, z) in enumerate(zip(traits.tolist(), np.hstack(parts), strict=True)):
                self._record(found, trait, units, z, partial(_whiten, null, i, x), null.dof)


class _RotatedColumns(Columns):
    def __init__(self, source: Columns, vectors: Array) -> None:
        self.source = source
        self.vectors = vectors
        self.shape = source.shape

    def take(self, columns: Selection) -> Array:
        return (self.source.take(columns).T @ self.vectors).T


def _whiten(null: NullModel, trait: int, x: Columns, chosen: Array) -> Array:
    assert isinstance(null.precision, DiagonalPrecision)
    return null.precision.of_trait(trait).whiten(x.take(chosen))
