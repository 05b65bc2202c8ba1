"""With the exact solver, traits share one eigendecomposition for each chromosome."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import eigh

from goals.association._spectral import Rotated, SpectralNulls, by_gaps
from goals.ground._columns import Subset, block_width
from goals.ground._types import Array
from goals.importance.scorers._forms import effects
from goals.models.kernels._basis import Basis
from goals.study.many._shared import Lead, Shared


class BySpectrum(Shared):
    geometry: Basis

    def _geometry(self, *design: Any) -> Basis:
        return Basis.of(*design)

    def _analyse(self, Y: Array, mean: Array, z: Array) -> tuple[pd.DataFrame, Array, list[Lead]]:
        fits, alpha = self._fit(Y)
        for units, effect in effects(self.rows, self.geometry.encoding, self.plan):
            mean[:, units] = alpha @ effect.mean_weights
        return fits, alpha, [lead for units in self.sets for lead in self._scan(units, Y, z)]

    def _batches(self, Y: Array, width: int) -> Iterator[tuple[Array, Array]]:
        return by_gaps(Y, self.covariates.shape[1], max(len(Y), width))

    def _fit(self, Y: Array) -> tuple[pd.DataFrame, Array]:
        """As `GaussianProcess` does: σ² with the mean as a fixed effect, and then a centred y."""
        spectrum, fixed = self.geometry.decomposed(), self.fixed
        noise, r2, alpha = np.empty(Y.shape[1]), np.empty(Y.shape[1]), np.empty(Y.shape[::-1])
        for own, seen in self._batches(Y, 0):
            rotated, auto = Rotated.of(*spectrum, Y[:, own], seen, fixed), self.spec.noise == "auto"
            noise[own] = rotated.best_noise() if auto else self.spec.noise
            if self.spec.kernel != "linear":
                centred = self.covariates - self.covariates[seen].mean(axis=0)
                rotated = Rotated.of(*spectrum, Y[:, own], seen, centred)
            nulls = SpectralNulls(rotated, noise[own])
            alpha[own], diagonal = nulls.residuals @ spectrum[1].T, nulls.information(spectrum[1].T)
            errors = alpha[own] / np.where(diagonal > 0, diagonal, np.nan)
            r2[own] = 1 - np.nanmean(errors[:, seen] ** 2, axis=1) / Y[seen][:, own].var(axis=0)
        return pd.DataFrame({"noise": noise, "loo_r2": r2}), alpha

    def _scan(self, units: Array, Y: Array, z: Array) -> Iterator[Lead]:
        """Fills in z for one set of chromosomes, and gives its leads."""
        K = self.geometry.without(units)
        values, vectors = eigh(K.T, overwrite_a=True, driver="evd", check_finite=False)
        columns = Subset(self.geometry.features, units)
        x, spans = np.empty(columns.shape, order="F"), list(columns.spans())
        for span in spans:
            x[:, span] = vectors.T @ columns.take(span) * self.sign
        for own, seen in self._batches(Y, min(len(units), block_width(len(Y)))):
            rotated = Rotated.of(np.maximum(values, 0), vectors, Y[:, own], seen, self.fixed)
            nulls = SpectralNulls(rotated, rotated.best_noise())
            z[np.ix_(own, units)] = found = np.hstack([nulls.z(x[:, span]) for span in spans])
            for i, trait in enumerate(own.tolist()):
                yield from self._leads(
                    trait, units, found[i], partial(nulls.whiten, i, x), nulls.freedom
                )
