"""Test each column against the null model of its chromosome."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr, owens_t

from goals.association._leads import without_leads
from goals.association._linear import levels_test, linear_test
from goals.association._null import NullModel
from goals.ground._columns import Columns, Subset
from goals.ground._parallel import in_parallel
from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.models._posterior import Posterior

BACKGROUND, FEATURE_OUT, CHROMOSOME_OUT = "background", "leave_feature_out", "leave_chromosome_out"
REGRESSION = "regression"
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
    """`found` stacks each z, slope and standard error. `angles` lie between successive tests."""

    found: Array
    freedom: int = 0
    peaks: list[Peaks] = field(default_factory=list)
    angles: list[Array] = field(default_factory=list)


def chromosome_nulls(
    posterior: Posterior, sets: Array, wanted: Iterable[int], sparse: bool = False
) -> Iterable[tuple[int, NullModel]]:
    """`sets` has a number for each feature. One that no feature has leaves nothing out.

    A `sparse` background also takes the other chromosomes' leads out of y.
    """
    numbers, of_column = list(wanted), np.repeat(sets, np.diff(posterior.geometry.encoding.starts))
    without = [np.flatnonzero(of_column == own) for own in numbers]
    targets = (
        without_leads(posterior, of_column, numbers) if sparse and sets.any() and numbers else None
    )
    return zip(
        numbers, NullModel.without(posterior, without, targets) if numbers else [], strict=True
    )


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
    result = Scan(np.full((3, len(sets)), np.nan))
    with progress_bar(int((sets >= 0).sum()), "Tests", progress) as bar:
        for number, null in nulls:
            own, result.freedom = Subset(columns, np.flatnonzero(sets == number)), null.freedom
            peaks, angles = Peaks(own.kept[:0], np.empty((own.shape[0], 0), np.float32)), []
            tested = in_parallel(partial(_test_block, null, own), own.spans())
            for span, (found, white, between) in zip(own.spans(), tested, strict=True):
                result.found[:, own.kept[span]] = found
                for unit in (levels or {}).keys() & set(own.kept[span].tolist() if levels else ()):
                    result.found[0, unit] = levels_test(null, (levels or {})[unit])
                angles.append(between)
                # The whole genome's threshold can only be higher than that of the part seen.
                floor = critical_z(np.concatenate(angles)) ** 2 - SUPPORT_DROP
                peaks = _strongest(peaks, Peaks(own.kept[span], white), result.found[0], floor)
                bar.update(white.shape[1])
            result.peaks.append(peaks)
            result.angles += angles
    return result


def _test_block(null: NullModel, columns: Columns, span: slice) -> tuple[Array, Array, Array]:
    found, white = linear_test(null, columns.take(span))
    return found, white, successive_angles(white)


def successive_angles(columns: Array) -> Array:
    """Between each column of length 1 and the one before it."""
    linked = np.abs(np.einsum("ij,ij->j", columns[:, 1:], columns[:, :-1]))
    return np.arccos(np.minimum(np.append(0, linked), 1))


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
    if not (passing := z[new.units] ** 2 >= floor).any():
        return kept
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
