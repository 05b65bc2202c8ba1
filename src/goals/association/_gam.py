"""The null models of a table: a smooth curve for each feature, and a surface for some pairs.

Each term has a normal prior with a variance of its own, which is estimated again in every null
model. So a correlated feature takes over whatever it can of the one that is left out.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.linalg import lapack

from goals.association._smooth_basis import SmoothBasis
from goals.mixed_model._irls import Step, irls
from goals.mixed_model._likelihood import Likelihood
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import RidgePrecision
from goals.mixed_model._pvalues import chi2_mixture_logsf
from goals.utils._types import Array

Term = tuple[int, ...]  # one feature, or two
MOST_ROUNDS = 30
TOLERANCE = 0.15
# The least variance of a term's prior, as a multiple of its estimate's sampling variance.
LEAST_VARIANCE = 4
LEAST_FOR_LINES = 40


@dataclass(frozen=True)
class GamNull(NullModel):
    """`noise` is each sample's squared residual over the variance that the model expects of it."""

    precision: RidgePrecision
    noise: Array = field(kw_only=True)
    coefficients: Array = field(kw_only=True)

    def block_log_p(self, blocks: list[Array]) -> Array:
        """ln p for the sum of each block's squared scores.

        Its law is taken once with the model's variances and once with the squared residuals, and
        the larger p is kept. The first fails if the variance is uneven, and the second if few
        samples decide.
        """
        ends = np.cumsum([block.shape[1] for block in blocks])
        F = np.hstack(blocks)
        white = self.whiten(F)
        squares = self.scores(F) ** 2 / self.tau
        robust = white * np.sqrt(np.append(self.noise, np.ones(len(self.coefficients))))[:, None]
        Q = np.zeros(len(blocks))
        laws = np.zeros((2, len(blocks), max(np.diff(ends, prepend=0).max(), 1)))
        for i, own in enumerate(np.split(np.arange(ends[-1]), ends[:-1])):
            Q[i] = squares[own].sum()
            for law, columns in zip(laws, (white[:, own], robust[:, own]), strict=True):
                law[i, : len(own)] = np.linalg.eigvalsh(columns.T @ columns)
        return chi2_mixture_logsf(np.array([Q, Q]), laws).max(axis=0)


class Gam:
    """`y` has unit variance. A feature's line, first bend, waves and tails have a variance each."""

    def __init__(
        self,
        shapes: list[SmoothBasis],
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
        self.design = np.hstack(blocks)
        self.y = y
        self.covariates = covariates
        self._gram: tuple[Array, Array] | None = None
        everything = np.ones(len(self.owner), dtype=bool)
        self._leverage = np.zeros(len(y))
        start = outcome.starting_at_zero(y)
        penalty = np.where(self.owner, len(y) / 100, 1e-6)
        fit = self._fit(everything, penalty, start, np.zeros(len(penalty)))
        inverse = fit.precision
        self._shared_gram = self._gram
        for rows in np.array_split(np.arange(len(y)), -(-len(y) // 10_000)):
            part = self.design[rows]
            self._leverage[rows] = np.einsum("ij,ij->i", part @ inverse.covariance, part)
        self._leverage = np.minimum(self._leverage * inverse.weights, 0.9)
        self.full = replace(fit, noise=fit.noise / (1 - self._leverage))

    def without(self, terms: set[Term]) -> GamNull:
        kept = np.array([term not in terms for term in self.terms])[self.owner]

        if kept.all():
            return self.full
        full = self.full
        self._gram = self._shared_gram
        return self._fit(kept, full.precision.penalty, full.likelihood, full.coefficients * kept)

    def _fit(self, kept: Array, penalty: Array, outcome: Likelihood, beta: Array) -> GamNull:
        """MacKay's (1992) updates of the variances, one with each step of IRLS."""
        B = self.design
        inside = np.ix_(kept, kept)
        covariance = np.zeros((len(kept), len(kept)))
        tau: Any = 1.0
        updated = penalty

        def regress(now: Likelihood) -> Step:
            nonlocal beta, penalty, updated, tau
            penalty = updated
            precision = self._weighted_gram(now.weights)[inside] + np.diag(penalty[kept])
            half = lapack.dpotri(lapack.dpotrf(precision, lower=1)[0], lower=1)[0]
            covariance[inside] = half + np.tril(half, -1).T
            step = covariance @ (now.residuals @ B - penalty * beta)
            moved = now.step_size(B @ step)
            beta = beta + step / max(moved, 1)
            latent = B @ beta
            used = np.bincount(self.owner, kept * (1 - penalty * np.diag(covariance)))
            rss = np.sum(now.at(latent).residuals ** 2)
            tau = now.dispersion(max(rss / max(len(B) - used.sum(), 1), 1e-8), 1.0)
            sizes = np.bincount(self.owner, beta**2) / tau + self._least / now.weights.sum()
            updated = np.where(kept & (self.owner > 0), ((used + 1) / sizes)[self.owner], penalty)
            return Step(
                latent, np.abs(np.log(updated / penalty)).max() < TOLERANCE and moved < 0.01
            )

        mode = irls(outcome.at(B @ beta), regress, lambda _, step: step.solution, MOST_ROUNDS)
        weights = mode.outcome.weights
        outcome = outcome.at(mode.step.latent)
        precision = RidgePrecision(B, weights, penalty, covariance)
        noise = outcome.residuals**2 / (tau * weights * (1 - self._leverage))
        return GamNull(
            precision,
            outcome.residuals,
            tau,
            self.covariates,
            outcome,
            noise=noise,
            coefficients=beta,
        )

    def _weighted_gram(self, weights: Array) -> Array:
        """It is the dearest step, and is made again only once the weights have moved."""
        if self._gram is None or np.abs(weights - self._gram[0]).sum() > 0.03 * weights.sum():
            gram = np.zeros((len(self.owner),) * 2)
            for rows in np.array_split(np.arange(len(weights)), -(-len(weights) // 10_000)):
                own = self.design[rows] * np.sqrt(weights[rows, None])
                gram += own.T @ own
            self._gram = weights, gram
        return self._gram[1]
