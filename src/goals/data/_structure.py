"""Population structure: a genome's principal components (Price et al. 2006), and their need."""

import numpy as np
import pandas as pd

from goals.data._confounding import adjusted
from goals.data._log import QualityLog
from goals.mixed_model._precision import column_span
from goals.utils._columns import ArrayColumns, Columns, Stream, Subset
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

# Evenly spaced variants stand for the genome, which also thins out linked ones.
MOST_CELLS = 5e7
FEWEST_VARIANTS, MOST_VARIANTS = 2000, 20_000
CHECKED = 4  # components, on up to so many samples and variants
CHECKED_SIZE = 2000
FEWEST_CHECKED = 50
SHARED = 0.8  # the correlation between an axis of each half of the genome that marks ancestry
STRATIFIED = 0.3  # of a trait's variance; the polygenic background absorbs a smaller share


def principal_components(X: pd.DataFrame | Stream, count: int) -> pd.DataFrame:
    if isinstance(X, pd.DataFrame) and (X.dtypes == "category").any():
        raise InputError("--pcs needs genotypes as numbers, but some features are categories.")
    if count > (most := min(X.shape) // 4):
        raise InputError(f"--pcs: {X.shape[0]:,} × {X.shape[1]:,} can give at most {most}.")
    variants = int(np.clip(MOST_CELLS / X.shape[0], FEWEST_VARIANTS, MOST_VARIANTS))
    components = _leading(_standardised(X, slice(None), variants), count)
    return pd.DataFrame(components, X.index, [f"genome PC{i + 1}" for i in range(count)])


def note_structure(
    X: pd.DataFrame | Stream,
    targets: pd.DataFrame,
    covariates: pd.DataFrame | None,
    log: QualityLog,
) -> None:
    """Ancestry shows in both halves of a genome. A long linked block, as in a cross, does not."""
    has_labels = isinstance(X, pd.DataFrame) and (X.dtypes == "category").any()
    if has_labels or min(X.shape) < FEWEST_CHECKED:
        return
    rows = slice(None, None, -(-X.shape[0] // CHECKED_SIZE))
    halves = np.array_split(_standardised(X, rows, CHECKED_SIZE), 2, axis=1)
    first, second = (_leading(half, CHECKED) for half in halves)
    left, correlations, right = np.linalg.svd(first.T @ second)
    axes = (first @ left + second @ right.T)[:, correlations > SHARED]
    if not axes.size:
        return
    covariates = None if covariates is None else covariates.iloc[rows]
    span = column_span(adjusted(axes, covariates), 0.3)  # those that the covariates leave
    values = targets.iloc[rows]
    Y = adjusted(values.fillna(values.mean()).fillna(0).to_numpy(), covariates)
    shares = np.sum((span.T @ Y) ** 2, axis=0) / np.maximum(np.sum(Y**2, axis=0), 1e-300)
    if len(affected := targets.columns[shares > STRATIFIED]):
        log.warn(
            f"Population structure explains up to {shares.max():.0%} of {examples(affected)}, "
            f"which can give false loci. Add principal components as covariates (--pcs 10)."
        )


def _standardised(X: pd.DataFrame | Stream, rows: slice, most: int) -> Array:
    source: Columns = X.source if isinstance(X, Stream) else ArrayColumns(X.to_numpy(float))
    some = Subset(source, np.unique(np.linspace(0, X.shape[1] - 1, most).astype(int)))
    values = np.hstack([some.take(span)[rows].astype(np.float32) for span in some.spans()])
    values -= values.mean(axis=0)
    values /= np.maximum(values.std(axis=0), 1e-6)
    return values


def _leading(values: Array, count: int) -> Array:
    from sklearn.utils.extmath import randomized_svd

    return randomized_svd(values, count, random_state=0)[0].astype(float)
