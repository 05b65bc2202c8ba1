"""Tests of a feature's mean effect. They differ in what the null model is allowed to explain."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals.association._firth import refitted
from goals.association._saddlepoint import NORMAL_UP_TO, corrected
from goals.association._scan import Scan, directions, regression, scan_chromosomes, standard_error
from goals.ground._chromosomes import (
    checked_chromosomes,
    chromosome_keys,
)
from goals.ground._columns import block_width
from goals.ground._errors import InputError, examples
from goals.ground._types import Array, Arrays
from goals.importance._collect import collect, ratio
from goals.importance._plan import Plan
from goals.importance.scorers._kernel import KernelScorer

BACKGROUND, FEATURE_OUT, CHROMOSOME_OUT = "background", "leave_feature_out", "leave_chromosome_out"
REGRESSION = "regression"
DESCRIPTIONS = {
    REGRESSION: "by a regression on the covariates, which does not correct for relatedness",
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
    """The table's columns z, p and q; and `test` too, if it differs between rows.

    `estimates` holds each numeric feature's unshrunk effect per input unit, and its standard error.
    """

    name: str
    columns: Arrays
    estimates: Array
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
    checked = checked_chromosomes(labels, lambda row: f"chromosomes, feature {names[row]!r}")
    return chromosome_keys(checked).astype(str)


def run_test(
    scorer: KernelScorer,
    plan: Plan,
    sign: int,
    found: Arrays,
    test: str,
    labels: Array | None,
    progress: bool | None,
) -> Tested:
    """`found` holds mean and its three sds. `labels` follow the model's order of features."""
    (tester, plan), scan = scorer.unbiased(plan), None
    z, slope, error = results = np.full((3, len(plan)), np.nan)
    if test != BACKGROUND and labels is not None:
        scan = scan_chromosomes(tester.posterior, tester.encoding, plan, labels, progress)
        results[:] = scan.z, scan.slope, scan.error
    if (rest := np.isnan(z)).any():
        own = found if tester is scorer else collect(tester, plan, sign, True, False, progress)[0]
        results[:, rest] = _from_posterior(tester, plan, own, sign, test != BACKGROUND)[:, rest]
    columns, name = from_z(sign * z), BACKGROUND if test == BACKGROUND else FEATURE_OUT
    scanned = REGRESSION if labels is not None and len(set(labels)) == 1 else CHROMOSOME_OUT
    if rest.any() and not rest.all():
        columns["test"] = np.where(rest, FEATURE_OUT, scanned)
    first = plan.members[plan.bounds[:-1]]
    numeric = (np.diff(plan.bounds) == 1) & ~np.isin(first, list(tester.encoding.levels))
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = plan.mean_shift[first] * tester.rows.Z.scale[tester.encoding.starts[first]]
        estimates = np.where(numeric, [slope / shift, error / abs(shift)], np.nan)
    return Tested(name if rest.all() else scanned, columns, estimates, scan)


def _from_posterior(
    scorer: KernelScorer, plan: Plan, found: Arrays, sign: int, left_out: bool
) -> Array:
    """z, the unshrunk effect of each unit's shift, and its standard error."""
    mean, sd, posterior = sign * found["mean"], found["sd"], scorer.posterior
    null_sd = found["centred_sd" if left_out else "null_sd"]
    z, prior = ratio(mean, null_sd), sd**2 + found["null_sd"] ** 2
    if left_out:  # conditioning the prior on a mean effect of 0 takes the feature out of it
        z = np.sign(z) * np.hypot(z, ratio(mean, np.where(sd, sd, np.inf)))
    null_sd = np.where(null_sd > 0, null_sd, np.nan)
    slope, error = mean * prior / null_sd**2, (np.sqrt(prior) * sd if left_out else prior) / null_sd
    large = np.flatnonzero((np.abs(z) > NORMAL_UP_TO) & (posterior.chances is not None))
    for block in plan.blocks(large, block_width(len(posterior.residual))):
        x = directions(posterior.training, scorer.encoding, plan.only(block), plan.mean_shift)
        z[block] = corrected(z[block], x, posterior.chances, posterior.covariates)
    results = np.array([z, slope, standard_error(z, slope, error)])
    if posterior.cases is not None:
        null, lengths = regression(posterior), plan.total(plan.mean_shift[plan.members] ** 2)
        assert null.chances is not None
        for block in plan.blocks(np.flatnonzero(lengths), block_width(len(null.root))):
            x = directions(posterior.training, scorer.encoding, plan.only(block), plan.mean_shift)
            given = x / lengths[block], posterior.cases, null.chances, posterior.covariates
            results[1:, block] = refitted(results[1, block], results[2, block], *given)
    return results


def from_z(z: Array) -> Arrays:
    from scipy.stats import false_discovery_control

    p = 2 * ndtr(-np.abs(z))
    return {"z": z, "p": p, "q": false_discovery_control(p)}
