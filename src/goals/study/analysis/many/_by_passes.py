"""With the approximate solver, traits share the packed features. Those that have the same samples
share each pass over them too."""

from functools import partial
from typing import Any

import numpy as np

from goals.data._traits import gap_patterns
from goals.mixed_model._loco import CALIBRATION_VARIANTS, LocoSolver
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import LowRankPrecision, column_span
from goals.mixed_model._score_test import score_test
from goals.mixed_model.families._gaussian import Gaussian
from goals.models.kernels._basis import Geometry
from goals.models.solvers._iterative import (
    NOTHING,
    linear_geometry,
    loco_solver,
    sparse_null_models,
)
from goals.study.analysis.many._shared import Found, SharedKernel
from goals.utils._types import Array

MOST_CELLS = 10_000_000  # the systems that are solved together × the samples or the features


class ByPasses(SharedKernel):
    def _geometry(self, *design: Any) -> Geometry:
        geometry, self.peak = linear_geometry(*design)
        return geometry

    def _analyse(self, Y: Array, found: Found) -> None:
        found.fits["approximation_error"] = np.nan
        systems = len(self.sets) + CALIBRATION_VARIANTS
        size = max(MOST_CELLS // (systems * max(self.geometry.features.shape)), 1)
        for traits, seen in gap_patterns(Y):
            fixed = column_span(self.fixed * seen[:, None], 1e-8)
            solver = loco_solver(self.geometry, fixed, seen.astype(float))
            targets = solver.grm.project(np.nan_to_num(Y[:, traits])).T
            ridges = np.array(self._ridges(solver, targets))
            lengths = solver.grm.squared_lengths()
            for start in range(0, len(traits), size):
                batch = slice(start, start + size)
                nulls = self._fit(solver, traits[batch], targets[batch], ridges[batch], found)
                if self.sparse:
                    sparse = sparse_null_models(
                        solver, self._targets(Y[:, traits[batch]]), self.sets
                    )
                    nulls = [models.nulls for models in sparse]
                self._scan(solver, lengths, traits[batch], nulls, found)

    def _ridges(self, solver: LocoSolver, targets: Array) -> list[float]:
        if isinstance(self.spec.noise, str):
            return solver.reml_noises(targets)
        return [self.spec.noise + self.peak] * len(targets)

    def _fit(
        self, solver: LocoSolver, traits: Array, targets: Array, ridges: Array, found: Found
    ) -> list[list[NullModel]]:
        """Fills in the whole model of each trait. The same passes give its plain LOCO models."""
        without = [NOTHING] if self.sparse else [*self.sets, NOTHING]
        fitted = solver.null_models(targets[:, None], ridges.tolist(), without, Gaussian())
        found.fits.loc[traits, "noise"] = np.maximum(ridges - self.peak, 0)
        found.fits.loc[traits, "approximation_error"] = [models.error for models in fitted]
        found.alpha[traits] = [models.nulls[-1].residuals for models in fitted]
        slopes = self.geometry.kernel.theta**0.5 * solver.grm.loadings(found.alpha[traits].T).T
        found.mean[traits] = self.plan.mean_shift * slopes
        return [models.nulls[:-1] for models in fitted]

    def _scan(
        self,
        solver: LocoSolver,
        lengths: Array,
        traits: Array,
        nulls: list[list[NullModel]],
        found: Found,
    ) -> None:
        """xᵀPx needs only x's length and its loadings, which the traits share."""
        residuals = np.array([null.residuals for of_trait in nulls for null in of_trait])
        all_scores = np.split(solver.grm.loadings(residuals.T).T, len(traits))
        for trait, of_trait, trait_scores in zip(traits, nulls, all_scores, strict=True):
            for units, null, scores in zip(self.sets, of_trait, trait_scores, strict=True):
                assert isinstance(null.precision, LowRankPrecision)
                loadings = solver.deflation.loadings[units].T
                information = null.precision.forms_from_loadings(lengths[units], loadings)
                z = score_test(scores[units], information * (lengths[units] > 0), null.tau).z
                whiten = partial(self._whiten, null, units)
                self._record(found, trait, units, self.sign * z, whiten, solver.dof)

    def _whiten(self, null: NullModel, units: Array, chosen: Array) -> Array:
        return null.precision.whiten(self.geometry.features.take(units[chosen]))
