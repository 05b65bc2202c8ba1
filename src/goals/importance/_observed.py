"""The rows that any model is explained at, with their y, as data for a table's tests."""

from typing import Any

import numpy as np
import pandas as pd

from goals.importance._plan import align
from goals.importance.scorers._outputs import class_position
from goals.importance.scorers._scorer import Scorer
from goals.mixed_model._dependence import Dependence
from goals.mixed_model.families._bernoulli import Bernoulli
from goals.mixed_model.families._gaussian import Gaussian
from goals.models._covariates import Covariates
from goals.models._data import Data
from goals.models._sampling import Sampling, dependence_of
from goals.models._settings import MOST_TABLE_COLUMNS, MOST_TABLE_FEATURES
from goals.utils._columns import ArrayColumns
from goals.utils._errors import InputError, examples
from goals.utils._types import Array, Settings


def can_be_tested(scorer: Scorer) -> bool:
    encoding = scorer.encoding
    return len(encoding.names) <= MOST_TABLE_FEATURES and encoding.starts[-1] <= MOST_TABLE_COLUMNS


def aligned_target(y: Any, samples: pd.Index) -> Array:
    values = np.squeeze(np.asarray(align(y, samples, "y")))
    if values.shape != (len(samples),):
        raise InputError(f"y must have one value for each row, but has shape {values.shape}.")
    if (gaps := pd.isna(values)).any():
        raise InputError(f"y, row {samples[gaps.argmax()]}: it is missing.")
    return values


def aligned_dependence(given: Settings, samples: pd.Index) -> Dependence:
    aligned = {name: align(values, samples, name) for name, values in given.items()}
    return dependence_of(len(samples), **aligned)


def feature_columns(scorer: Scorer) -> tuple[list[Array], dict[int, Array]]:
    """Each feature's column, or one for each level; and the gaps, which hold their mean."""
    blocks = []
    gaps = {}
    for j, x in enumerate(scorer.values(np.arange(len(scorer.encoding.names))).T):
        if j in scorer.encoding.levels:
            blocks.append(np.eye(len(scorer.encoding.levels[j]))[x.astype(int)])
            continue
        if (missing := ~np.isfinite(x)).any():
            gaps[j] = missing
            x = np.where(missing, 0 if missing.all() else x[~missing].mean(), x)
        blocks.append(x[:, None])
    return blocks, gaps


def observed_data(
    scorer: Scorer, y: Array, target_class: Any, dependence: Dependence, covariates: Any = None
) -> Data:
    """A classifier's outcome is whether a row is of the class that is explained."""
    if not can_be_tested(scorer):
        raise InputError(
            f"A table's tests take up to {MOST_TABLE_FEATURES} features, or {MOST_TABLE_COLUMNS} "
            f"columns with a category's levels. For more, fit a Gaussian process."
        )
    model = scorer.model
    if is_class := hasattr(model, "classes_"):
        if len(unknown := set(y.tolist()) - set(np.asarray(model.classes_).tolist())):
            raise InputError(f"y holds {examples(unknown)}, which the model has no class for.")
        y = (y == model.classes_[class_position(model, target_class)]) == (scorer.sign > 0)
    try:
        target = y.astype(float)
    except ValueError as error:
        raise InputError(
            f"y must hold numbers, unless the model is a classifier: {error}."
        ) from None
    if not np.isfinite(target).all() or np.ptp(target) == 0:
        raise InputError("y must be finite, and must vary.")
    blocks, gaps = feature_columns(scorer)
    fixed = Covariates(covariates, len(target))
    return Data(
        ArrayColumns(np.hstack(blocks)),
        scorer.encoding,
        fixed.residual(target),
        fixed.columns,
        Bernoulli(target, 0 * target) if is_class or y.dtype == bool else Gaussian(),
        Sampling(target, scorer.samples, dependence, fixed.numbers, gaps),
    )
