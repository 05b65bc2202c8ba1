"""Null models that leave one chromosome out (LOCO; Yang et al. 2014), by passes over the genotypes.

All the chromosomes and traits share each pass. xᵀPx would need a solve for each variant, so it is
calibrated on a few, as in BOLT-LMM (Loh et al. 2015), and made exact on K's leading eigenvectors.
"""

from dataclasses import dataclass

import numpy as np

from goals.mixed_model._krylov import TOLERANCE, Deflation, Grm, conjugate_gradients
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._packed import Packed
from goals.mixed_model._precision import LowRankPrecision, squared_lengths
from goals.mixed_model._reml import reml_noises_from_products
from goals.mixed_model.families._family import Family
from goals.utils._types import Array

RANK = 96  # leading eigenvectors: enough for population structure and the larger families
CALIBRATION_VARIANTS = 24  # about one a chromosome; the constant that they give is good to 1%
# A z is wrong by about its solve's tolerance, and xᵀPx by about the square of its own.
SCORE_TOLERANCE = 3e-3
FORM_TOLERANCE = 3e-2


@dataclass(frozen=True)
class LocoModels:
    """One trait's null model for each set of features, and the relative sd of the error in z."""

    nulls: list[NullModel]
    error: float


class LocoSolver:
    """A weighted regression, with everything that its null models share.

    Z is the `packed` features times `scale`. A sample whose `root` weight is 0 is left out.
    """

    def __init__(self, packed: Packed, scale: Array, fixed: Array, root: Array) -> None:
        samples = np.count_nonzero(root)
        self.grm = Grm(packed, scale, root, np.linalg.qr(root[:, None] * fixed)[0])
        self.covariates = fixed[:, 1:]
        self.dof = samples - fixed.shape[1]
        self.mean_diagonal = float(np.sum((scale * packed.spread) ** 2) * (root @ root) / samples)
        rank = min(RANK, self.dof // 2, packed.shape[1])
        self.deflation = Deflation.of(self.grm, rank, np.random.default_rng(0))

    def reml_noises(self, targets: Array, dispersion: float | None = None) -> list[float]:
        """σ² for each row of `targets`."""

        def project(V: Array) -> Array:
            return self.grm.project(V * (self.grm.root > 0)[:, None])

        return reml_noises_from_products(
            self.grm.times, project, targets, self.dof, self.mean_diagonal, dispersion
        )

    def null_models(
        self, targets: Array, noises: list[float], without: list[Array], outcome: Family
    ) -> list[LocoModels]:
        """For each trait, without each set of features. `targets` are traits × sets × samples, or
        anything that broadcasts to that."""
        sets = len(without)
        targets = np.broadcast_to(targets, (len(noises), sets, len(self.grm.root)))
        variants, their_sets = self._calibration_variants(without)
        solved = self._solve(targets, noises, without, variants, their_sets)

        insides = [self.deflation.inside(columns) for columns in without]
        found = []
        for target, noise, solutions in zip(targets, noises, solved, strict=True):
            exact_forms = (variants * solutions[:, sets:]).sum(axis=0)
            precisions, error = self._calibrated(insides, noise, variants, their_sets, exact_forms)
            nulls = []
            for precision, y, alpha in zip(precisions, target, solutions.T[:sets], strict=True):
                tau = outcome.dispersion(float(y @ alpha) / self.dof, 1 / noise)
                residuals = self.grm.root * alpha
                nulls.append(NullModel(precision, residuals, tau, self.covariates, outcome))
            found.append(LocoModels(nulls, error))
        return found

    def _calibration_variants(self, without: list[Array]) -> tuple[Array, Array]:
        """Random columns, and the set that each is tested in. They are the same whether or not a
        model that leaves nothing out is fitted along with the others."""
        packed = self.grm.packed
        rng = np.random.default_rng(2)
        tested = np.array([i for i, columns in enumerate(without) if len(columns)] or [0])
        sets = tested[np.arange(CALIBRATION_VARIANTS) * len(tested) // CALIBRATION_VARIANTS]
        pools = [columns if len(columns) else np.arange(packed.shape[1]) for columns in without]
        drawn = np.array([rng.choice(pools[i]) for i in sets])
        x = (packed.take(drawn) - packed.centre[drawn]) * self.grm.scale[drawn]
        return self.grm.project(self.grm.root[:, None] * x), sets

    def _solve(
        self,
        targets: Array,
        noises: list[float],
        without: list[Array],
        variants: Array,
        their_sets: Array,
    ) -> list[Array]:
        """For each trait, A⁻¹ times its target in each set, and then times each variant."""
        kept = np.ones((self.grm.packed.shape[1], len(without)), dtype=bool)
        for number, columns in enumerate(without):
            kept[columns, number] = False
        set_of_system = np.append(np.arange(len(without)), their_sets)
        tolerances = [SCORE_TOLERANCE if len(columns) else TOLERANCE for columns in without]
        tolerances += [FORM_TOLERANCE] * len(their_sets)
        beside_leading = self.mean_diagonal - (self.deflation.loadings**2).sum() / self.dof
        solved = conjugate_gradients(
            self.grm,
            noise=np.repeat(noises, len(set_of_system)),
            right=np.hstack([part for target in targets for part in (target.T, variants)]),
            deflation=self.deflation,
            rest=max(beside_leading, 0),
            kept=np.tile(kept[:, set_of_system], len(noises)),
            tolerance=np.tile(tolerances, len(noises)),
        )
        return np.hsplit(solved, len(noises))

    def _calibrated(
        self, insides: list[Array], noise: float, variants: Array, sets: Array, exact: Array
    ) -> tuple[list[LowRankPrecision], float]:
        """P is exact along U, and beside U the constant that gives the `exact` forms their sum."""
        U = self.deflation.vectors
        identity = np.eye(U.shape[1])
        inverses = [np.linalg.inv(inside + noise * identity) for inside in insides]
        loadings = U.T @ variants
        along = np.array([u @ inverses[i] @ u for i, u in zip(sets, loadings.T, strict=True)])

        lengths = squared_lengths(variants)
        outside = lengths - squared_lengths(loadings)
        usable = outside > 1e-6 * lengths.max()
        rest = (exact - along)[usable].sum() / outside[usable].sum() if usable.any() else 1 / noise

        z_ratios = np.sqrt((along + rest * outside)[exact > 0] / exact[exact > 0])
        error = float(np.sqrt(np.mean((z_ratios - 1) ** 2))) if len(z_ratios) else 0.0
        precisions = [
            LowRankPrecision(self.grm.root, self.grm.fixed, U, rest * identity - inverse, rest)
            for inverse in inverses
        ]
        return precisions, error
