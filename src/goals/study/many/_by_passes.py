"""With the approximate solver, traits share the packed features. Those that have the same samples
share each pass over them too."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from goals.association._spectral import gap_patterns
from goals.ground._types import Array
from goals.models._likelihood import Gaussian
from goals.models._posterior import Refit
from goals.models.kernels._basis import Geometry
from goals.models.solvers._iterative import CHECKED, System, linear_geometry
from goals.study.many._shared import Lead, Shared

MOST_CELLS = 10_000_000  # the systems that are solved together × the samples or the features


class ByPasses(Shared):
    def _geometry(self, *design: Any) -> Geometry:
        geometry, self.excess = linear_geometry(*design)
        return geometry

    def _analyse(self, Y: Array, mean: Array, z: Array) -> tuple[pd.DataFrame, Array, list[Lead]]:
        fits = pd.DataFrame(np.nan, range(Y.shape[1]), ["noise", "loo_r2", "approximation_error"])
        alpha, leads, features = np.empty(Y.shape[::-1]), list[Lead](), self.geometry.features
        size = max(MOST_CELLS // ((len(self.sets) + CHECKED) * max(features.shape)), 1)
        theta, without = self.geometry.kernel.theta, [*self.sets, np.empty(0, dtype=int)]
        for traits, seen in gap_patterns(Y):
            left, lengths, _ = np.linalg.svd(self.fixed * seen[:, None], full_matrices=False)
            system = System(features, theta, left[:, lengths > 1e-8], seen.astype(float))
            targets = system.operator.project(np.nan_to_num(Y[:, traits])).T
            noises, sizes = np.array(self._noises(system, targets)), system.operator.sizes()
            for start in range(0, len(traits), size):
                own = slice(start, start + size)
                found = system.refits(targets[own, None], noises[own].tolist(), without, Gaussian())
                for trait, noise, (refits, error) in zip(
                    traits[own], noises[own], found, strict=True
                ):
                    fits.loc[trait] = max(noise - self.excess, 0), np.nan, error
                    alpha[trait] = refits[-1].residuals
                scores = system.operator.loadings(alpha[traits[own]].T).T
                mean[traits[own]] = theta**0.5 * self.plan.mean_shift * scores
                nulls = [refits[:-1] for refits, _ in found]
                leads += self._scan(system, sizes, traits[own], nulls, z)
        return fits, alpha, leads

    def _noises(self, system: System, targets: Array) -> list[float]:
        if isinstance(self.spec.noise, str):
            return system.best_noises(targets, None)
        return [self.spec.noise + self.excess] * len(targets)

    def _scan(
        self, system: System, sizes: Array, traits: Array, nulls: list[list[Refit]], z: Array
    ) -> Iterator[Lead]:
        """xᵀPx needs only x's length and its loadings, which the traits share."""
        residuals = np.array([[null.residuals for null in own] for own in nulls])
        scores = system.operator.loadings(residuals.reshape(-1, self.rows.count).T).T
        for trait, own, rows in zip(traits, nulls, np.split(scores, len(traits)), strict=True):
            for units, null, score in zip(self.sets, own, rows, strict=True):
                inverse: Any = null.inverse
                inside = system.deflation.loadings[units]
                forms = inverse.rest * sizes[units] - (inside @ inverse.corrections * inside).sum(1)
                forms = np.where((sizes[units] > 0) & (forms > 0), forms * null.tau, np.inf)
                z[trait, units] = self.sign * score[units] / np.sqrt(forms)
                whiten = partial(self._whiten, null, units)
                yield from self._leads(trait, units, z[trait, units], whiten, system.freedom)

    def _whiten(self, null: Refit, units: Array, chosen: Array) -> Array:
        return null.inverse.whiten(self.geometry.features.take(units[chosen]))
