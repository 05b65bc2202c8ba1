"""GOALS for the adaptive kernel. A shift changes only the terms of its own feature, and the
posterior's draws give every interval, at a cost that is linear in the rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from goals.importance._plan import Plan
from goals.importance.scorers._drawn import DrawnScorer
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._switches import other_levels
from goals.mixed_model._dependence import row_blocks
from goals.models._fitting import solve
from goals.models._settings import NO_ADAPTIVE_THRESHOLDS
from goals.models.adaptive._chain import BLOCK_ROWS
from goals.models.adaptive._fit import AdaptivePosterior
from goals.models.adaptive._shapes import Evaluated
from goals.utils._columns import Selection
from goals.utils._errors import InputError
from goals.utils._parallel import in_parallel
from goals.utils._types import Array

LEAST_CELLS_FOR_THREADS = 50_000  # with fewer, starting them costs more than they save
REMEMBERED = 6  # features whose draws are kept, since a summary asks for each several times
MOST_FOR_EXACT = 5000  # rows of the equal-weights fit that some tests need


class AdaptiveScorer(DrawnScorer, KernelScorer):
    """With `in_response`, each draw on the link's scale is carried over to the response."""

    posterior: AdaptivePosterior

    @property
    def has_cheap_intervals(self) -> bool:
        return True

    def at_levels(self, feature: int, alpha: Array | None = None) -> Array:
        levels = range(len(self.encoding.levels[feature]))
        blocks = (self._at(rows, feature, levels, draws=False) for rows in self._blocks())
        return np.vstack([np.hstack(list(at_levels)) for at_levels in blocks])

    def with_values(self, feature: int, values: Array) -> KernelScorer:
        other = self._on_other_rows(feature, values)
        vars(other).update(_covariates=self._covariates)
        for name in ("_X", "_whole", "_surfaces", "_recent"):
            vars(other).pop(name, None)
        return other

    def unbiased(self) -> KernelScorer:
        """The paper's model, for the tests that rest on a kernel."""
        task = replace(self.posterior.task, kernel="rbf")
        posterior = solve(task, exact=len(task.residual) <= MOST_FOR_EXACT).posterior
        rows = Rows(posterior.geometry, posterior.training.like(self.rows.Z.source))
        return KernelScorer(self.model, posterior, rows, self.encoding, self.samples)

    def null_maxima(
        self, plan: Plan, count: int, rng: Generator, y: Any, rms: bool, progress: bool | None
    ) -> Array:
        raise InputError(f"There is no threshold: {NO_ADAPTIVE_THRESHOLDS}")

    @cached_property
    def _X(self) -> Array:
        return self.rows.Z.take(slice(None))

    @cached_property
    def _covariates(self) -> Array:
        """With the intercept. The training rows keep their own, and other rows get the averages."""
        covariates = self.posterior.covariates * np.sqrt(len(self.posterior.covariates))
        if self.rows.Z is not self.posterior.training:
            covariates = np.zeros((self.rows.count, covariates.shape[1]))
        return np.column_stack([np.ones(len(covariates)), covariates])

    def _evaluated(self, rows: Selection) -> Evaluated:
        if not isinstance(rows, slice):
            return Evaluated(self._X[rows])
        if self.rows.count <= BLOCK_ROWS:
            return self._whole
        return Evaluated(self._X[rows], self._surfaces.setdefault(rows.start, {}))

    @cached_property
    def _surfaces(self) -> dict[int, dict[int, Array]]:
        """Of each block of a long table. The other terms are too large to keep."""
        return {}

    @cached_property
    def _whole(self) -> Evaluated:
        return Evaluated(self._X)

    def _blocks(self) -> list[slice]:
        return row_blocks(self.rows.count, BLOCK_ROWS)

    @cached_property
    def _recent(self) -> dict[tuple, list[tuple[slice, Array]]]:
        return {}

    def _local(self, plan: Plan, unit: int, draws: bool) -> Iterable[tuple[slice, Array]]:
        if not draws or self.rows.count > BLOCK_ROWS:
            return self._shifted(plan, unit, draws)
        key = plan.features_of(unit).tobytes(), plan.shifts_of(unit).tobytes(), plan.limits is None
        if key not in self._recent:
            if len(self._recent) == REMEMBERED:
                del self._recent[next(iter(self._recent))]
            self._recent[key] = list(self._shifted(plan, unit, draws))
        return self._recent[key]

    def _shifted(self, plan: Plan, unit: int, draws: bool) -> Iterator[tuple[slice, Array]]:
        features = plan.features_of(unit)
        if features[0] in self.encoding.levels:
            yield from self._switched_in_blocks(int(features[0]), draws)
            return
        columns = self.encoding.starts[features]
        ways = self.ways(plan.only(np.array([unit])))
        shifts = ways * plan.shifts_of(unit)
        for rows in self._blocks():
            moved = self._X[rows].copy()
            moved[:, columns] += shifts[rows]
            before, after = self._predicted(rows, [None, moved], features, draws)
            after -= before
            after *= ways[rows]
            yield rows, after

    def _switched_in_blocks(self, feature: int, draws: bool) -> Iterator[tuple[slice, Array]]:
        """Only the rows at the reference are needed at every level."""
        codes = self._codes(feature)
        levels = len(self.encoding.levels[feature])
        shares = other_levels(codes, levels, of=np.zeros(1, int))[0]
        used = np.flatnonzero(shares)
        width = self.posterior.fixed_coefficients.shape[1] if draws else 1
        for rows in self._blocks():
            places = np.arange(self.rows.count)[rows]
            is_first = codes[rows] == 0
            local = np.zeros((len(places), width))
            if not is_first.all():
                own, first = self._at(places[~is_first], feature, [None, 0], draws)
                local[~is_first] = own - first
            if is_first.any():
                at_levels = self._at(places[is_first], feature, [None, *used], draws)
                terms = zip([-1, *shares[used]], at_levels, strict=True)
                local[is_first] = sum(share * predicted for share, predicted in terms)
            yield rows, local

    def _at(
        self, rows: Selection, feature: int, levels: Sequence[int | None], draws: bool
    ) -> Iterator[Array]:
        """None is each row's own level."""
        columns = self.encoding.columns_of(feature)

        def switched(level: int) -> Array:
            X = self._X[rows].copy()
            X[:, columns] = (np.arange(len(columns)) == level) - self.rows.Z.centre[columns]
            return X

        copies = (None if level is None else switched(level) for level in levels)
        return self._predicted(rows, copies, np.array([feature]), draws, len(levels) > 2)

    def _predicted(
        self,
        rows: Selection,
        copies: Iterable[Array | None],
        features: Array,
        draws: bool,
        are_many: bool = False,
    ) -> Iterator[Array]:
        """At copies of these rows that differ in the `features`, up to a constant for each row.
        None stands for the rows as they are."""
        posterior = self.posterior
        moving = frozenset(features.tolist())
        at = self._evaluated(rows)
        rest: Array = np.zeros((1, 1))
        if self.in_response:
            rest = posterior.function(at, draws) - posterior.function(at, draws, moving)
            rest += self._covariates[rows] @ posterior.fixed_coefficients[:, : rest.shape[1]]

        def predict(X: Array | None) -> Array:
            part = posterior.function(
                at if X is None else at.with_changes(X, moving), draws, moving
            )
            return posterior.family.response(rest + part) if self.in_response else part

        each = in_parallel if are_many and at.X.size >= LEAST_CELLS_FOR_THREADS else map
        return each(predict, copies)
