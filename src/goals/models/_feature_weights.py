"""Feature weights: those that a user gives, and those that are learnt."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from goals.mixed_model._packed import Packed
from goals.models._task import Task
from goals.models.kernels._basis import Basis, weighted
from goals.models.kernels._kernel import Kernel
from goals.models.kernels._scaled import Scaled
from goals.models.learning._features import Features
from goals.models.learning._learn import Learnt, learn
from goals.models.learning._objective import Problem
from goals.models.learning._outliers import Winsorized, inverse_normal_if_heavy_tailed
from goals.models.learning._pair_scan import MOST_COLUMNS
from goals.models.learning._screen import shortlist
from goals.utils._columns import Columns, Subset
from goals.utils._errors import InputError, suggestion
from goals.utils._types import Array


def given_weights(weights: Any, names: pd.Index) -> Array:
    """From a sequence in X's order, or a mapping by name in which the others get 1."""
    if isinstance(weights, str):
        raise InputError(f'feature_weights={weights!r} is not "equal", "learn" or numbers.')
    by_name = isinstance(weights, pd.Series) and not isinstance(weights.index, pd.RangeIndex)
    if by_name or isinstance(weights, Mapping):
        named = pd.Series(weights)
        if named.index.has_duplicates:
            twice = named.index[named.index.duplicated()][0]
            raise InputError(f"feature_weights lists {twice!r} more than once.")
        for unknown in named.index.difference(names, sort=False):
            hint = suggestion(unknown, names)
            raise InputError(f"feature_weights: there is no feature {unknown!r}. {hint}")
        weights = named.reindex(names, fill_value=1)
    try:
        values = np.array(weights, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"feature_weights must be numbers: {error}") from error
    if values.shape != (len(names),):
        raise InputError(
            f"feature_weights must hold a number for each of the {len(names):,} features, but has "
            f"shape {values.shape}."
        )
    for place in np.flatnonzero(~np.isfinite(values) | (values < 0)):
        raise InputError(
            f"feature_weights: {names[place]!r} has {values[place]}, but a weight must be finite "
            f"and at least 0."
        )
    if not values.any():
        raise InputError("feature_weights are all 0, which leaves no feature to fit.")
    return values


def screened(task: Task, packed: Packed) -> Array | None:
    """The features to learn among, if they are too many to pass over in every round."""
    if task.source.shape[1] <= MOST_COLUMNS or not task.residual.any():
        return None
    X: Columns = Scaled(packed, packed.centre, packed.spread)
    if packed.low.min() < 0 or packed.high.max() > 2:  # not dosages, so there may be outliers
        X = Winsorized(Scaled(task.source, packed.centre, packed.spread))
    features = Features(X, task.encoding.starts)
    return shortlist(features, inverse_normal_if_heavy_tailed(task.residual / task.residual.std()))


def learn_weights(task: Task, listed: Array | None = None) -> tuple[Learnt, Array]:
    """What was learnt, and each feature's whole weight in the RBF kernel of standardised features.

    The task has its basis: standardised, and with equal weights.
    """
    plain = task.exact_basis()
    residual = task.residual
    if not residual.any():
        raise InputError("y is constant, so there is nothing to learn weights from.")
    winsorized = Winsorized(plain.features)
    theta = plain.kernel.theta
    starts = plain.encoding.starts
    continuous = task.family.is_linear  # a binary outcome is learnt as 0 and 1
    noise = task.noise if continuous else None
    fixed = np.column_stack([np.ones(len(residual)), task.covariates])
    y = residual / residual.std()
    features = Features(winsorized, starts)
    features = features if listed is None else features.only(listed)
    learnt = learn(Problem(features, theta * plain.base, theta, fixed, y, noise), continuous)
    learnt = learnt if listed is None else learnt.placed(listed, len(starts) - 1)
    learnt = replace(learnt, extra=learnt.extra * winsorized.stretch[starts[:-1]] ** 2)
    if not learnt.converged:
        warnings.warn(
            f"Learning the weights did not converge: it stopped after {len(learnt.objective)} "
            f"rounds, with {learnt.sets.max() + 1} signals. They are the best that it found.",
            stacklevel=4,
        )
    return learnt, learnt.background * theta + learnt.extra


def learnt_basis(plain: Basis, learnt: Learnt, total: Array) -> Basis:
    """Most features keep the background's weight, so their distances need no second pass."""
    encoding = plain.encoding
    columns = np.flatnonzero(np.repeat(learnt.extra, np.diff(encoding.starts)))
    few = Subset(weighted(plain.features, encoding, learnt.extra), columns)
    base = Kernel("rbf").base(few, few, progress=False)
    base += learnt.background * plain.kernel.theta * plain.base
    base /= total.mean()
    features = weighted(plain.features, encoding, total / total.mean())
    return Basis(encoding, features, plain.spread, Kernel("rbf", total.mean()), base)
