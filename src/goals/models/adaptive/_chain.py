"""The sampler at work on some rows: their columns, weights and cross-products."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, solve_triangular

from goals.mixed_model._dependence import Dependence, Whitener, row_blocks
from goals.mixed_model._precision import squared_lengths
from goals.mixed_model.families._family import Family
from goals.models.adaptive._proposals import Residuals
from goals.models.adaptive._sampler import FLAT, CrossProducts, Sampler
from goals.models.adaptive._shapes import Evaluated
from goals.models.adaptive._terms import Term
from goals.utils._types import Array

BLOCK_ROWS = 10_000  # so that a long table's columns never exist all at once
HELD_OUT_ROWS = 3000  # enough to weigh two models
LONGEST_STEP = 2.5  # of the linear predictor between two sets of weights, against overshooting
SAME_DEPENDENCE = 0.07  # in a correlation; GLS loses almost nothing by such an error
SAME_LOG_REACH = 0.4
MOST_LEVERAGE = 0.99
MOST_FREE_LINES = 30  # in the REML fit of clusters and time; the other terms keep their fit there


class Chain:
    """`outcome` is at the linear predictor whose weights are in use."""

    data: CrossProducts

    def __init__(
        self,
        sampler: Sampler,
        terms: list[Term],
        X: Array,
        fixed: Array,
        outcome: Family,
        dependence: Dependence,
    ) -> None:
        self.sampler = sampler
        self.terms = terms
        self.X = X
        self.at = Evaluated(X)
        self.fixed = fixed
        self.outcome = outcome
        self.dependence = dependence
        # Only a chain of few rows keeps its columns, and only such a chain can be given more terms.
        self._columns = (
            self._columns_of(slice(None)) if len(X) <= BLOCK_ROWS or dependence else None
        )
        self._weigh()

    def add(self, terms: Iterable[Term]) -> None:
        assert self._columns is not None
        blocks = []
        for term in terms:
            blocks.append(term.columns(self.at))
            self.terms.append(term)
            self.sampler.add(term.kind, blocks[-1].shape[1])
        if not blocks:
            return
        new = np.hstack(blocks)
        self._columns = np.hstack([self._columns, new])
        weighted = self.noise.solve(new)
        cross = self._columns.T @ weighted
        old = self.data
        gram = np.block([[old.gram, cross[: len(old.gram)]], [cross.T]])
        moments = np.append(old.moments, self.outcome.working_response @ weighted)
        self.data = CrossProducts(gram, moments, old.total, old.rows)
        self.now = self.sampler.conditional(self.data)

    def sweep(self, times: int = 1) -> Array:
        """Gives the share of these sweeps in which each term was in the model."""
        included = np.zeros(len(self.terms))
        for _ in range(times):
            self.sampler.sweep(self.data, self.now)
            self.now = self.sampler.conditional(self.data)
            included += self.sampler.variances[1:] > 0
        return included / times

    @property
    def mean(self) -> Array:
        """The coefficients, given the present variances."""
        return self.now.mean(len(self.data.gram))

    def draws(self, count: int) -> Array:
        """Of the coefficients, given the present variances."""
        now = self.now
        errors = self.sampler.rng.standard_normal((len(now.active), count))
        white = now.white_moments[:, None] + np.sqrt(self.sampler.noise) * errors
        return now.coefficients(white, len(self.data.gram))

    def held_out(self) -> Array:
        """Whitened leave-one-out residuals, at the present variances. A long table gives some."""
        rows = slice(None, None, 1 if self.dependence else -(-len(self.X) // HELD_OUT_ROWS))
        columns = self._columns_of(rows) if self._columns is None else self._columns[rows]
        both = np.column_stack([columns[:, self.now.active], self.outcome.working_response[rows]])
        white = Whitener(self.dependence, self.outcome.weights[rows]).apply(both)
        half = solve_triangular(self.now.lower, white[:, :-1].T, lower=True, check_finite=False)
        leverage = np.minimum(squared_lengths(half), MOST_LEVERAGE)
        return (white[:, -1] - self.now.white_moments @ half) / (1 - leverage)

    def predictor(self, coefficients: Array) -> Array:
        if self._columns is not None:
            return self._columns @ coefficients
        return np.concatenate([self._columns_of(rows) @ coefficients for rows in self._blocks()])

    def reweigh(self) -> None:
        """Follow the present fit: by a step of IRLS, and by REML for the noise that rows share."""
        outcome = self.outcome
        if outcome.is_linear and not self.dependence:
            return
        fitted = self.predictor(self.mean)
        change = np.clip(fitted - outcome.latent, -LONGEST_STEP, LONGEST_STEP)
        outcome = outcome.at(outcome.latent + change)
        self.outcome = outcome = outcome.with_spread(self._used_dof())
        if before := self.dependence:
            free = np.hstack([self.fixed, self.X[:, : min(MOST_FREE_LINES, len(self.X) // 10)]])
            self.dependence = self.dependence.fitted(
                outcome.working_response - fitted,
                free,
                np.full(free.shape[1], 100 / FLAT),
                outcome.weights,
                not outcome.is_linear,
            )
            if outcome.is_linear and _is_near(before, self.dependence):
                self.dependence = before
                return
        self._weigh()

    def residuals(self) -> Residuals:
        assert self._columns is not None
        now = self.now
        active = self._columns.take(now.active, axis=1)
        prior_sd = np.sqrt(np.repeat(self.sampler.variances, self.sampler.widths)[now.active])

        def explained(M: Array) -> Array:
            return solve_triangular(now.lower, active.T @ self.noise.solve(M), lower=True)

        def whiten(M: Array) -> Array:
            slopes = solve_triangular(now.lower, explained(M), "T", lower=True)
            return np.vstack([self.noise.apply(M - active @ slopes), slopes / prior_sd[:, None]])

        def information(M: Array) -> Array:
            return squared_lengths(self.noise.apply(M)) - squared_lengths(explained(M))

        unexplained = self.outcome.working_response - self.predictor(self.mean)
        values = self.noise.solve(unexplained[:, None])[:, 0] / np.sqrt(self.sampler.noise)
        shared = 1 + self.dependence.cluster + self.dependence.serial
        return Residuals(values, self.outcome.weights / shared, whiten, information)

    def _used_dof(self) -> float:
        now = self.now
        variances = np.repeat(self.sampler.variances, self.sampler.widths)[now.active]
        root = lapack.dtrtri(now.lower, lower=1)[0]
        return float(np.sum(1 - squared_lengths(root) / variances))

    def _weigh(self) -> None:
        weights = self.outcome.weights
        self.noise = Whitener(self.dependence, weights)
        y = self.outcome.working_response
        gram = np.zeros((sum(self.sampler.widths) + 1,) * 2)
        for rows in self._blocks() if self._columns is None else [slice(None)]:
            columns = self._columns_of(rows) if self._columns is None else self._columns
            white = Whitener(self.dependence, weights[rows]).apply(
                np.column_stack([columns, y[rows]])
            )
            gram += white.T @ white
        self.data = CrossProducts(gram[:-1, :-1].copy(), gram[-1, :-1], gram[-1, -1], len(y))
        self.now = self.sampler.conditional(self.data)

    def _blocks(self) -> list[slice]:
        return row_blocks(len(self.X), BLOCK_ROWS)

    def _columns_of(self, rows: Array | slice) -> Array:
        at = Evaluated(self.X[rows])
        return np.hstack([self.fixed[rows], *(term.columns(at) for term in self.terms)])


@dataclass(frozen=True)
class Member:
    """One fitted model of the average. `coefficients` has the posterior mean and then the draws."""

    chain: Chain
    coefficients: Array
    noise: float
    held_out: Array

    @property
    def fitted(self) -> Array:
        return self.chain.predictor(self.coefficients[:, 0])


def _is_near(first: Dependence, second: Dependence) -> bool:
    """Then it is not worth making the cross-products again."""

    def shares(dependence: Dependence) -> list[float]:
        total = 1 + dependence.cluster + dependence.serial
        reach = np.log(dependence.reach) * SAME_DEPENDENCE / SAME_LOG_REACH
        return [dependence.cluster / total, dependence.serial / total, reach]

    return bool(np.abs(np.subtract(shares(first), shares(second))).max() < SAME_DEPENDENCE)
