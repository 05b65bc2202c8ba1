"""A table as its tests see it: each feature's columns, on the rows that can inform a test."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from goals.mixed_model._dependence import Dependence, cluster_means
from goals.mixed_model._precision import column_span
from goals.mixed_model._selection import Candidates, forward_select
from goals.mixed_model.families._family import Family
from goals.models._data import Data
from goals.models._sampling import identical_rows
from goals.utils._types import Array

PREDICTS_GAPS = 3.0  # the |z| from which another column helps to fill a gap
MOST_GAP_PREDICTORS = 10  # further ones add more noise than they remove
ROWS_PER_PREDICTOR = 5


@dataclass(frozen=True)
class TableData:
    """
    variables : a matrix for each feature, with one column, or one for each level
    covariates : centred and orthonormal
    curved_covariates : the numeric covariates in their own units
    outcome : with y at unit variance, and a linear predictor of 0
    gaps : by feature, the rows whose value was filled in
    origins : each row's place among those that were fitted
    """

    variables: list[Array]
    covariates: Array
    curved_covariates: list[Array]
    outcome: Family
    dependence: Dependence
    gaps: dict[int, Array]
    origins: Array

    @classmethod
    def of(cls, given: Data, others: tuple[Array, ...] = ()) -> "TableData":
        """`others` are further variables, which are numbered after the features."""
        encoding = given.encoding
        sampling = given.sampling
        variables = [given.source.take(encoding.columns_of(j)) for j in range(len(encoding.names))]
        for j in given.ignored:
            variables[j] = np.zeros((len(given.residual), 1))
        y = given.residual
        data = cls(
            [*variables, *others],
            given.covariates,
            sampling.covariates,
            given.family.starting_at_zero(y / (y.std() or 1)),
            sampling.dependence,
            sampling.gaps,
            np.arange(len(y)),
        )
        return data._independent(given)

    @property
    def rows(self) -> int:
        return len(self.covariates)

    def on_rows(self, rows: Array) -> "TableData":
        return self._mapped(lambda values: values[rows], self.dependence.on_rows(rows))

    def with_gaps_predicted(self) -> tuple["TableData", list[int]]:
        """With gaps filled by regression on the other features; and which features those predict.

        Where a gap holds the mean, a correlated feature really does predict y, and would pass.
        """
        starts = np.cumsum([0, *(x.shape[1] for x in self.variables)])
        X = np.hstack(self.variables) if self.gaps else np.empty(0)
        variables = list(self.variables)
        predicted = []
        for j, gaps in self.gaps.items():
            others = np.delete(X, np.arange(starts[j], starts[j + 1]), axis=1)
            fitted = [_predicted(x, others, ~gaps) for x in variables[j].T]
            if any(values is not None for values in fitted):
                predicted.append(j)
            if len(fitted) == 1 and fitted[0] is not None:
                variables[j] = np.where(gaps, fitted[0], variables[j][:, 0])[:, None]
        return replace(self, variables=variables), predicted

    def _independent(self, given: Data) -> "TableData":
        """Copies of a row count once. So does a cluster whose rows all have the same y."""
        y = given.sampling.y
        clusters = self.dependence.clusters
        if y is None:
            return self
        whole = y if given.family.is_linear else np.column_stack([y, given.family.observed])
        if clusters is not None and is_constant_within(whole, clusters):
            means = cluster_means(clusters)
            return self._mapped(lambda values: means @ values, Dependence())
        copies = identical_rows(given.source, y)
        return self if copies is None else self.on_rows(np.unique(copies, return_index=True)[1])

    def _mapped(self, rows_of: Callable[[Array], Array], dependence: Dependence) -> "TableData":
        covariates = rows_of(self.covariates)
        # Rounded, since a mean of ones may fall short of 1.
        outcome = self.outcome.mapped(lambda values: rows_of(values).round(12))
        gaps = {j: rows_of(1.0 * rows) > 0.99 for j, rows in self.gaps.items()}
        return TableData(
            [rows_of(x) for x in self.variables],
            column_span(covariates - covariates.mean(axis=0), 1e-8),
            [rows_of(x) for x in self.curved_covariates],
            outcome,
            dependence,
            {j: rows for j, rows in gaps.items() if rows.any()},
            rows_of(self.origins).astype(int),
        )


def is_constant_within(values: Array, clusters: Array) -> bool:
    one_of_each = np.empty((clusters.max() + 1, *values.shape[1:]))
    one_of_each[clusters] = values
    spread = values - one_of_each[clusters]
    return bool(np.abs(spread).max() <= 1e-9 * np.abs(values).max())


def _predicted(x: Array, others: Array, seen: Array) -> Array | None:
    """x in every row, by forward selection where it is seen; None if nothing predicts it."""
    count = int(seen.sum())
    if count < 2 * ROWS_PER_PREDICTOR or not others.size or np.ptp(x[seen]) == 0:
        return None
    standard = (x[seen] - x[seen].mean()) / x[seen].std()
    candidates = Candidates.for_least_squares(
        standard, others[seen], np.full((count, 1), count**-0.5)
    )
    most = min(MOST_GAP_PREDICTORS, count // ROWS_PER_PREDICTOR)
    if not (chosen := forward_select(candidates, PREDICTS_GAPS, most).chosen):
        return None
    design = np.column_stack([np.ones(len(x)), others[:, chosen]])
    return design @ np.linalg.lstsq(design[seen], x[seen])[0]
