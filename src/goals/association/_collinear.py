"""Sets of features that determine each other, or nearly, by their variance inflation (VIF)."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from goals.association._nuisance import Nuisance
from goals.association._table_model import TableModel
from goals.mixed_model._precision import project_out, squared_lengths
from goals.utils._types import Array

EXACT_VIF = 1000  # such as shares that sum to 1, even after rounding to two decimals
NEAR_VIF = 10  # the textbook limit
DETERMINED_VIF = 100  # the others then leave a tenth of a feature's sd
LINKED = 0.3  # the partial correlation from which two such features belong to one set
SPARE_ROWS = 10  # with fewer rows beyond the columns, chance alone makes them collinear


def collinear_sets(model: TableModel, features: int, least_vif: float) -> list[Array]:
    lines = [basis.plain for basis in model.bases[:features]]
    owner = np.repeat(np.arange(features), [line.shape[1] for line in lines])
    X = project_out(model.data.covariates, np.hstack(lines))
    spare = len(X) - X.shape[1] - model.data.covariates.shape[1]
    if spare < SPARE_ROWS or not X.size:
        return []
    X = X / np.sqrt(np.maximum(squared_lengths(X), 1e-6))
    precision = np.linalg.inv(X.T @ X + 1e-8 * np.eye(X.shape[1]))
    vif = np.diag(precision)
    inflated = vif * spare / len(X) > least_vif
    linked = (precision**2 > LINKED**2 * np.outer(vif, vif)) & np.outer(inflated, inflated)
    _, component = connected_components(linked | (owner[:, None] == owner), directed=False)
    sets = [np.unique(owner[component == number]) for number in np.unique(component[inflated])]
    return [members for members in sets if len(members) > 1]


def nearly_determined(nuisance: Nuisance, features: int) -> list[tuple[Array, Array]]:
    """Sets of nearly collinear features, each with the members of which almost nothing is left.

    A feature that is a curved function of others forms a set with those closest to it.
    """
    determined = [j for j in range(features) if is_determined(nuisance, j)]
    sets = collinear_sets(nuisance.model, features, NEAR_VIF)
    for j in determined:
        if not any(j in members for members in sets):
            members = with_closest(nuisance, j)
            sets.append(members[members < features])
    return [(members, members[np.isin(members, determined)]) for members in sets]


def is_determined(nuisance: Nuisance, variable: int) -> bool:
    line = nuisance.model.bases[variable].plain
    left = nuisance.residuals(np.array([variable]))[0][:, : line.shape[1]]
    return bool(DETERMINED_VIF * np.sum(left**2) < np.sum(line**2))


def with_closest(nuisance: Nuisance, variable: int) -> Array:
    return np.union1d([variable], nuisance.related_to(np.array([variable]))[:2])
