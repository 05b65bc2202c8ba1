"""The few columns that stand for a table's feature, or for a pair, in a test."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from goals.utils._types import Array

CLIP = 1.8  # normal scores
RELATED = 4  # the z of a correlation
FENCE = 10  # interquartile ranges from the median
SKEWED = 0.97  # the correlation of a feature with its normal scores
RARE_LEVEL = 10  # samples, below which a level counts for less


@dataclass(frozen=True)
class SmoothBasis:
    """Centred, orthogonal columns, plainest first. A column of roughness k has an sd of about 1/k.

    Those of roughness 1 carry the average effect: a number's line, or all of a category's levels.
    `tails` let a model follow a steep curve to its ends. Too few samples decide them for a test.
    """

    columns: Array
    roughness: Array
    tails: Array

    @classmethod
    def of_number(cls, x: Array, most: int) -> "SmoothBasis":
        """A line, normal scores if it is skewed, two bounded bends, and waves along the ranks."""
        distinct = len(np.unique(x))
        low, median, high = np.quantile(x, [0.25, 0.5, 0.75])
        reach = FENCE * (high - low) if high > low and distinct > 3 else np.inf
        drawn = np.clip(x - median, -reach, reach)
        ranks = (rankdata(x) - 0.5) / len(x)
        bounded = np.clip(scores := ndtri(ranks), -CLIP, CLIP)
        waves = np.cos(np.pi * ranks * np.arange(4, most + 1)[:, None])
        skewed = np.corrcoef(drawn, scores)[0, 1] < SKEWED if distinct > 3 else False
        curve = [drawn, *[scores] * int(skewed), bounded**2, bounded**3, *waves]
        found = np.ones((len(x), 1))
        widths = []
        for columns in (curve, [x, scores, drawn**2, scores**3, scores**4]):
            for column in columns:
                rest = column - found @ (column @ found) / len(x)
                rest -= found @ (rest @ found) / len(x)
                if found.shape[1] < distinct and rest.std() > 1e-4 * column.std():
                    found = np.column_stack([found, rest / rest.std()])
            widths.append(found.shape[1])
        roughness = np.arange(1.0, widths[0])
        return cls(found[:, 1 : widths[0]] / roughness, roughness, found[:, widths[0] :] / 2)

    @classmethod
    def of_levels(cls, one_hot: Array) -> "SmoothBasis":
        """Any order of the levels gives a rotation of these, which no test can tell from them."""
        left, sizes, _ = np.linalg.svd(one_hot - one_hot.mean(axis=0), full_matrices=False)
        left = left[:, sizes > 1e-6]
        sizes = sizes[sizes > 1e-6]
        left *= np.where(one_hot[:, 0] @ left > 0, -1, 1)  # so that two levels point from the first
        columns = left * sizes * np.sqrt(len(left) / (sizes**2 + RARE_LEVEL))
        return cls(columns, np.ones(len(sizes)), left[:, :0])

    @property
    def plain(self) -> Array:
        return self.up_to(1)

    def up_to(self, roughness: float) -> Array:
        return self.columns[:, : np.count_nonzero(self.roughness <= roughness)]

    def times(self, other: "SmoothBasis", most: int) -> Array:
        """The plainest products: about `most`, with all that tie.

        Of related features, a product can pass for either one's curve, so those are taken out.
        """
        roughness = np.outer(self.roughness, other.roughness)
        limit = np.sort(roughness, axis=None)[:most].max(initial=0)
        first, second = np.nonzero(roughness <= limit)
        products = self.columns[:, first] * other.columns[:, second]
        products -= products.mean(axis=0)
        mine, theirs = (own.columns * own.roughness for own in (self, other))
        if np.abs(mine.T @ theirs).max(initial=0) < RELATED * np.sqrt(len(mine)):
            return products
        curves = np.hstack([mine, theirs, self.tails, other.tails])
        return products - curves @ np.linalg.lstsq(curves.T @ curves, curves.T @ products, 1e-10)[0]
