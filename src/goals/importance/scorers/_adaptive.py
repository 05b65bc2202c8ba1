"""GOALS for the adaptive kernel. A shift changes only the terms of its own feature, and the
posterior's draws give every interval, at a cost that is linear in the rows."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from goals.importance._plan import Plan
from goals.importance.scorers._drawn import DrawnScorer
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._switches import level_switches
from goals.mixed_model._dependence import row_blocks
from goals.models._fitting import solve
from goals.models._settings import NO_ADAPTIVE_THRESHOLDS
from goals.models.adaptive._chain import BLOCK_ROWS
from goals.models.adaptive._fit import AdaptivePosterior
from goals.models.adaptive._shapes import Evaluated
from goals.utils._errors import InputError
from goals.utils._parallel import in_parallel
from goals.utils._types import Array

LEAST_ROWS_FOR_THREADS = 3000  # with fewer, starting them costs more than they save
REMEMBERED = 6  # features whose draws are kept, since a summary asks for each several times
MOST_FOR_EXACT = 5000  # rows of the equal-weights fit that some tests need


class AdaptiveScorer(DrawnScorer, KernelScorer):
    """With `in_response`, each draw on the link's scale is carried over to the response."""

    posterior: AdaptivePosterior
    in_response = False

    @property
    def has_cheap_intervals(self) -> bool:
        return True

    def at_levels(self, feature: int, alpha: Array | None = None) -> Array:
        levels = len(self.encoding.levels[feature])
        return np.vstack(
            [
                np.hstack(self._at(rows, feature, range(levels), draws=False))
                for rows in self._blocks()
            ]
        )

    def with_values(self, feature: int, values: Array) -> KernelScorer:
        other = self._on_other_rows(feature, values)
        vars(other).update(_covariates=self._covariates)
        for name in ("_X", "_whole", "_recent"):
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

    def _evaluated(self, rows: slice) -> Evaluated:
        return self._whole if self.rows.count <= BLOCK_ROWS else Evaluated(self._X[rows])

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
            before, after = self._predicted(rows, [self._evaluated(rows).X, moved], features, draws)
            yield rows, ways[rows] * (after - before)

    def _switched_in_blocks(self, feature: int, draws: bool) -> Iterator[tuple[slice, Array]]:
        codes = self._codes(feature)
        levels = len(self.encoding.levels[feature])
        for rows in self._blocks():
            at_levels = np.array(self._at(rows, feature, range(levels), draws))
            origins, targets, weights = level_switches(codes[rows], levels, codes)
            yield (
                rows,
                weights @ (at_levels[targets, origins] - at_levels[codes[rows][origins], origins]),
            )

    def _at(self, rows: slice, feature: int, levels: range, draws: bool) -> list[Array]:
        columns = self.encoding.columns_of(feature)
        copies = [self._X[rows].copy() for _ in levels]
        for X, one_hot in zip(copies, np.eye(len(columns)), strict=True):
            X[:, columns] = one_hot - self.rows.Z.centre[columns]
        return self._predicted(rows, copies, np.array([feature]), draws)

    def _predicted(
        self, rows: slice, copies: list[Array], features: Array, draws: bool
    ) -> list[Array]:
        """At copies of these rows that differ in the `features`, up to a constant for each row."""
        posterior = self.posterior
        moving = frozenset(features.tolist())
        at = self._evaluated(rows)
        worth_threads = len(copies) > 2 and len(at.X) >= LEAST_ROWS_FOR_THREADS
        each = in_parallel if worth_threads else map

        def predict(X: Array) -> Array:
            return posterior.function(
                at if X is at.X else at.with_changes(X, moving), draws, moving
            )

        parts = list(each(predict, copies))
        if not self.in_response:
            return parts
        rest = posterior.function(at, draws) - posterior.function(at, draws, moving)
        rest += self._covariates[rows] @ posterior.fixed_coefficients[:, : rest.shape[1]]
        return [posterior.family.response(rest + part) for part in parts]
