"""Slow, obvious versions of the formulas, which share no code with the package."""

import numpy as np
from sklearn.gaussian_process.kernels import RBF, DotProduct, Matern, RationalQuadratic

KERNELS = ["rbf", "linear", "laplacian", "cauchy", "matern32", "matern52"]


def kernel(name, theta):
    length = theta**-0.5
    return {
        "rbf": RBF(length / np.sqrt(2)),
        "linear": theta * DotProduct(0),
        "laplacian": Matern(length, nu=0.5),
        "cauchy": RationalQuadratic(length / np.sqrt(2), alpha=1),
        "matern32": Matern(length, nu=1.5),
        "matern52": Matern(length, nu=2.5),
    }[name]


def shifted(Z, columns, amount):
    moved = np.array(Z, dtype=float)
    moved[:, columns] += amount
    return moved


def local_scores(predict, Z, xi):
    xi = np.broadcast_to(xi, np.shape(Z))
    changed = [predict(shifted(Z, j, xi[:, j])) for j in range(xi.shape[1])]
    return np.column_stack(changed) - predict(np.array(Z, dtype=float))[:, None]


def condition(model, X, y, points, covariates=None):
    """The joint posterior of f at `points`, for a model that does not standardise."""
    k, centre = kernel(model.kernel, model.theta_), X.mean(axis=0)
    X, points = X - centre, points - centre
    A = k(X, X) + model.noise_ * np.eye(len(X))
    if covariates is not None:  # a very wide prior stands in for a flat one
        centred = covariates - covariates.mean(axis=0)
        A = A + 1e7 * centred @ centred.T
    cross = k(points, X)
    mean = cross @ np.linalg.solve(A, y - y.mean())
    return mean, model.tau_ * (k(points, points) - cross @ np.linalg.solve(A, cross.T))
