"""Keep a few extreme rows from deciding the weights. Any feature can be bent to fit one row."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from goals.models.kernels._scaled import Scaled
from goals.utils._columns import Columns, Selection
from goals.utils._types import Array

HEAVY = 3.5  # kurtosis
FENCE = 4  # interquartile ranges from the median, which is 5.4 sds of a normal column


def rank_inverse_normal(y: Array) -> Array:
    """With unit variance. Ties share a score."""
    scores = ndtri((rankdata(y.round(12 - int(np.log10(np.ptp(y))))) - 0.5) / len(y))
    return (scores - scores.mean()) / scores.std()


def inverse_normal_if_heavy_tailed(y: Array) -> Array:
    """Normal scores, if the standardised y has heavy tails. They would blur one with two modes."""
    return rank_inverse_normal(y) if np.mean(y**4) > HEAVY else y


class Winsorized(Columns):
    """Standardised columns, with far values drawn in and the rest stretched to unit variance."""

    def __init__(self, source: Scaled) -> None:
        self.source = source
        self.shape = source.shape
        self.low, self.high = np.full((2, self.shape[1]), [[-np.inf], [np.inf]])
        self.centre = np.zeros(self.shape[1])
        self.stretch = np.ones(self.shape[1])
        for span in source.spans():
            x = source.source.take(span)
            least = x.min(axis=0)
            most = x.max(axis=0)
            # A rare allele or flag lies far from the other rows too, but is no outlier.
            free = np.flatnonzero((least < 0) | (most > 2))
            first, median, third = np.quantile(x[:, free], [0.25, 0.5, 0.75], axis=0)
            reach = np.where(third > first, FENCE * (third - first), np.inf)
            for i in np.flatnonzero(np.maximum(most[free] - median, median - least[free]) > reach):
                j = span.start + free[i]
                ends = median[i] + np.array([-1, 1]) * reach[i]
                self.low[j], self.high[j] = (ends - source.centre[j]) / source.scale[j]
                drawn = np.clip(x[:, free[i]], *ends) - source.centre[j]
                self.centre[j] = drawn.mean() / source.scale[j]
                self.stretch[j] = source.scale[j] / drawn.std()

    def take(self, columns: Selection) -> Array:
        block = self.source.take(columns)
        if np.isinf(self.high[columns]).all():
            return block
        block = np.clip(block, self.low[columns], self.high[columns])
        return (block - self.centre[columns]) * self.stretch[columns]
