"""Average over terms: a spike-and-slab prior on each term's variance (George and McCulloch 1993).

The coefficients are integrated out, so that a term can give way to one that explains the same.
Gibbs sampling then needs only the cross-products of the columns, and a sweep costs nothing per row.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from goals.utils._types import Array

FLAT = 1e6  # the prior variance of the fixed effects, over the noise's
LEAST_NOISE = 1e-5  # of y's variance. With less, the factorisation would lose its precision.
# A term's variance is 0, or one of these shares of y's. The least is lower where the rows can tell.
LEAST_SHARE = 2e-3
GREATEST_SHARE = 2.0
SHARES = 9
# Redrawing the variance of a wide term that is in the model is most of a sweep's cost, and changes
# little. So such a term is visited in only this share of the sweeps.
WIDE = 16
WIDE_VISITS = 0.35


@dataclass(frozen=True)
class CrossProducts:
    """Of the whitened columns Φ and y: ΦᵀΦ, Φᵀy and yᵀy."""

    gram: Array
    moments: Array
    total: float
    rows: int


@dataclass(frozen=True)
class Conditional:
    """The coefficients' posterior at given variances. `lower` factorises its precision times σ²."""

    active: Array
    lower: Array
    white_moments: Array

    def mean(self, width: int) -> Array:
        return self.coefficients(self.white_moments[:, None], width)[:, 0]

    def coefficients(self, white: Array, width: int) -> Array:
        full = np.zeros((width, white.shape[1]))
        full[self.active] = solve_triangular(self.lower, white, "T", lower=True, check_finite=False)
        return full


class Sampler:
    """Block 0 holds the fixed effects. `variances` are the blocks' priors, over the noise's.

    `log_choices` has, for each kind, ln of the prior odds against its first term.
    `spread` is the variance of y, or of a linear predictor under a link, whose noise is `known`.
    """

    def __init__(
        self, log_choices: dict[str, float], spread: float, known: bool, rng: np.random.Generator
    ) -> None:
        self.log_choices = log_choices
        self.spread = spread
        self.known = known
        self.rng = rng
        self.noise = 1.0 if known else spread
        self.kinds = [""]
        self.widths: list[int] = []
        self.variances = np.array([FLAT])

    def add(self, kind: str, width: int) -> None:
        self.kinds.append(kind)
        self.widths.append(width)
        self.variances = np.append(self.variances, 0)

    def keep(self, blocks: Array) -> None:
        self.kinds = [self.kinds[i] for i in blocks]
        self.widths = [self.widths[i] for i in blocks]
        self.variances = self.variances[blocks]

    def conditional(self, data: CrossProducts) -> Conditional:
        by_column = np.repeat(self.variances, self.widths)
        active = np.flatnonzero(by_column)
        precision = data.gram.take(active, axis=0).take(active, axis=1).T
        precision[np.diag_indices(len(active))] += 1 / by_column[active]
        lower = cholesky(precision, lower=True, overwrite_a=True, check_finite=False)
        white = solve_triangular(lower, data.moments[active], lower=True, check_finite=False)
        return Conditional(active, lower, white)

    def sweep(self, data: CrossProducts, now: Conditional) -> None:
        """Draw the noise's variance, and then each term's given the others'."""
        if not self.known:
            unexplained = data.total - now.white_moments @ now.white_moments
            drawn = unexplained / self.rng.chisquare(max(data.rows - self.widths[0], 1))
            self.noise = max(float(drawn), LEAST_NOISE * self.spread)
        least = min(LEAST_SHARE, 1 / data.rows)
        grid = np.geomspace(least, GREATEST_SHARE, SHARES) * self.spread / self.noise
        counts = Counter(kind for kind, v in zip(self.kinds, self.variances, strict=True) if v)
        noise = self.rng.gumbel(size=(len(self.kinds), SHARES + 1))
        blocks = self._visits()
        starts = np.cumsum([0, *self.widths])
        visited = [column for i in blocks for column in range(starts[i], starts[i + 1])]
        residual = _Residual(data, now, np.array(visited, dtype=int))

        columns = slice(0, 0)
        for block in blocks:
            kind = self.kinds[block]
            columns = slice(columns.stop, columns.stop + self.widths[block])
            before = self.variances[block]
            counts[kind] -= before > 0

            # The block's information and scores, with its own variance taken back out.
            values, vectors = residual.spectrum(columns)
            freed = np.maximum(1 - before * values, 1e-12)
            scores = residual.scores[columns] @ vectors / freed
            inflation = 1 + np.outer(grid, values / freed)
            log_factors = (
                np.outer(grid, scores**2) / inflation / self.noise - np.log(inflation)
            ).sum(axis=1) / 2

            # The odds of a term grow with those of its kind that are in (Scott and Berger 2010).
            log_odds = np.log((counts[kind] + 1) / SHARES) - self.log_choices[kind]
            choice = int((np.append(0, log_factors + log_odds) + noise[block]).argmax())
            after = grid[choice - 1] if choice else 0.0
            counts[kind] += after > 0
            if after != before:
                change = after - before
                residual.update(columns, vectors, change / np.maximum(1 + change * values, 1e-12))
                self.variances[block] = after

    def _visits(self) -> Array:
        """The blocks of one sweep. A change costs time for each later column, and narrow terms
        change most often, so they come last."""
        widths = np.array(self.widths)
        skipped = (self.rng.random(len(widths)) > WIDE_VISITS) & (self.variances > 0)
        skipped &= widths >= WIDE
        blocks = np.flatnonzero(~skipped[1:]) + 1
        return blocks[np.argsort(-widths[blocks], kind="stable")]


class _Residual:
    """ΦᵀPΦ and ΦᵀPy of the `visited` columns, as a sweep changes P.

    The former is kept as ΦᵀΦ less a sum of outer products.
    """

    def __init__(self, data: CrossProducts, now: Conditional, visited: Array) -> None:
        self.gram = data.gram
        self.visited = visited
        with_active = data.gram.take(visited, axis=0).take(now.active, axis=1).T
        explained = solve_triangular(
            now.lower, with_active, lower=True, overwrite_b=True, check_finite=False
        )
        self.scores = data.moments[visited] - now.white_moments @ explained
        # Each column is updated at most once in a sweep.
        self.used = len(explained)
        self.factors = np.empty((len(visited), self.used + len(visited)))
        self.factors[:, : self.used] = explained.T
        self.weights = np.ones(self.factors.shape[1])

    def spectrum(self, columns: slice) -> tuple[Array, Array]:
        factors = self.factors[columns, : self.used]
        block = self._gram_of(columns, columns) - factors * self.weights[: self.used] @ factors.T
        values, vectors = np.linalg.eigh(block) if len(block) > 1 else (block[0], np.ones((1, 1)))
        return np.maximum(values, 0), vectors

    def update(self, columns: slice, vectors: Array, weights: Array) -> None:
        """By Woodbury's identity. A sweep goes in order, so only later columns need it."""
        later = slice(columns.stop, None)
        weighted = vectors.T @ (self.factors[columns, : self.used] * self.weights[: self.used])
        cross = self._gram_of(columns, later).T @ vectors
        cross -= self.factors[later, : self.used] @ weighted.T
        self.scores[later] -= cross @ (weights * (self.scores[columns] @ vectors))
        new = slice(self.used, self.used + len(weights))
        self.factors[later, new] = cross
        self.weights[new] = weights
        self.used = new.stop

    def _gram_of(self, block: slice, others: slice) -> Array:
        first = self.visited[block.start]  # a block's columns are neighbours in Φ
        return self.gram[first : first + block.stop - block.start].take(
            self.visited[others], axis=1
        )
