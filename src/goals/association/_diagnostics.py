"""Check a fit's residuals for what its tests assume, and warn where that fails."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from goals.association._table_data import is_constant_within
from goals.association._table_model import TableModel
from goals.mixed_model._dependence import cluster_means
from goals.mixed_model._precision import column_span, project_out
from goals.models._data import Data
from goals.models._posterior import Posterior
from goals.models._sampling import identical_rows
from goals.utils._columns import Columns
from goals.utils._errors import UnreliableTests, examples
from goals.utils._types import Array

# A warning needs a p that an ordinary table seldom gives, and a correlation large enough to matter.
LEVEL = 1e-3
SERIAL_Z = 3.3
LEAST_SERIAL = 0.15
LEAST_INTRACLASS = 0.1
FEWEST_GROUPS = 6  # fewer are the levels of a covariate, and not a sample of clusters
REPEATED_SHARE = 0.05  # of the samples; a few twins change no test
FEWEST_DOF = 3  # below it, even a perfect fit is hardly evidence


def check_table(given: Data, model: TableModel) -> None:
    sampling = given.sampling
    null = model.gam.full
    if min(null.residual_dof, null.between_dof) < FEWEST_DOF:
        what = "rows" if null.residual_dof < FEWEST_DOF else "clusters"
        _unreliable(f"There are too few {what} beyond the features to measure the noise by.")
    if sampling.y is None or sampling.dependence:
        return
    if (copies := identical_rows(given.source, sampling.y)) is not None:
        warnings.warn(
            f"{len(copies) - copies.max() - 1:,} rows are identical to an earlier one, in the "
            f"features and the target. The tests count each once, and folds keep them together. "
            f"The fit, its sd and its leave-one-out R² count them all.",
            stacklevel=2,
        )
    residuals = null.white_residuals
    if not _warn_of_clusters(given, model, residuals):
        _warn_of_series(residuals, sampling.y, model.data.outcome.observed)


def check_genome(posterior: Posterior) -> None:
    sampling = posterior.sampling
    if sampling.y is None or sampling.dependence:
        return
    source = posterior.training.source
    if not (found := repeated_samples(source, sampling.names)):
        return
    if identical_rows(source, sampling.y) is not None and posterior.family.is_linear:
        _unreliable(f"{found} They repeat its target too. Name their line or subject (--cluster).")
    elif posterior.approximation is not None:
        _unreliable(
            f"{found} Such replicates need the exact solver, or else the name of their line or "
            f"subject (--cluster)."
        )


def repeated_samples(X: Columns, names: pd.Index | None) -> str:
    """A sentence about the samples that repeat another's features, if they are enough to matter."""
    replicates = identical_rows(X)
    repeated = np.flatnonzero(pd.Series(replicates, dtype=float).duplicated())
    if len(repeated) < REPEATED_SHARE * X.shape[0]:
        return ""
    named = examples(repeated.tolist() if names is None else names[repeated])
    return f"{len(repeated):,} samples have the features of an earlier one: {named}."


def _unreliable(message: str) -> None:
    warnings.warn(message, UnreliableTests, stacklevel=3)


def _warn_of_series(residuals: Array, *targets: Array) -> None:
    for steps in map(np.diff, targets):
        if (steps >= 0).all() or (steps <= 0).all():  # the file is merely sorted by its outcome
            return
    centred = residuals - residuals.mean()
    correlation = centred[1:] @ centred[:-1] / (centred @ centred or 1)
    if correlation > max(LEAST_SERIAL, SERIAL_Z / np.sqrt(len(centred))):
        _unreliable(
            f"Neighbouring rows' residuals have a correlation of {correlation:.2f}, but the tests "
            f"take rows to be independent. Name the column of time (--time) or of clusters "
            f"(--cluster)."
        )


def _warn_of_clusters(given: Data, model: TableModel, residuals: Array) -> bool:
    numbers = [x[:, 0] for x in model.data.variables if x.shape[1] == 1 and len(np.unique(x)) > 2]
    groupings = list(_groupings(given, model))
    for description, groups in groupings:
        # Curves of features that belong to the cluster would have absorbed its effect.
        belong = sum(is_constant_within(x, groups) for x in numbers)
        values = _linear_residuals(model) if belong > 1 else residuals
        correlation, p = _intraclass_correlation(values, groups)
        if correlation > LEAST_INTRACLASS and p < LEVEL / len(groupings):
            _unreliable(
                f"Residuals agree within {description} (intraclass correlation {correlation:.2f}), "
                f"but the tests take rows to be independent. Name the clusters (--cluster)."
            )
            return True
    return False


def _groupings(given: Data, model: TableModel) -> Iterator[tuple[str, Array]]:
    """The labels, and the features whose ties come in runs or are shared with another feature."""
    data = model.data

    def could_be_clusters(groups: Array) -> bool:
        return FEWEST_GROUPS <= groups.max() + 1 <= 0.75 * len(groups)

    for name, labels in given.sampling.labels.items():
        groups = pd.factorize(labels[data.origins], use_na_sentinel=False)[0]
        if could_be_clusters(groups):
            yield f"the labels of {name!r}", groups
    seen = set()
    for name, x in zip(given.encoding.names, data.variables, strict=False):
        groups = pd.factorize(x[:, 0])[0]
        if could_be_clusters(groups):
            in_runs = np.count_nonzero(np.diff(groups)) < 1.5 * groups.max()
            if in_runs or groups.tobytes() in seen:
                yield f"rows that share their value of {name!r}", groups
            seen.add(groups.tobytes())


def _linear_residuals(model: TableModel) -> Array:
    data = model.data
    lines = [model.bases[j].plain for j in model.leads]
    span = column_span(np.hstack([np.ones((data.rows, 1)), data.covariates, *lines]), 1e-8)
    return project_out(span, data.outcome.score)


def _intraclass_correlation(values: Array, groups: Array) -> tuple[float, float]:
    """By one-way analysis of variance, with the p of its F test."""
    count = groups.max() + 1
    means = (cluster_means(groups) @ values)[groups]
    between = np.sum((means - values.mean()) ** 2) / (count - 1)
    within = max(np.sum((values - means) ** 2) / (len(values) - count), 1e-300)
    size = len(values) / count
    correlation = (between - within) / (between + (size - 1) * within)
    return float(correlation), float(fdtrc(count - 1, len(values) - count, between / within))
