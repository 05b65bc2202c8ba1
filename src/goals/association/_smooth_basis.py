"""The few columns that stand for a table's feature, or for a pair, in a GAM and its tests."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from goals.utils._types import Array

CLIP = 1.8  # normal scores are bounded here for the bends, or 7% of the rows would decide them
RELATED = 4  # the z of a correlation, which unrelated features all but never reach
FENCE = 10  # interquartile ranges from the median, beyond which a value is drawn in
SKEWED = 0.97  # a feature that correlates less with its normal scores gets those as a column too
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
    def of(cls, values: Array, most: int) -> "SmoothBasis":
        """From a feature's one column, or from its one-hot columns."""
        return cls.of_levels(values) if values.shape[1] > 1 else cls.of_number(values[:, 0], most)

    @classmethod
    def of_number(cls, x: Array, most: int) -> "SmoothBasis":
        """A line, normal scores if it is skewed, two bounded bends, and cosines along the ranks."""
        distinct = len(np.unique(x))
        low, median, high = np.quantile(x, [0.25, 0.5, 0.75])
        reach = FENCE * (high - low) if high > low and distinct > 3 else np.inf
        line = np.clip(x - median, -reach, reach)
        ranks = (rankdata(x) - 0.5) / len(x)
        scores = ndtri(ranks)
        bounded = np.clip(scores, -CLIP, CLIP)
        cosines = np.cos(np.pi * ranks * np.arange(4, most + 1)[:, None])
        skewed = distinct > 3 and np.corrcoef(line, scores)[0, 1] < SKEWED

        curve = [line, *([scores] if skewed else []), bounded**2, bounded**3, *cosines]
        with_curve = _extended(np.ones((len(x), 1)), curve, distinct)
        with_tails = _extended(with_curve, [x, scores, line**2, scores**3, scores**4], distinct)
        roughness = np.arange(1.0, with_curve.shape[1])
        return cls(
            with_curve[:, 1:] / roughness, roughness, with_tails[:, with_curve.shape[1] :] / 2
        )

    @classmethod
    def of_levels(cls, one_hot: Array) -> "SmoothBasis":
        """Any order of the levels gives a rotation of these, which no test can tell from them."""
        left, lengths, _ = np.linalg.svd(one_hot - one_hot.mean(axis=0), full_matrices=False)
        left = left[:, lengths > 1e-6]
        lengths = lengths[lengths > 1e-6]
        left *= np.where(one_hot[:, 0] @ left > 0, -1, 1)  # so that two levels point from the first
        columns = left * lengths * np.sqrt(len(left) / (lengths**2 + RARE_LEVEL))
        return cls(columns, np.ones(len(lengths)), left[:, :0])

    @property
    def plain(self) -> Array:
        return self.up_to(1)

    @property
    def curve_parts(self) -> list[Array]:
        """The first bend, the rougher shapes and the tails, which each get a variance."""
        bend, rougher = np.hsplit(self.columns[:, self.plain.shape[1] :], [1])
        return [part for part in (2 * bend, rougher, self.tails) if part.size]

    def up_to(self, roughness: float) -> Array:
        return self.columns[:, : np.count_nonzero(self.roughness <= roughness)]

    def times(self, other: "SmoothBasis", most: int, factors: tuple[Array, Array]) -> Array:
        """The plainest products of the `factors`, which stand for the two bases' columns: about
        `most`, with all that tie.

        Of related features, a product can pass for either one's curve, so those are taken out.
        """
        roughness = np.outer(self.roughness, other.roughness)
        limit = np.sort(roughness, axis=None)[:most].max(initial=0)
        first, second = np.nonzero(roughness <= limit)
        products = factors[0][:, first] * factors[1][:, second]
        products -= products.mean(axis=0)
        mine = self.columns * self.roughness
        theirs = other.columns * other.roughness
        if np.abs(mine.T @ theirs).max(initial=0) < RELATED * np.sqrt(len(mine)):
            return products
        curves = np.hstack([mine, theirs, self.tails, other.tails])
        return products - curves @ np.linalg.lstsq(curves.T @ curves, curves.T @ products, 1e-10)[0]


def _extended(basis: Array, columns: list[Array], most: int) -> Array:
    """With what each column adds, by Gram–Schmidt twice over, at a mean square of 1."""
    for column in columns:
        rest = column - basis @ (column @ basis) / len(basis)
        rest -= basis @ (rest @ basis) / len(basis)
        if basis.shape[1] < most and rest.std() > 1e-4 * column.std():
            basis = np.column_stack([basis, rest / rest.std()])
    return basis
