"""Scores of the products between many columns and a few partners, by thin matrix products.

A product's variance is taken once from the model and once from the squared residuals, and the
larger is kept. The first fails if the variance is uneven, and the second if few samples decide.
"""

import numpy as np

from goals.association._laws import mixture_tail, rough_tail
from goals.association._null import NullModel
from goals.ground._types import Array
from goals.models._likelihood import Bernoulli

WORTH_EXACT = np.log(0.3)  # the rough p below which a sum gets its exact law


class Products:
    def __init__(self, null: NullModel, partners: Array) -> None:
        residuals = null.residuals / (null.residuals.std() or 1)
        expected = np.ones(len(residuals))
        if isinstance(null.likelihood, Bernoulli):
            expected = null.likelihood.weights / null.likelihood.weights.mean()
        self.partners, self.residuals = partners.astype(np.float32), residuals.astype(np.float32)
        self.noises = (null.inflation * np.array([expected, residuals**2])).astype(np.float32)
        self._inflation = null.inflation
        self._signal = self.partners * self.residuals[:, None]
        self._spreads = np.hstack([self.partners**2 * own[:, None] for own in self.noises])

    def moments(self, x: Array) -> tuple[Array, Array]:
        """Columns × partners: the scores, and their variances."""
        variances = np.hsplit((x * x).T @ self._spreads, 2)
        return (x.T @ self._signal).astype(float), np.maximum(np.maximum(*variances), 1e-9).astype(
            float
        )

    def paired(self, x: Array) -> Array:
        """z of each column with the partner in its place."""
        variance = (self.noises @ (x * self.partners) ** 2).max(axis=0)
        return np.einsum("ij,ij->j", x, self._signal, dtype=float) / np.sqrt(
            np.maximum(variance, 1e-9)
        )

    def flipped(self, x: Array, signs: Array) -> Array:
        """The scores, had the residuals these signs."""
        return (x * signs[:, None]).T @ self._signal * self._inflation**0.5

    def sum_tail(self, x: Array, scores: Array, variances: Array, weights: Array) -> Array:
        """ln p of each column's weighted sum of squared scores.

        Under the residuals' own law each sample's share of the sum is known, and only the cross
        terms vary. That matters where a few carriers hold most of it.
        """
        Q, sizes = (weights * scores**2).sum(axis=1), weights * variances
        log_p = rough_tail(Q, sizes.sum(axis=1), 2 * (sizes**2).sum(axis=1))
        close = np.flatnonzero(log_p < WORTH_EXACT)
        laws = np.empty((2, len(close), self.partners.shape[1]))
        for law, noise in zip(laws, self.noises, strict=True):
            rooted = self.partners * np.sqrt(noise)[:, None]
            for i, j in enumerate(close):
                own, root = rooted * x[:, j, None], np.sqrt(weights[j])
                law[i] = np.linalg.eigvalsh((own.T @ own) * np.outer(root, root))
        shares = x[:, close] ** 2 * (
            np.hsplit(self._spreads, 2)[1] @ weights[close].T.astype(np.float32)
        )
        steady = np.einsum("ij,ij->j", shares, shares, dtype=float) / (laws[1] ** 2).sum(axis=1)
        mean = laws[1].sum(axis=1)
        stretched = mean + (Q[close] - mean) / np.sqrt(np.maximum(1 - steady, 0.01))
        log_p[close] = mixture_tail(np.array([Q[close], stretched]), laws).max(axis=0)
        return log_p
