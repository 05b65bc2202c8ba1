"""A solver whose centres are not its training rows needs no change to any scorer."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import goals
from goals.models._encoding import Encoding
from goals.models._posterior import KernelModel, Posterior
from goals.models.kernels._basis import Geometry
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.utils._columns import ArrayColumns

THETA, NOISE = 0.2, 0.3


def k(a, b):
    return np.exp(-THETA * cdist(a, b, "sqeuclidean"))


class InducingPoints(KernelModel):
    def __init__(self, X, y, C):
        self.X, self.C = X, C
        self.precision = k(C, C) + k(C, X) @ k(X, C) / NOISE
        self.learnt = np.linalg.inv(k(C, C)) - np.linalg.inv(self.precision)
        centres = Scaled(ArrayColumns(C), np.zeros(3), np.ones(3))
        base = cdist(C, C, "sqeuclidean")
        self.posterior = Posterior(
            geometry=Geometry(Encoding.of(C), centres, X.std(axis=0), Kernel("rbf", THETA), base),
            alpha=self.solve(y),
            tau=1.0,
            training=centres.like(ArrayColumns(X)),
            residual=y,
            covariates=np.empty((len(y), 0)),
        )
        self.posterior.whiten = lambda M: np.linalg.cholesky(self.learnt).T @ M
        self.posterior.solve = self.solve

    def solve(self, y):
        return np.linalg.solve(self.precision, k(self.C, self.X) @ y / NOISE)

    def _fitted_posterior(self):
        return self.posterior

    def _labelled_rows(self, X):
        return self.posterior.training, pd.RangeIndex(len(self.X))

    def mean(self, Z):
        return k(Z, self.C) @ self.posterior.alpha


def test_scores_uncertainty_thresholds_and_shapley_values(rng):
    X = rng.standard_normal((80, 3))
    model = InducingPoints(X, 2 * X[:, 0] + 0.3 * rng.standard_normal(80), X[:12])
    result = goals.explain(model, uncertainty=True)
    for j, step in enumerate(np.eye(3)):
        np.testing.assert_allclose(result.local[j], model.mean(X + step) - model.mean(X), atol=1e-9)
        both, weights = np.vstack([X + step, X]), np.repeat([1, -1], 80) / 80
        covariance = k(both, both) - k(both, model.C) @ model.learnt @ k(model.C, both)
        assert result.table.loc[j, "sd"] == pytest.approx(np.sqrt(weights @ covariance @ weights))
    assert (result.table["rms"] > result.thresholds(permutations=19)["rms"])[0]
    sums = goals.shapley(model).local.sum(axis=1)
    np.testing.assert_allclose(sums, model.mean(X) - model.mean(np.zeros((1, 3))), atol=1e-9)
