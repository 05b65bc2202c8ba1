"""What to shift and by how much. A unit is a feature, or a group of features that move together."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from goals.models._encoding import Encoding
from goals.utils._errors import InputError, examples, suggestion
from goals.utils._types import Array


@dataclass(frozen=True)
class Plan:
    """Unit u moves features `members[bounds[u]:bounds[u + 1]]`; row i, by `xi[subset[i]]`.

    With `limits`, each feature's least and greatest value, the shift is inward.
    """

    names: pd.Index
    members: Array
    bounds: Array
    xi: Array
    subset: Array
    limits: Array | None = None

    def __len__(self) -> int:
        return len(self.names)

    @property
    def mean_shift(self) -> Array:
        """Each feature's shift, averaged over the rows."""
        return np.bincount(self.subset) @ self.xi / len(self.subset)

    def features_of(self, unit: int) -> Array:
        return self.members[self.bounds[unit] : self.bounds[unit + 1]]

    def shifts_of(self, unit: int) -> Array:
        """Rows × the unit's features."""
        return self.xi[:, self.features_of(unit)][self.subset]

    def overshoot(self, z: Array, way: int = 1) -> Array:
        """Rows × units: by how many steps the members' values `z` would leave their limits."""
        assert self.limits is not None
        shifts = way * self.xi[:, self.members][self.subset]
        (low, high) = self.limits[:, self.members]
        beyond = np.maximum(z + shifts - high, low - z - shifts) / np.where(
            shifts, abs(shifts), np.inf
        )
        return self.total(np.where(beyond > 1e-9, beyond, 0))

    def ways(self, z: Array) -> Array:
        """Rows × units: −1 where the other way stays nearer to the limits, and else 1."""
        if self.limits is None:
            return np.ones((len(z), len(self)))
        return np.where(self.overshoot(z) > self.overshoot(z, -1) + 1e-9, -1.0, 1.0)

    def with_units(self, names: pd.Index, units: Sequence[Array]) -> "Plan":
        bounds = np.cumsum([0, *map(len, units)])
        members = np.concatenate(units) if len(units) else np.empty(0, dtype=int)
        return replace(self, names=names, members=members, bounds=bounds)

    def only(self, units: Array) -> "Plan":
        if len(self.members) == len(self):
            bounds = np.arange(len(units) + 1)
            return replace(
                self, names=self.names[units], members=self.members[units], bounds=bounds
            )
        return self.with_units(self.names[units], [self.features_of(unit) for unit in units])

    def of_rows(self, rows: Array) -> "Plan":
        used, subset = np.unique(self.subset[rows], return_inverse=True)
        return replace(self, xi=self.xi[used], subset=subset)

    def total(self, values: Array) -> Array:
        """Sum a last axis of members into one of units."""
        if len(self.members) == len(self):
            return values
        return np.add.reduceat(values, self.bounds[:-1], axis=-1)

    def blocks(self, units: Array, width: int) -> Iterator[Array]:
        """These units, in runs of about `width` features."""
        before = np.cumsum(np.diff(self.bounds)[units]) - 1
        cuts = np.flatnonzero(np.diff(before // width)) + 1
        return (block for block in np.split(units, cuts) if len(block))


def make_plan(
    encoding: Encoding,
    samples: pd.Index,
    xi: Any,
    unit: Array,
    groups: Mapping[Any, Any] | None,
    order: Array | None = None,
) -> Plan:
    """`unit` converts each feature's ξ to the model's working scale.

    `order` is the model's position of each of the user's columns, which ξ and the units follow.
    """
    order = np.arange(len(encoding.names)) if order is None else order
    names = encoding.names[order]
    amounts, subset = _parse_xi(xi, names, samples)
    amounts = amounts if amounts.shape[1] == 1 else amounts[:, np.argsort(order)]
    plan = Plan(names, order, np.arange(len(names) + 1), amounts * unit, subset)
    if groups is not None:
        plan = plan.with_units(*_group_units(groups, names, order, encoding))
    if isinstance(xi, Mapping):
        named = order[locate(names, list(xi), "xi")]
        if len(
            idle := named[np.isin(named, list(encoding.levels)) | ~np.isin(named, plan.members)]
        ):
            warnings.warn(
                f"xi has no effect on {examples(encoding.names[idle])}: it applies only to numeric "
                f"features that are scored.",
                stacklevel=4,
            )
    return plan


def _group_units(
    groups: Mapping[Any, Any], names: pd.Index, order: Array, encoding: Encoding
) -> tuple[pd.Index, list[Array]]:
    if not isinstance(groups, Mapping) or not groups:
        raise InputError("groups must map each group's name to a list of its features.")
    units = []
    for name, members in groups.items():
        features = order[locate(names, members, f"groups[{name!r}]")]
        if len(features) == 0 or len(set(features)) < len(features):
            raise InputError(f"groups[{name!r}] must list one or more features, each once.")
        if len(features) > 1 and (found := set(features) & set(encoding.levels)):
            raise InputError(
                f"groups[{name!r}]: {encoding.names[found.pop()]!r} is categorical, so it cannot "
                f"be shifted along with other features."
            )
        units.append(features)
    return pd.Index(list(groups)), units


def locate(names: pd.Index, wanted: Any, place: str) -> Array:
    """Positions of features given by name, or else by position."""
    wanted = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
    positions = names.get_indexer(pd.Index(wanted, dtype=object))
    for i in np.flatnonzero(positions < 0):
        by_position = isinstance(wanted[i], int | np.integer) and names.inferred_type != "integer"
        if not by_position or not 0 <= wanted[i] < len(names):
            hint = suggestion(wanted[i], names)
            raise InputError(f"{place}: there is no feature {wanted[i]!r}. {hint}")
        positions[i] = wanted[i]
    return positions


def _parse_xi(xi: Any, names: pd.Index, samples: pd.Index) -> tuple[Array, Array]:
    """The distinct rows of ξ, and the one that each sample uses."""
    if isinstance(xi, Mapping | pd.Series):
        given = dict(xi)
        xi = np.ones(len(names))
        xi[locate(names, list(given), "xi")] = list(given.values())
    elif isinstance(xi, pd.DataFrame):
        xi = align(xi, samples, "xi")
        xi = xi.iloc[:, locate(xi.columns, names, "xi")] if xi.shape[1] > 1 else xi
    try:
        values = np.atleast_2d(np.asarray(xi, dtype=float))
        np.broadcast_to(values, (len(samples), len(names)))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"xi must be a number, one per feature (shape ({len(names)},), or a dict by name), "
            f"or one per sample (shape ({len(samples)}, 1))."
        ) from error
    if not np.isfinite(values).all():
        raise InputError("xi must be finite.")
    if len(values) == 1:
        return values, np.zeros(len(samples), dtype=int)
    distinct, subset = np.unique(values, axis=0, return_inverse=True)
    return distinct, subset.ravel()


def align(values: Any, samples: pd.Index, what: str) -> Any:
    """Put one value per sample in the samples' order: by index if it has theirs, else as given."""
    if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(samples):
        if values.index.is_unique and samples.isin(values.index).all():
            return values.loc[samples]
        if not isinstance(samples, pd.RangeIndex) and not isinstance(values.index, pd.RangeIndex):
            raise InputError(f"The index of {what} does not match the samples.")
    if len(values) != len(samples):
        raise InputError(f"{what} has {len(values)} entries for {len(samples)} samples.")
    return values
