"""Choose, for each unit, the fastest accurate form of its effect on the kernel."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import diags_array

from goals.importance._plan import Plan
from goals.importance.scorers._effects import (
    LARGEST_EXPONENT,
    BlockRows,
    Effect,
    LinearEffect,
    LinearMove,
    Move,
    Rows,
)
from goals.importance.scorers._rbf import SMALL, InwardRbfEffect, RbfEffect, exponent_bounds
from goals.importance.scorers._switches import level_switches
from goals.models._encoding import Encoding
from goals.utils._columns import Selection, block_width
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_SUBSETS = 16  # distinct shifts; with more, one product each is slower than the direct form
BLOCK_ROWS = 2000  # 80 MB of kernel values with 5,000 inducing points
BLOCK_SCORES = 20_000_000  # local scores at a time: 160 MB


def mean_weights(rows: Rows, encoding: Encoding, plan: Plan) -> Array:
    """Training samples × units; the global means of any trait are αᵀ times this."""
    weights = np.empty((rows.X.shape[0], len(plan)))
    for units, effect in effects(rows, encoding, plan):
        weights[:, as_slice(units)] = effect.mean_weights
    return weights


def effects(rows: Rows, encoding: Encoding, plan: Plan) -> Iterator[tuple[Array, Effect]]:
    """Cover the plan's units, each by the fastest form that is accurate for it."""
    direct = np.isin(plan.members[plan.bounds[:-1]], list(encoding.levels))
    inward = plan.limits is not None
    factorises = rows.kernel.name == "rbf" and len(plan.xi) <= (1 if inward else MOST_SUBSETS)
    form = InwardRbfEffect if inward else RbfEffect
    direct |= not (factorises or rows.kernel.name == "linear")
    width = block_width(max(rows.count, rows.X.shape[0]))
    for units in plan.blocks(np.flatnonzero(~direct), width):
        block = plan.only(units)
        if not factorises:
            yield units, LinearEffect(rows, block, as_slice(encoding.starts[block.members]))
            continue
        z, x = _take(rows, encoding, block)
        bounds = exponent_bounds(rows, block, encoding.starts[block.members], z, x)
        bounds *= 4 if inward else 1  # rows that step both ways end two steps apart
        direct[units[bounds > LARGEST_EXPONENT]] = True
        for small, chosen in (
            (True, bounds <= SMALL),
            (False, (bounds > SMALL) & (bounds <= LARGEST_EXPONENT)),
        ):
            if chosen.all():
                yield units, form(rows, block, z, x, small)
            elif chosen.any():
                part = plan.only(units[chosen])
                yield units[chosen], form(rows, part, *_take(rows, encoding, part), small)
    for unit in np.flatnonzero(direct):
        yield np.array([unit]), move_of(rows, encoding, plan, int(unit))


def as_slice(positions: Array) -> Selection:
    """A run of positions as a slice, which NumPy reads and writes without gathering."""
    is_run = (np.diff(positions) == 1).all()
    return slice(positions[0], positions[-1] + 1) if is_run else positions


def _take(rows: Rows, encoding: Encoding, plan: Plan) -> tuple[Array, Array]:
    columns = as_slice(encoding.starts[plan.members])
    x = rows.X.take(columns)
    return x if rows.training else rows.Z.take(columns), x


def move_of(rows: Rows, encoding: Encoding, plan: Plan, unit: int) -> Move:
    features = plan.features_of(unit)
    if features[0] not in encoding.levels:
        columns = encoding.starts[features]
        shifts = plan.shifts_of(unit)
        ways = np.ones((rows.count, 1))
        if plan.limits is not None:
            ways = plan.only(np.array([unit])).ways(rows.Z.take(columns))
        signs = diags_array(ways[:, 0]).tocsr()
        return Move(rows, columns, np.arange(rows.count), ways * shifts, signs)
    columns = encoding.columns_of(features[0])
    one_hot = rows.Z.source.take(columns)
    origins, targets, weights = level_switches(
        one_hot.argmax(axis=1), len(columns), rows.whole.source.take(columns).argmax(axis=1)
    )
    shifts = (np.eye(len(columns))[targets] - one_hot[origins]) / rows.X.scale[columns]
    return (LinearMove if rows.kernel.name == "linear" else Move)(
        rows, columns, origins, shifts, weights
    )


def effects_by_rows(rows: Rows, encoding: Encoding, plan: Plan) -> Iterator[tuple[Array, Effect]]:
    """The same, without ever holding the kernel between all the rows and the centres."""
    if rows.kernel.name == "linear":
        yield from effects(rows, encoding, plan)
        return
    for units in plan.blocks(np.arange(len(plan)), max(BLOCK_SCORES // rows.count, 16)):
        yield units, _ByRows(rows, encoding, plan.only(units))


def row_blocks(rows: Rows) -> Iterator[tuple[Array, BlockRows]]:
    for chosen in np.array_split(np.arange(rows.count), -(-rows.count // BLOCK_ROWS)):
        yield chosen, BlockRows(rows, chosen)


class _ByRows:
    """`local` finds the mean weights too, in the same pass."""

    def __init__(self, rows: Rows, encoding: Encoding, plan: Plan) -> None:
        self.rows = rows
        self.encoding = encoding
        self.plan = plan

    def local(self, alpha: Array, out: Array | None = None) -> Array:
        rows = self.rows
        plan = self.plan
        local = np.empty((rows.count, len(plan)))
        weights = np.zeros((len(alpha), len(plan)))
        with progress_bar(rows.count, "Rows") as bar:
            for chosen, block in row_blocks(rows):
                for units, effect in effects(block, self.encoding, plan.of_rows(chosen)):
                    local[as_slice(chosen), units] = effect.local(alpha)
                    weights[:, units] += effect.mean_weights * (len(chosen) / rows.count)
                bar.update(len(chosen))
        self.mean_weights = weights
        return local

    @cached_property
    def mean_weights(self) -> Array:
        self.local(np.zeros(self.rows.X.shape[0]))
        return self.mean_weights

    def prior_variance(self) -> Array:
        raise NotImplementedError("It would take the kernel between all the rows.")
