"""Test each column against the null model of its chromosome."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, owens_t

from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import neighbour_products
from goals.mixed_model._pvalues import as_z, chi2_mixture_logsf
from goals.mixed_model._score_test import Association
from goals.utils._columns import Columns, Subset
from goals.utils._parallel import in_parallel
from goals.utils._progress import progress_bar
from goals.utils._types import Array

# The names of the tests, as the results give them.
BACKGROUND = "background"
FEATURE_OUT = "leave_feature_out"
CHROMOSOME_OUT = "leave_chromosome_out"
SPARSE = "sparse"
REGRESSION = "regression"

LEVEL = 0.05
SUPPORT_DROP = 1.5 * 2 * np.log(10)  # the usual support interval of 1.5 LOD, as a χ²
# A chromosome's strongest markers keep their columns, for finding its loci. These bound the memory.
MOST_KEPT = 2000
MOST_KEPT_CELLS = 10_000_000


@dataclass
class Peaks:
    """One chromosome's strongest units, with columns whose inner products are correlations."""

    units: Array
    columns: Array


@dataclass
class Scan:
    """`angles` lie between successive tests, and set the genome-wide threshold."""

    found: Association
    dof: int = 0
    peaks: list[Peaks] = field(default_factory=list)
    angles: list[Array] = field(default_factory=list)


@dataclass(frozen=True)
class _TestedBlock:
    found: Association
    angles: Array
    unit_columns: Callable[[Array], Array]  # of the chosen tests


def scan(
    nulls: Iterable[tuple[int, NullModel]],
    columns: Columns,
    sets: Array,
    progress: bool | None,
    levels: Mapping[int, Array] | None = None,
) -> Scan:
    """A column is tested against the null model that has its number in `sets`, if there is one.

    One that stands for several `levels` is tested by their one-hot columns.
    """
    levels = levels or {}
    result = Scan(Association.untested(len(sets)))
    with progress_bar(int((sets >= 0).sum()), "Tests", progress) as bar:
        for number, null in nulls:
            chromosome = Subset(columns, np.flatnonzero(sets == number))
            peaks = Peaks(chromosome.kept[:0], np.empty((columns.shape[0], 0), np.float32))
            angles = []
            blocks = in_parallel(partial(_test_block, null, chromosome), chromosome.spans())
            for span, block in zip(chromosome.spans(), blocks, strict=True):
                units = chromosome.kept[span]
                result.found.fill(units, block.found)
                for unit in np.intersect1d(units, list(levels)).astype(int):
                    result.found.z[unit] = levels_z(null, levels[unit])
                angles.append(block.angles)
                # The whole genome's threshold can only be higher than that of the part seen.
                floor = critical_z(np.concatenate(angles)) ** 2 - SUPPORT_DROP
                peaks = _strongest(peaks, units, block, result.found.z, floor)
                bar.update(len(units))
            result.dof = null.dof
            result.peaks.append(peaks)
            result.angles += angles
    return result


def _test_block(null: NullModel, columns: Columns, span: slice) -> _TestedBlock:
    x = columns.take(span)
    band = null.precision.band(x)
    information = np.where(null.spans(x), 0, band.diagonal)
    lengths = np.sqrt(np.where(information > 0, information, np.inf))
    angles = _as_angles(band.beside / lengths[1:] / lengths[:-1])
    return _TestedBlock(null.test(x, information), angles, lambda j: band.whiten(j) / lengths[j])


def levels_z(null: NullModel, one_hot: Array) -> float:
    """The |z| whose p is that of the χ² test for any difference between the levels."""
    white = null.whiten(one_hot)
    variances, contrasts = np.linalg.eigh(white.T @ white)
    free = variances > 1e-9 * variances.max()
    scores = null.scores(one_hot) @ contrasts
    Q = np.sum(scores[free] ** 2 / variances[free]) / (null.tau or 1)
    return float(as_z(chi2_mixture_logsf(np.array(Q), free.astype(float))))


def successive_angles(columns: Array) -> Array:
    """Between each column of length 1 and the one before it. LD makes them small."""
    return _as_angles(neighbour_products(columns, columns))


def _as_angles(correlations: Array) -> Array:
    return np.arccos(np.minimum(np.append(0, np.abs(correlations)), 1))


def critical_z(angles: Array) -> float:
    """The |z| that any of a chain of correlated tests passes with a chance of at most LEVEL.

    By Hunter's (1976) bound, each test adds the chance that it passes where the one before did not.
    Unrelated tests give about Bonferroni's threshold.
    """

    def excess(z: float) -> float:
        return 2 * ndtr(-z) + 4 * owens_t(z, np.tan(angles / 2)).sum() - LEVEL

    return float(brentq(excess, 1, 10))


def peak_markers(z: Array, floor: float, samples: int) -> Array:
    """The positions, in order, of the strongest tests whose χ² reaches `floor`."""
    most = MOST_KEPT if samples <= 25_000 else max(MOST_KEPT_CELLS // samples, 50)
    best = np.sort(np.argsort(-np.abs(z), kind="stable")[:most])
    return best[z[best] ** 2 >= floor]


def _strongest(kept: Peaks, tested: Array, block: _TestedBlock, z: Array, floor: float) -> Peaks:
    passing = np.flatnonzero(z[tested] ** 2 >= floor)
    if not len(passing):
        return kept
    units = np.append(kept.units, tested[passing])
    columns = np.hstack([kept.columns, block.unit_columns(passing)], dtype=np.float32)
    best = peak_markers(z[units], floor, len(columns))
    return Peaks(units[best], columns[:, best])
