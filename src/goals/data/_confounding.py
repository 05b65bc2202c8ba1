"""Notices of what would give a genome false loci: sex on X, and gaps that follow the trait."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals.data._log import QualityLog
from goals.data.tables._table import Table
from goals.utils._chromosomes import HUMAN, chromosome_keys, could_be_human
from goals.utils._errors import examples
from goals.utils._types import Array

SEX_LEVEL = 0.01  # a weaker effect of sex cannot lift a marker to genome-wide significance
GAPS_LEVEL = 1e-4  # gaps are usually at random, and the notice is a grave one
FEWEST_GAPS = 20


def note_sex(
    targets: pd.DataFrame,
    covariates: pd.DataFrame | None,
    samples: Table,
    rows: Array,
    chromosomes: pd.Series,
    log: QualityLog,
) -> None:
    """The genotypes on X and Y differ by sex, so they take up any effect of sex."""
    keys = set(chromosome_keys(chromosomes.unique()))
    if could_be_human(list(keys)):
        keys |= {name for pair in HUMAN.items() if keys & set(pair) for name in pair}
    if not keys & {"X", "Y"} or "SEX" not in samples.columns:
        return
    sex = pd.factorize(samples.labels("SEX")[rows])[0]
    if sex.max() != 1:
        return
    sex = np.where(sex < 0, sex[sex >= 0].mean(), sex)
    if covariates is not None:
        fixed = (
            pd.get_dummies(covariates, dtype=float).assign(**{"(intercept)": 1.0}).to_numpy(float)
        )
        unexplained = sex - fixed @ np.linalg.lstsq(fixed, sex)[0]
        if unexplained.var() < 0.1 * sex.var():
            return
    if len(affected := _correlated(targets, sex, SEX_LEVEL)):
        log.notice(
            f"Sex affects {examples(affected)} and is no covariate, so markers on the sex "
            f"chromosomes will pass for loci. Add it: --covariates SEX."
        )


def note_selective_gaps(targets: pd.DataFrame, log: QualityLog) -> None:
    gaps = log.gaps_by_sample
    if gaps is None or gaps.sum() < FEWEST_GAPS:
        return
    ranks = targets.rank(pct=True)
    in_tail = _correlated(ranks, gaps, GAPS_LEVEL)
    in_both_tails = _correlated((ranks - 0.5).abs(), gaps, GAPS_LEVEL)
    if len(affected := in_tail.union(in_both_tails)):
        log.notice(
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
