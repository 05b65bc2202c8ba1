"""Choose a solver, learn the weights if they are to be learnt, and evaluate what was fitted."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from goals.mixed_model._packed import Packed
from goals.models._encoding import Encoding
from goals.models._feature_weights import learn_weights, learnt_basis, screened
from goals.models._posterior import Posterior, Weighting
from goals.models._task import Task, some_rows
from goals.models.adaptive._fit import AdaptivePosterior
from goals.models.adaptive._shapes import Evaluated
from goals.models.kernels._scaled import Scaled
from goals.models.solvers._exact import fit_exactly
from goals.models.solvers._iterative import fit_iteratively
from goals.models.solvers._nystrom import BLOCK_ROWS, fit_nystrom
from goals.utils._columns import ArrayColumns
from goals.utils._types import Array

MOST_NYSTROM_COLUMNS = 200  # beyond it, even thousands of inducing points miss the quadratic terms
LEARNING_ROWS = 5000  # learning factorises an N × N matrix dozens of times
MOST_IN_ADDEND = 100  # features whose quadratic terms the inducing points can span
LEAST_PIP_IN_ADDEND = 0.02  # less likely features would only blur the others' surface


@dataclass(frozen=True)
class Solved:
    posterior: Posterior
    theta: float
    converged: bool = True


def solve(task: Task, exact: bool) -> Solved:
    posterior = _fit(task, exact)
    if task.weights is not None:
        posterior.weighting = Weighting(task.weights)
    return Solved(posterior, posterior.geometry.kernel.theta)


def learn_and_solve(task: Task, exact: bool, standardize: bool) -> Solved:
    """The task is standardised. `standardize` says in which units to report the weights."""
    drawn = some_rows(len(task.residual), len(task.residual))
    rows = np.sort(task.family.most_informative_first(drawn)[:LEARNING_ROWS])
    part = task if exact else task.on_rows(rows)
    part = replace(part, basis=(plain := part.exact_basis()))
    packed = None if exact or _suits_nystrom(task) else Packed(task.source)
    learnt, total = learn_weights(part, None if packed is None else screened(task, packed))
    weights = total / total.mean()
    if exact:
        posterior: Posterior = fit_exactly(replace(task, basis=learnt_basis(plain, learnt, total)))
    elif packed is None:
        posterior = fit_nystrom(replace(task, weights=weights, theta=total.mean()))
    else:
        curved = np.where(learnt.inclusion > LEAST_PIP_IN_ADDEND, total, 0)
        posterior = _linear_and_curved(task, packed, curved)
        task = replace(task, source=packed)
    if not standardize:
        weights = weights / plain.features.scale[task.encoding.starts[:-1]] ** 2
    unweighted = partial(_fit, part if exact else task, exact)
    posterior.weighting = Weighting(weights, learnt.inclusion, learnt.sets, unweighted)
    return Solved(posterior, total.mean(), learnt.converged)


def function_at(posterior: Posterior, rows: Scaled) -> Array:
    """The posterior mean of f, without the fixed effects."""
    if isinstance(posterior, AdaptivePosterior):
        X = rows.take(slice(None))
        return np.concatenate(
            [
                posterior.function(Evaluated(part))[:, 0]
                for part in np.array_split(X, -(-len(X) // BLOCK_ROWS))
            ]
        )
    geometry = posterior.geometry
    alpha = posterior.alpha
    centres = geometry.features
    kernel = geometry.kernel
    if rows is centres and geometry.base.size:
        return geometry.K @ alpha
    if kernel.name == "linear":
        spans = max(rows, centres, key=lambda part: part.shape[0]).spans()
        f: Any = kernel.theta * sum(
            rows.take(span) @ (alpha @ centres.take(span)) for span in spans
        )
    elif posterior.approximation is None:
        f = kernel(kernel.base(rows, centres)) @ alpha
    else:
        blocks = np.array_split(np.arange(rows.shape[0]), -(-rows.shape[0] // BLOCK_ROWS))
        f = np.concatenate([kernel.between(rows.of_rows(part), centres) @ alpha for part in blocks])
    return (
        f
        if posterior.addend is None
        else f + function_at(posterior.addend[1], addend_rows(posterior, rows))
    )


def addend_rows(posterior: Posterior, rows: Scaled) -> Scaled:
    """These rows, as the posterior's addend sees them."""
    assert posterior.addend
    features, addend = posterior.addend
    if rows is posterior.training:
        return addend.training
    columns = np.concatenate([posterior.geometry.encoding.columns_of(j) for j in features])
    return addend.training.like(ArrayColumns(rows.source.take(columns)))


def _fit(task: Task, exact: bool) -> Posterior:
    if exact:
        return fit_exactly(task)
    if _suits_nystrom(task):
        return fit_nystrom(task)
    if not task.family.serves_genomes:
        raise task.family.refusal(f"The approximate solver beyond {MOST_NYSTROM_COLUMNS} columns")
    return fit_iteratively(task)


def _suits_nystrom(task: Task) -> bool:
    return task.source.shape[1] <= MOST_NYSTROM_COLUMNS


def _linear_and_curved(task: Task, packed: Packed, weights: Array) -> Posterior:
    """An RBF on the few weighted features, and then a linear background for what it leaves."""
    best = np.argsort(-weights, kind="stable")[:MOST_IN_ADDEND]
    source = task.source
    task = replace(task, source=packed)
    if not len(features := np.sort(best[weights[best] > 0])):
        return fit_iteratively(task)
    whole = task.encoding
    levels = {i: whole.levels[j] for i, j in enumerate(features.tolist()) if j in whole.levels}
    values = source.take(np.concatenate([whole.columns_of(j) for j in features]))
    few = replace(
        task, source=ArrayColumns(values), encoding=Encoding(whole.names[features], levels)
    )
    curved = fit_nystrom(replace(few, weights=weights[features], theta=1.0))
    f = function_at(curved, curved.training)
    # As one more covariate, f keeps its shape, and its size is fitted along with the background.
    beside = f - task.fixed @ (task.fixed.T @ f)
    if (length := np.linalg.norm(beside)) < 1e-9:
        return fit_iteratively(task)
    column = beside / length
    covariates = np.column_stack([task.covariates, column])
    along = column @ task.residual
    posterior = fit_iteratively(
        replace(task, covariates=covariates, residual=task.residual - along * column)
    )
    assert posterior.fixed is not None
    fixed = posterior.fixed + along * column * task.family.is_linear
    size = column @ fixed / length
    curved.alpha = size * curved.alpha
    posterior.fixed = fixed - size * f
    posterior.addend = (features, curved)
    posterior.covariates = task.covariates
    posterior.residual = task.residual
    return posterior
