"""Check a fit's residuals for what its tests assume, and warn where that fails."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import fdtrc, ndtr

from goals.association._smooth_basis import SmoothBasis
from goals.association._table_data import is_constant_within
from goals.association._table_model import SCREENED, TableModel
from goals.mixed_model._dependence import cluster_means
from goals.mixed_model._precision import column_span, project_out
from goals.models._data import Data
from goals.models._posterior import Posterior
from goals.models._sampling import identical_rows
from goals.utils._columns import Columns
from goals.utils._errors import UnreliableTests, examples
from goals.utils._names import coordinate_names
from goals.utils._types import Array

# A warning needs a p that an ordinary table seldom gives, and a correlation large enough to matter.
LEVEL = 1e-3
SERIAL_Z = 3.3
LEAST_SERIAL = 0.15
LEAST_INTRACLASS = 0.1
OWN_LEVEL = 0.01
LEAST_DESIGN_EFFECT = 1.5
BROAD = 3  # the roughness of a line and two bends
CLUSTERS_FOR_BENDS = 12
FINE = 10  # times as many possible values as occur
FEWEST_TIED = 3
SORTED = 0.8  # the share of steps up, less the share down
ORDERED_P = 0.05
FEWEST_SITES = 20
FEWEST_GROUPS = 6  # fewer are the levels of a covariate, and not a sample of clusters
REPEATED_SHARE = 0.05  # of the samples; a few twins change no test
FEWEST_DOF = 3  # below it, even a perfect fit is hardly evidence


def check_table(given: Data, model: TableModel) -> None:
    sampling = given.sampling
    null = model.gam.full
    if min(null.residual_dof, null.between_dof) < FEWEST_DOF:
        what = "rows" if null.residual_dof < FEWEST_DOF else "clusters"
        _unreliable(f"There are too few {what} beyond the features to measure the noise by.")
    _warn_of_separation(model)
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
    if not (_warn_of_clusters(given, model) or _warn_of_space(given, model)):
        _warn_of_series(residuals, sampling.y[model.data.origins], model)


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


def _warn_of_separation(model: TableModel) -> None:
    if not model.is_wide:
        lines = np.hstack([basis.plain for basis in model.bases])
        model.gam.full.family.check_separation(lines)


def _serial_correlations(values: Array) -> Array:
    centred = values - values.mean(axis=0)
    return np.sum(centred[1:] * centred[:-1], axis=0) / np.maximum(np.sum(centred**2, 0), 1e-300)


def _warn_of_series(residuals: Array, y: Array, model: TableModel) -> None:
    """In a file that is sorted by its outcome, the order tells nothing of a feature beyond that."""
    correlation = _serial_correlations(residuals)
    chance = len(y) ** -0.5
    steps = np.sign(np.diff(y))
    is_sorted = abs(steps.sum()) >= SORTED * np.abs(steps).sum()  # perhaps within groups
    if is_sorted or correlation <= max(LEAST_SERIAL, SERIAL_Z * chance):
        return
    outcome = [SmoothBasis.of_number(y, SCREENED).columns, model.data.outcome.observed[:, None]]
    of_outcome = column_span(np.hstack([np.ones((len(y), 1)), *outcome]), 1e-8)
    features = project_out(of_outcome, np.hstack([basis.plain for basis in model.bases]))
    if (ndtr(-_serial_correlations(features) / chance) < ORDERED_P / features.shape[1]).any():
        _unreliable(
            f"Neighbouring rows' residuals have a correlation of {correlation:.2f}, but the tests "
            f"take rows to be independent. Name the column of time (--time) or of clusters "
            f"(--cluster)."
        )


def _warn_of_space(given: Data, model: TableModel) -> bool:
    """By Moran's (1950) I between each row and its nearest, where columns are named as a map's."""
    data = model.data
    columns = {name: x[data.origins] for name, x in given.sampling.unused.items()}
    variables = zip(given.encoding.names, data.variables, strict=False)
    columns |= {str(name): x[:, 0] for name, x in variables if x.shape[1] == 1}
    if not (names := coordinate_names(list(columns))):
        return False
    places = np.column_stack([columns[name] for name in names])
    known = np.isfinite(places).all(axis=1)
    if known.sum() < FEWEST_SITES:
        return False
    coordinates = np.flatnonzero(given.encoding.names.isin(names))
    residuals = _beyond_broad_shapes(model, coordinates, 1)[0][known]
    two_nearest = KDTree(places[known]).query(places[known], 2)[1]
    is_self = two_nearest[:, 0] == np.arange(known.sum())
    nearest = np.where(is_self, two_nearest[:, 1], two_nearest[:, 0])
    correlation = residuals @ residuals[nearest] / (residuals @ residuals or 1)
    # Most pairs are each other's nearest, and so count twice.
    if is_shared := correlation > max(LEAST_SERIAL, SERIAL_Z * np.sqrt(2 / len(residuals))):
        _unreliable(
            f"Nearby rows' residuals have a correlation of {correlation:.2f}, but the tests take "
            f"rows to be independent. Name the coordinates (--space {' '.join(names)})."
        )
    return bool(is_shared)


def _warn_of_clusters(given: Data, model: TableModel) -> bool:
    groupings = list(_groupings(given, model))
    for description, groups in groupings:
        variables = enumerate(model.data.variables)
        own = np.array([j for j, x in variables if x.any() and is_constant_within(x, groups)], int)
        if len(own) == 1 and _is_designed(model.data.variables[own[0]][:, 0]):
            own = own[:0]
        bends = len(own) == 1 and groups.max() >= CLUSTERS_FOR_BENDS
        residuals, fitted = _beyond_broad_shapes(model, own, BROAD if bends else 1)
        correlation, ratio, p = _intraclass_correlation(residuals, groups, fitted)
        # A feature that belongs to the clusters has its variance raised by the F ratio itself.
        misleads = len(own) and ratio > LEAST_DESIGN_EFFECT and p < OWN_LEVEL / len(groupings)
        if misleads or (correlation > LEAST_INTRACLASS and p < LEVEL / len(groupings)):
            _unreliable(
                f"Residuals agree within {description} (intraclass correlation {correlation:.2f}), "
                f"but the tests take rows to be independent. Name the clusters (--cluster)."
            )
            return True
    return False


def _is_designed(x: Array) -> bool:
    """Sorted or evenly spaced, as doses and months are. Its whole curve is then believed."""
    gaps = np.diff(np.unique(x))
    steps = np.diff(x)
    is_even = len(gaps) > 1 and np.ptp(gaps) < 1e-6 * gaps.max()
    return bool(len(gaps) > 1 and (is_even or (steps >= 0).all() or (steps <= 0).all()))


def _beyond_broad_shapes(model: TableModel, variables: Array, roughness: int) -> tuple[Array, int]:
    """The residuals without these variables' rough curves and pairs, which would have absorbed the
    noise that rows share; and how many columns of theirs are still fitted."""
    if not len(variables):
        return model.gam.full.white_residuals, 0
    null = model.without(variables)
    shapes = np.hstack([model.bases[j].up_to(roughness) for j in variables])
    span = column_span(null.whiten(shapes)[: model.data.rows], 1e-8)
    return project_out(span, null.white_residuals), span.shape[1]


def _groupings(given: Data, model: TableModel) -> Iterator[tuple[str, Array]]:
    """The labels, and the features whose ties come in runs, are shared with another feature, or
    are too many for a measurement that fine."""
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
            values = np.unique(x[:, 0])
            is_fine = np.ptp(values) > FINE * len(values) * np.diff(values).min()
            is_tied = is_fine and np.median(np.bincount(groups)) >= FEWEST_TIED
            if in_runs or is_tied or groups.tobytes() in seen:
                yield f"rows that share their value of {name!r}", groups
            seen.add(groups.tobytes())


def _intraclass_correlation(
    values: Array, groups: Array, fitted: int
) -> tuple[float, float, float]:
    """By one-way analysis of variance, with its F ratio and p."""
    count = groups.max() + 1
    means = (cluster_means(groups) @ values)[groups]
    dof = max(count - 1 - fitted, 1)
    between = np.sum((means - values.mean()) ** 2) / dof
    within = max(np.sum((values - means) ** 2) / (len(values) - count), 1e-300)
    size = len(values) / count
    correlation = (between - within) / (between + (size - 1) * within)
    ratio = float(between / within)
    return float(correlation), ratio, float(fdtrc(dof, len(values) - count, ratio))
