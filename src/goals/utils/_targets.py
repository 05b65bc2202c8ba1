"""What a user should know about a continuous target. One trait and many get the same notices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from goals.utils._errors import examples

MOST_CLASSES = 5  # whole numbers with so few values are often the codes of classes
SKEWED = 2  # the skew of an exponential distribution
SKEWED_COUNT = 1  # for counts, whose variance also grows with their mean
OUTLYING = 10  # interquartile ranges from the median: 13 sds of a normal target
FEWEST_ROWS = 20  # with fewer, skew and quartiles are too unsteady to judge by


def class_notices(targets: pd.DataFrame) -> Iterator[str]:
    """`targets` has a column for each trait, with NaN for gaps."""
    if len(binary := targets.columns[_distinct(targets) == 2]):
        yield (
            f"{_subject(binary)} binary, and modelled as continuous. --outcome binary models the "
            f"chance of being a case."
        )


def scale_notices(targets: pd.DataFrame) -> Iterator[str]:
    distinct = _distinct(targets)
    whole = (targets.fillna(0) % 1 == 0).all()
    few = whole & (distinct > 2) & (distinct <= MOST_CLASSES) & (targets.count() > 2 * distinct)
    if few.any():
        yield (
            f"{_subject(targets.columns[few])} taken as a number, though it has only a few values. "
            f"Unless they are in order and evenly spaced, use --outcome classes. For a number of "
            f"events, use --outcome count."
        )

    low, median, high = np.nanquantile(targets.to_numpy(float), [0.25, 0.5, 0.75], axis=0)
    skew = targets.skew()
    judged = (distinct > 2) & (targets.count() >= FEWEST_ROWS)
    counts = judged & whole & (targets.min() >= 0) & (skew > SKEWED_COUNT)
    skewed = judged & ~counts & (skew.abs() > SKEWED)
    far = ((targets - median).abs().max() > OUTLYING * (high - low)) & (high > low)
    for kind, which, remedy in (
        ("a skewed count", counts, "--outcome count (in a table), "),
        ("skewed, or has outliers", skewed | (judged & ~counts & far), ""),
    ):
        if which.any():
            yield (
                f"{_subject(targets.columns[which])} {kind}. On such a scale, effects that add up "
                f"on another seem to interact, and the p of a rare variant or flag is too small. "
                f"Try {remedy}its logarithm (--transform log) or its normal scores "
                f"(--transform rank)."
            )


def tie_notices(transformed: pd.DataFrame) -> Iterator[str]:
    """No change of scale can part equal values."""
    at_median = transformed.eq(transformed.median()).sum() / transformed.count()
    judged = (_distinct(transformed) > 2) & (transformed.count() >= FEWEST_ROWS)
    if (tied := judged & (at_median > 0.5)).any():
        yield (
            f"{_subject(transformed.columns[tied])} mostly ties at one value, such as zeros, which "
            f"no transform can spread out. The p of a rare variant or flag is then too small. "
            f"Analyse whether it differs from that value (--outcome binary), or raise --min-maf."
        )


def _distinct(targets: pd.DataFrame) -> np.ndarray:
    ordered = np.sort(targets.to_numpy(float), axis=0)
    return 1 + (np.diff(ordered, axis=0) > 0).sum(axis=0)


def _subject(names: pd.Index) -> str:
    if len(names) == 1:
        return f"The target {names[0]!r} is"
    return f"Each of the targets {examples(names)} is"
