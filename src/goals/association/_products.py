"""Scores of the products between many columns and a few partners, by thin matrix products.

A product's variance is taken once from the model and once from the squared residuals (White 1980),
and the larger is kept. The first fails if the variance is uneven, and the second if few samples
decide.
"""

from dataclasses import dataclass

import numpy as np

from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import squared_lengths
from goals.mixed_model._pvalues import chi2_mixture_logsf, satterthwaite_logsf
from goals.utils._types import Array

WORTH_EXACT = np.log(0.3)  # a larger rough p is of no interest, so it is not refined
LEAST_VARIANCE = 1e-9  # of a product that is 0 in every row
LEAST_VARYING_SHARE = 0.01  # of a sum's variance, where a single carrier holds all of the sum


@dataclass(frozen=True)
class ProductScores:
    """Columns × partners."""

    scores: Array
    variances: Array

    @property
    def z(self) -> Array:
        return self.scores / np.sqrt(self.variances)

    def only(self, partners: slice) -> "ProductScores":
        return ProductScores(self.scores[:, partners], self.variances[:, partners])


class Products:
    """`noises` has two rows: each sample's variance by the model, and its squared residual."""

    def __init__(self, null: NullModel, partners: Array) -> None:
        residuals = null.residuals / (null.residuals.std() or 1)
        expected = null.family.relative_variances(len(residuals))
        self.partners = partners.astype(np.float32)
        self.residuals = residuals.astype(np.float32)
        self.noises = (null.inflation * np.array([expected, residuals**2])).astype(np.float32)
        self._inflation = null.inflation
        self._signal = self.partners * self.residuals[:, None]
        self._spreads = np.hstack([self.partners**2 * noise[:, None] for noise in self.noises])

    def of(self, x: Array) -> ProductScores:
        by_model, by_residuals = np.hsplit((x * x).T @ self._spreads, 2)
        variances = np.maximum(np.maximum(by_model, by_residuals), LEAST_VARIANCE)
        return ProductScores((x.T @ self._signal).astype(float), variances.astype(float))

    def paired(self, x: Array) -> Array:
        """z of each column with the partner in its place."""
        scores = np.einsum("ij,ij->j", x, self._signal, dtype=float)
        variances = (self.noises @ (x * self.partners) ** 2).max(axis=0)
        return scores / np.sqrt(np.maximum(variances, LEAST_VARIANCE))

    def flipped(self, x: Array, signs: Array) -> Array:
        """The scores, had the residuals these signs."""
        return (x * signs[:, None]).T @ self._signal * self._inflation**0.5

    def variance_component_log_p(self, x: Array, found: ProductScores, weights: Array) -> Array:
        """For each column's weighted sum of squared scores, as in SKAT (Wu et al. 2011)."""
        Q = (weights * found.scores**2).sum(axis=1)
        means = weights * found.variances
        log_p = satterthwaite_logsf(Q, means.sum(axis=1), 2 * (means**2).sum(axis=1))

        # Where that is small, take the weights of the χ² mixture under both kinds of variance.
        close = np.flatnonzero(log_p < WORTH_EXACT)
        mixtures = np.empty((2, len(close), self.partners.shape[1]))
        for mixture, noise in zip(mixtures, self.noises, strict=True):
            scaled_partners = self.partners * np.sqrt(noise)[:, None]
            for i, j in enumerate(close):
                terms = scaled_partners * x[:, j, None]
                root = np.sqrt(weights[j])
                mixture[i] = np.linalg.eigvalsh((terms.T @ terms) * np.outer(root, root))

        # Given the residuals' sizes, each sample's share of Q is known, and only the cross terms
        # vary. That matters where a few carriers hold most of it.
        robust = mixtures[1]
        partners_spread = np.hsplit(self._spreads, 2)[1] @ weights[close].T.astype(np.float32)
        shares = (x[:, close] ** 2 * partners_spread).astype(float)
        varying = 1 - squared_lengths(shares) / (robust**2).sum(axis=1)
        mean = robust.sum(axis=1)
        stretched = mean + (Q[close] - mean) / np.sqrt(np.maximum(varying, LEAST_VARYING_SHARE))
        log_p[close] = chi2_mixture_logsf(np.array([Q[close], stretched]), mixtures).max(axis=0)
        return log_p
