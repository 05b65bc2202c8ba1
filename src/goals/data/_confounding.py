"""What would give false findings: sex on X, numbered groups, and gaps that follow the trait."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtr

from goals.data._log import QualityLog
from goals.mixed_model._dependence import cluster_sums
from goals.utils._chromosomes import HUMAN, chromosome_keys, could_be_human
from goals.utils._errors import examples
from goals.utils._types import Array

SEX_LEVEL = 0.01  # a weaker effect of sex cannot lift a marker to genome-wide significance
GAPS_LEVEL = 1e-4  # gaps are usually at random, and the notice is a grave one
FEWEST_GAPS = 20
GROUPS_LEVEL = 1e-3
FEW_GROUPS, MOST_GROUPS = 10, 100
LEAST_GROUP = 4  # samples, on average


def sex_covariates(
    targets: pd.DataFrame,
    covariates: pd.DataFrame | None,
    known: pd.DataFrame,
    chromosomes: pd.Series,
    log: QualityLog,
) -> pd.DataFrame:
    """Those of the `known` columns, sex and a cross's direction, that must be added. The genotypes
    on X and Y differ by them, and so would take up their effects."""
    keys = set(chromosome_keys(chromosomes.unique()))
    if could_be_human(list(keys)):
        keys |= {name for pair in HUMAN.items() if keys & set(pair) for name in pair}
    needed = []
    for name, labels in known.items() if keys & {"X", "Y"} else []:
        codes = pd.factorize(labels)[0]
        if codes.max() != 1:
            continue
        values = np.where(codes < 0, codes[codes >= 0].mean(), codes)
        is_new = adjusted(values, covariates).var() > 0.1 * values.var()
        if is_new and len(affected := _correlated(targets, values, SEX_LEVEL)):
            needed.append(name)
            log.notice(
                f"{name} affects {examples(affected)}, so it is a covariate, as by --covariates "
                f"{name}. Otherwise markers on the sex chromosomes would pass for loci."
            )
    return known[needed].fillna("unknown")


def note_numbered_groups(targets: pd.DataFrame, covariates: pd.DataFrame, log: QualityLog) -> None:
    """Of a covariate of few whole numbers, whose levels differ in a way that no trend explains."""
    Y = targets.fillna(targets.mean()).fillna(0).to_numpy()
    for name, x in covariates.select_dtypes("number").items():
        values, groups, sizes = np.unique(x, return_inverse=True, return_counts=True)
        if (x % 1).any() or not 2 < len(values) <= min(MOST_GROUPS, len(x) / LEAST_GROUP):
            continue
        degree = 1 if len(values) <= FEW_GROUPS else 2  # an age may well have a curve
        trend = pd.DataFrame(np.vander(x - x.mean(), degree + 1)[:, :-1], x.index)
        residuals = adjusted(Y, pd.concat([covariates, trend], axis=1))
        between = np.sum((cluster_sums(groups) @ residuals) ** 2 / sizes[:, None], axis=0)
        within = np.maximum(np.sum(residuals**2, axis=0) - between, 1e-300)
        dofs = len(values) - 1 - degree, len(x) - len(values)
        p = fdtrc(*dofs, between / dofs[0] / (within / dofs[1]))
        if len(affected := targets.columns[p < GROUPS_LEVEL / len(p)]):
            log.warn(
                f"The covariate {name!r} is read as a number, but its {len(values)} values differ "
                f"in {examples(affected)} by no trend. If they are labels, add "
                f"--categorical {name}."
            )


def adjusted(values: Array, covariates: pd.DataFrame | None) -> Array:
    """Less their mean, and their least-squares fit to the covariates."""
    values = values - values.mean(axis=0)
    if covariates is None:
        return values
    fixed = pd.get_dummies(covariates, dtype=float).to_numpy(float)
    fixed = fixed - fixed.mean(axis=0)
    fixed /= np.maximum(fixed.std(axis=0), 1e-12)
    return values - fixed @ np.linalg.lstsq(fixed, values)[0]


def note_selective_gaps(targets: pd.DataFrame, log: QualityLog) -> None:
    gaps = log.gaps_by_sample
    if gaps is None or gaps.sum() < FEWEST_GAPS:
        return
    ranks = targets.rank(pct=True)
    in_tail = _correlated(ranks, gaps, GAPS_LEVEL)
    in_both_tails = _correlated((ranks - 0.5).abs(), gaps, GAPS_LEVEL)
    if len(affected := in_tail.union(in_both_tails)):
        log.warn(
            f"Which calls are missing depends on {examples(affected)}, as after selective "
            f"genotyping. Gaps are filled by the mean, so a marker with many has a wrong p. "
            f"Leave those out (--min-call-rate), or use only the samples that were typed (--keep)."
        )


def _correlated(targets: pd.DataFrame, values: Array, level: float) -> pd.Index:
    """The traits that go with these values, by a score test that allows for the traits' number."""
    centred = (targets - targets.mean()).fillna(0).to_numpy()
    terms = centred * (values - values.mean())[:, None]
    z = terms.sum(axis=0) / np.sqrt(np.maximum((terms**2).sum(axis=0), 1e-300))
    return targets.columns[2 * ndtr(-np.abs(z)) < level / len(z)]
