"""Test each feature against a background fitted without its chromosome."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr, owens_t

from goals.association._firth import refitted
from goals.association._linear_null import LinearNull
from goals.association._saddlepoint import corrected
from goals.ground._columns import block_width
from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.importance._plan import Plan
from goals.importance.scorers._switches import level_switches
from goals.models._encoding import Encoding
from goals.models._posterior import NullModel, Posterior
from goals.models.kernels._scaled import Scaled

LEVEL = 0.05
MOST_SETS = 32  # each costs a factorisation, so the scaffolds of a draft genome are pooled
SUPPORT_DROP = 1.5 * 2 * np.log(10)  # 1.5 LOD, as a χ²
MOST_KEPT, MOST_KEPT_CELLS = 2000, 10_000_000


@dataclass
class Peaks:
    """One chromosome's strongest units, with columns whose inner products are correlations."""

    units: Array
    columns: Array


@dataclass
class Scan:
    """`z` is NaN for a group that spans chromosomes. `angles` lie between successive tests.

    `slope` is the unshrunk effect of a unit's shift, and `error` its standard error.
    """

    z: Array
    slope: Array
    error: Array
    freedom: int = 0
    peaks: list[Peaks] = field(default_factory=list)
    angles: list[Array] = field(default_factory=list)


def scan_chromosomes(
    posterior: Posterior, encoding: Encoding, plan: Plan, labels: Array, progress: bool | None
) -> Scan:
    sets, features = pooled(labels), posterior.training
    low, high = (f.reduceat(sets[plan.members], plan.bounds[:-1]) for f in (np.minimum, np.maximum))
    of_unit, of_column = np.where(low == high, low, -1), np.repeat(sets, np.diff(encoding.starts))
    scan, mean_shift = Scan(*np.full((3, len(plan)), np.nan)), plan.mean_shift
    with progress_bar(int((of_unit >= 0).sum()), "Tests", progress) as bar:
        tested = np.unique(of_unit[of_unit >= 0])
        without = [np.flatnonzero(of_column == own) for own in tested]
        backgrounds = posterior.backgrounds(without) if sets.any() else [regression(posterior)]
        for left_out, background in zip(tested, backgrounds, strict=True):
            units, scan.freedom = np.flatnonzero(of_unit == left_out), background.freedom
            peaks, angles = Peaks(units[:0], np.empty((features.shape[0], 0), np.float32)), []
            for block in plan.blocks(units, block_width(features.shape[0])):
                own = plan.only(block)
                x = directions(features, encoding, own, mean_shift)
                found, white = variant_tests(background, x, posterior.cases, posterior.covariates)
                found[1:] *= own.total(mean_shift[own.members] ** 2)
                scan.z[block], scan.slope[block], scan.error[block] = found
                linked = np.abs(np.einsum("ij,ij->j", white[:, 1:], white[:, :-1]))
                angles.append(np.arccos(np.minimum(np.append(0, linked), 1)))
                # The whole genome's threshold can only be higher than that of the part seen.
                floor = critical_z(np.concatenate(angles)) ** 2 - SUPPORT_DROP
                peaks = _strongest(peaks, Peaks(block, white), scan.z, floor)
                bar.update(len(block))
            scan.peaks.append(peaks)
            scan.angles += angles
    return scan


def regression(posterior: Posterior) -> LinearNull:
    return LinearNull.of_covariates(posterior.residual, posterior.cases, posterior.covariates)


def variant_tests(
    null: NullModel, x: Array, cases: Array | None, covariates: Array
) -> tuple[Array, Array]:
    """Each column's z, slope and standard error; and columns that have the z's correlations."""
    tests = null.test(x)
    z, slope = corrected(tests.z, x, null.chances, covariates), tests.z * tests.error
    estimates = np.array([slope, standard_error(z, slope, tests.error)])
    if null.chances is not None and cases is not None:
        estimates = refitted(
            slope, estimates[1], x, cases, null.chances, covariates, tests.error**-2
        )
    return np.vstack([z, estimates]), tests.columns


def standard_error(z: Array, slope: Array, error: Array) -> Array:
    """The one that agrees with z, where a binary outcome's z has been corrected."""
    return np.where(np.abs(z) > 1e-6, np.abs(slope / np.where(z == 0, 1, z)), error)


def directions(features: Scaled, encoding: Encoding, plan: Plan, mean_shift: Array) -> Array:
    """Samples × units: what each unit's average shift would add to y, were its effect linear."""
    columns = features.take(encoding.starts[plan.members]) * mean_shift[plan.members]
    for member in np.flatnonzero(np.isin(plan.members, list(encoding.levels))):
        one_hot = features.source.take(encoding.columns_of(plan.members[member]))
        rows, targets, weights = level_switches(one_hot.argmax(axis=1), one_hot.shape[1])
        change = weights @ (np.eye(one_hot.shape[1])[targets] - one_hot[rows])
        columns[:, member] = one_hot @ change.mean(axis=0)
    return plan.total(columns)


def critical_z(angles: Array) -> float:
    """The |z| that any of a chain of correlated tests passes with a chance of at most LEVEL.

    Each test adds the chance that it passes where the one before did not, which is small if the
    angle between them is (Hunter's bound). Unrelated tests give about Bonferroni's threshold.
    """

    def excess(z: float) -> float:
        return 2 * ndtr(-z) + 4 * owens_t(z, np.tan(angles / 2)).sum() - LEVEL

    return float(brentq(excess, 1, 10))


def most_kept(samples: int) -> int:
    """How many of a chromosome's strongest units keep their columns, for finding its loci."""
    return MOST_KEPT if samples <= 25_000 else max(MOST_KEPT_CELLS // samples, 50)


def _strongest(kept: Peaks, new: Peaks, z: Array, floor: float) -> Peaks:
    passing = z[new.units] ** 2 >= floor
    units = np.append(kept.units, new.units[passing])
    columns = np.hstack([kept.columns, new.columns[:, passing]], dtype=np.float32)
    best = np.sort(np.argsort(-np.abs(z[units]), kind="stable")[: most_kept(len(columns))])
    best = best[z[units[best]] ** 2 >= floor]
    return Peaks(units[best], columns[:, best])


def pooled(labels: Array) -> Array:
    """Number the chromosomes. Of too many, the smallest share a number, in sets of like size."""
    codes = pd.factorize(labels)[0]
    sizes = np.bincount(codes)
    if len(sizes) <= MOST_SETS:
        return codes
    sets, filled = np.empty(len(sizes), dtype=int), np.zeros(MOST_SETS)
    for chromosome in np.argsort(-sizes, kind="stable"):
        sets[chromosome] = filled.argmin()
        filled[sets[chromosome]] += sizes[chromosome]
    return sets[codes]
