"""Tests of a feature's mean effect. They differ in what the null model is allowed to explain."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals.ground._errors import InputError, examples
from goals.ground._types import Array, Arrays
from goals.importance._collect import collect, ratio
from goals.importance._plan import Plan
from goals.importance._scan import Scan
from goals.importance._scorer import Scorer

BACKGROUND, FEATURE_OUT, CHROMOSOME_OUT = "background", "leave_feature_out", "leave_chromosome_out"
DESCRIPTIONS = {
    BACKGROUND: "against a background that holds every feature, the tested one too",
    FEATURE_OUT: "with the tested feature left out of the background",
    CHROMOSOME_OUT: "with the tested feature's chromosome left out of the background",
}
LEARNT = (
    "The weights were learnt from y. sd and lfsr are conditional on them, and so too confident; "
    "z, p and q come from the model with equal weights."
)


@dataclass(frozen=True)
class Tested:
    """The table's columns z, p and q; and `test` too, if it differs between rows."""

    name: str
    columns: Arrays
    scan: Scan | None = None


def check_request(test: str, chromosomes: Any, uncertainty: bool) -> None:
    if test not in ("auto", BACKGROUND):
        raise InputError(f'test={test!r} is not "auto" or "background".')
    if not uncertainty and (test != "auto" or chromosomes is not None):
        raise InputError("test and chromosomes concern z, p and q, which need uncertainty=True.")
    if test == BACKGROUND and chromosomes is not None:
        warnings.warn('test="background" makes no use of chromosomes.', stacklevel=3)


def chromosome_labels(chromosomes: Any, names: pd.Index) -> Array:
    """A label per feature, from a mapping or Series by name, or from a sequence in X's order."""
    if isinstance(chromosomes, Mapping):
        chromosomes = pd.Series(chromosomes)
    if isinstance(chromosomes, pd.Series) and not isinstance(chromosomes.index, pd.RangeIndex):
        if chromosomes.index.has_duplicates:
            repeated = chromosomes.index[chromosomes.index.duplicated()]
            raise InputError(f"chromosomes lists {examples(repeated)} more than once.")
        chromosomes = chromosomes.reindex(names)
    labels = np.asarray(chromosomes, dtype=object)
    if labels.shape != (len(names),):
        raise InputError(
            f"chromosomes must hold a label for each of the {len(names):,} features, but has "
            f"shape {labels.shape}."
        )
    if (gaps := pd.isna(labels)).any():
        raise InputError(f"chromosomes has no label for {examples(names[gaps])}.")
    return labels.astype(str)


def run_test(
    scorer: Scorer,
    plan: Plan,
    sign: int,
    found: Arrays,
    test: str,
    labels: Array | None,
    progress: bool | None,
) -> Tested:
    """`found` holds mean, sd and null_sd. `labels` follow the model's order of features."""
    tester, plan = scorer.unbiased(plan)

    def posterior_z(left_out: bool) -> Array:
        own = found if tester is scorer else collect(tester, plan, sign, True, False, progress)[0]
        z = ratio(own["mean"], own["null_sd"])
        # Conditioning the prior on a mean effect of 0 takes the feature out of it.
        size = np.hypot(z, ratio(own["mean"], np.where(own["sd"], own["sd"], np.inf)))
        return np.sign(z) * size if left_out else z

    if test == BACKGROUND:
        return Tested(BACKGROUND, _from_z(posterior_z(False)))
    if labels is None or len(set(labels)) < 2:
        return Tested(FEATURE_OUT, _from_z(posterior_z(True)))
    scan = tester.scan(plan, labels, progress)
    covered = ~np.isnan(scan.z)
    columns = _from_z(np.where(covered, sign * scan.z, 0 if covered.all() else posterior_z(True)))
    if covered.any() and not covered.all():
        columns["test"] = np.where(covered, CHROMOSOME_OUT, FEATURE_OUT)
    return Tested(CHROMOSOME_OUT if covered.any() else FEATURE_OUT, columns, scan)


def _from_z(z: Array) -> Arrays:
    from scipy.stats import false_discovery_control

    p = 2 * ndtr(-np.abs(z))
    return {"z": z, "p": p, "q": false_discovery_control(p)}
