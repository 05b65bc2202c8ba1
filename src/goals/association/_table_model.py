"""The null models of a table: a smooth curve for each feature, and a surface for some pairs.

Each term has a normal prior with a variance of its own, which is estimated again in every null
model. So a correlated feature takes over whatever it can of the one that is left out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from goals.association._laws import mixture_tail
from goals.association._null import NullModel
from goals.association._terms import Shapes
from goals.ground._types import Array
from goals.models._likelihood import Bernoulli, Likelihood

Term = tuple[int, ...]  # one feature, or two
MOST_ROUNDS, TOLERANCE = 30, 0.15
# The least variance of a term's prior, as a multiple of its estimate's sampling variance.
LEAST_VARIANCE, LEAST_FOR_LINES = 4, 40


@dataclass(frozen=True)
class RidgeInverse:
    """`covariance` is the inverse of BᵀWB + `penalty`, and 0 for the columns that are left out."""

    design: Array
    weights: Array
    penalty: Array
    covariance: Array

    def whiten(self, M: Array) -> Array:
        """A row for each sample, and then one for each coefficient's prior."""
        fitted = self.covariance @ (self.design.T @ (self.weights[:, None] * M))
        rest = np.sqrt(self.weights)[:, None] * (M - self.design @ fitted)
        return np.vstack([rest, np.sqrt(self.penalty)[:, None] * fitted])

    def solve(self, M: Array) -> Array:
        return np.sqrt(self.weights)[:, None] * self.whiten(M)[: len(M)]


@dataclass(frozen=True)
class TableNull(NullModel):
    """`noise` is each sample's squared residual over the variance that the model expects of it."""

    inverse: RidgeInverse
    noise: Array
    coefficients: Array

    def test(self, blocks: list[Array]) -> Array:
        """ln p for the sum of each block's squared scores.

        Its law is taken once with the model's variances and once with the squared residuals, and
        the larger p is kept. The first fails if the variance is uneven, and the second if few
        samples decide.
        """
        ends, F = np.cumsum([block.shape[1] for block in blocks]), np.hstack(blocks)
        white, squares = self.whiten(F), self.scores(F) ** 2 / self.tau
        robust = white * np.sqrt(np.append(self.noise, np.ones(len(self.coefficients))))[:, None]
        Q, laws = (
            np.zeros(len(blocks)),
            np.zeros((2, len(blocks), max(np.diff(ends, prepend=0).max(), 1))),
        )
        for i, own in enumerate(np.split(np.arange(ends[-1]), ends[:-1])):
            Q[i] = squares[own].sum()
            for law, columns in zip(laws, (white[:, own], robust[:, own]), strict=True):
                law[i, : len(own)] = np.linalg.eigvalsh(columns.T @ columns)
        return mixture_tail(np.array([Q, Q]), laws).max(axis=0)


class TableModel:
    """`y` has unit variance. A feature's line, first bend, waves and tails have a variance each."""

    def __init__(
        self,
        shapes: list[Shapes],
        pairs: dict[Term, Array],
        y: Array,
        covariates: Array,
        outcome: Likelihood,
    ) -> None:
        parts = [((j,), own.plain) for j, own in enumerate(shapes)]
        for j, own in enumerate(shapes):
            bend, waves = np.hsplit(own.columns[:, own.plain.shape[1] :], [1])
            parts += [((j,), 2 * bend), ((j,), waves), ((j,), own.tails)]
        self.terms: list[Term] = [(), *(term for term, _ in parts), *pairs]
        fixed = np.column_stack([np.ones(len(y)), covariates * np.sqrt(len(y))])
        blocks = [fixed, *(columns for _, columns in parts), *pairs.values()]
        self.owner = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        self._least = np.where(
            np.arange(self.owner[-1] + 1) <= len(shapes), LEAST_FOR_LINES, LEAST_VARIANCE
        )
        self.design, self.y, self.covariates = np.hstack(blocks), y, covariates
        self._gram: tuple[Array, Array] | None = None
        everything, self._leverage = np.ones(len(self.owner), dtype=bool), np.zeros(len(y))
        start = outcome.at(np.zeros(len(y))) if isinstance(outcome, Bernoulli) else outcome
        penalty = np.where(self.owner, len(y) / 100, 1e-6)
        fit = self._fit(everything, penalty, start, np.zeros(len(penalty)))
        inverse, self._shared_gram = fit.inverse, self._gram
        for rows in np.array_split(np.arange(len(y)), -(-len(y) // 10_000)):
            part = self.design[rows]
            self._leverage[rows] = np.einsum("ij,ij->i", part @ inverse.covariance, part)
        self._leverage = np.minimum(self._leverage * inverse.weights, 0.9)
        self.full = replace(fit, noise=fit.noise / (1 - self._leverage))

    def without(self, terms: set[Term]) -> TableNull:
        kept = np.array([term not in terms for term in self.terms])[self.owner]

        if kept.all():
            return self.full
        full, self._gram = self.full, self._shared_gram
        return self._fit(kept, full.inverse.penalty, full.likelihood, full.coefficients * kept)

    def _fit(self, kept: Array, penalty: Array, outcome: Likelihood, beta: Array) -> TableNull:
        """MacKay's updates of the variances, between Newton's steps if the outcome is binary."""
        B, owner, inside, samples = self.design, self.owner, np.ix_(kept, kept), len(self.y)
        weights, tau, covariance = np.ones(samples), 1.0, np.zeros((len(kept), len(kept)))
        latent = B @ beta
        for count in range(MOST_ROUNDS, 0, -1):
            residual = self.y - latent
            if isinstance(outcome, Bernoulli):
                outcome = outcome.at(latent)
                residual, weights = outcome.cases - outcome.chances, outcome.weights
            precision = self._weighted_gram(weights)[inside] + np.diag(penalty[kept])
            half = lapack.dpotri(lapack.dpotrf(precision, lower=1)[0], lower=1)[0]
            covariance[inside] = half + np.tril(half, -1).T
            step = covariance @ (residual @ B - penalty * beta)
            change = B @ step
            moved = (
                float(np.abs(change * np.sqrt(weights)).max())
                if isinstance(outcome, Bernoulli)
                else 0.0
            )
            length = min(1, 1 / max(moved, 1e-9))
            beta, latent = beta + length * step, latent + length * change
            used = np.bincount(owner, kept * (1 - penalty * np.diag(covariance)))
            if not isinstance(outcome, Bernoulli):
                tau = max(np.sum((self.y - latent) ** 2) / max(samples - used.sum(), 1), 1e-8)
            sizes = np.bincount(owner, beta**2) / tau + self._least / weights.sum()
            better = np.where(kept & (owner > 0), ((used + 1) / sizes)[owner], penalty)
            if count == 1 or (np.abs(np.log(better / penalty)).max() < TOLERANCE and moved < 0.01):
                break
            penalty = better
        residual = self.y - latent
        if isinstance(outcome, Bernoulli):
            outcome = outcome.at(latent)
            residual = outcome.cases - outcome.chances
        inverse = RidgeInverse(B, weights, penalty, covariance)
        noise = residual**2 / (tau * weights * (1 - self._leverage))
        return TableNull(inverse, residual, tau, self.covariates, outcome, noise, beta)

    def _weighted_gram(self, weights: Array) -> Array:
        """It is the dearest step, and is made again only once the weights have moved."""
        if self._gram is None or np.abs(weights - self._gram[0]).sum() > 0.03 * weights.sum():
            gram = np.zeros((len(self.owner),) * 2)
            for rows in np.array_split(np.arange(len(weights)), -(-len(weights) // 10_000)):
                own = self.design[rows] * np.sqrt(weights[rows, None])
                gram += own.T @ own
            self._gram = weights, gram
        return self._gram[1]
