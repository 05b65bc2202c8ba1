"""Propose steps and products, by score tests on the residuals, as MARS does (Friedman 1991).

A proposal only becomes a candidate. The sampler decides, at odds that allow for this search.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from goals.mixed_model._precision import squared_lengths
from goals.mixed_model._selection import Candidates, forward_select
from goals.models.adaptive._shapes import Shape, Step
from goals.utils._types import Array

COARSE_STEPS = 11  # quantiles at which a step is first tried; it is then placed exactly
FINE_STEPS = 64  # thresholds that are compared around the coarse one
FEWEST_BESIDE_STEP = 5  # rows on either side, or a step would fit an outlier
SHORTLIST = 160  # products that get the exact test in a round
PER_FEATURE_SET = 10  # of those, so that one strong pair's near-copies leave room for others
MOST_IN_ROUND = 8
PROPOSAL_Z = 3.2  # a weaker product could not overcome its prior odds
LIKELY = [0.15, 0.85]  # quantiles of a threshold's posterior, between which the step rises

Shapes = tuple[Shape, ...]


@dataclass(frozen=True)
class Residuals:
    """Py over its sd, the rows' weights, a root of MᵀPM, and the diagonal of MᵀPM alone."""

    values: Array
    weights: Array
    whiten: Callable[[Array], Array]
    information: Callable[[Array], Array]


def coarse_steps(feature: int, column: int, x: Array) -> list[Step]:
    thresholds = np.unique(
        np.quantile(x, np.linspace(0, 1, COARSE_STEPS + 2)[1:-1], method="lower")
    )
    steps = (_step(feature, column, x, threshold, threshold) for threshold in thresholds)
    return [
        step
        for step in steps
        if min(step.share_above, 1 - step.share_above) * len(x) >= FEWEST_BESIDE_STEP
    ]


def _step(feature: int, column: int, x: Array, first: float, last: float) -> Step:
    """It rises from the value `first` to the next one above `last`."""
    above = x[x > last]
    high = above.min() if len(above) else last
    return Step(feature, column, float(first), float(high), float(np.mean(x > (first + high) / 2)))


def propose(
    X: Array, shapes: list[Shape], parents: list[Shapes], residuals: Residuals
) -> list[Shapes]:
    """Each of the single-column `shapes` alone, times another, and times each of the `parents`."""
    shortlist = _shortlist(X, shapes, [(), *((shape,) for shape in shapes), *parents], residuals)
    if not shortlist:
        return []
    columns = np.column_stack([_column(product, X) for product in shortlist])
    white = residuals.whiten(columns)
    lengths = _lengths(squared_lengths(white), columns, residuals)
    candidates = Candidates.from_z(residuals.values @ columns / lengths, white / lengths, 10**9)
    chosen = forward_select(candidates, PROPOSAL_Z, MOST_IN_ROUND).chosen
    return [_with_steps_placed(shortlist[i], X, residuals) for i in chosen]


def propose_steps(X: Array, shapes: list[Shape], residuals: Residuals) -> list[Shapes]:
    """Each feature's best lone step among the `shapes`, if it stands out."""
    steps = [shape for shape in shapes if isinstance(shape, Step)]
    if not steps:
        return []
    columns = np.hstack([step(X) for step in steps])
    z = np.abs(_z(columns, residuals))
    best = {steps[i].feature: steps[i] for i in np.argsort(z, kind="stable") if z[i] > PROPOSAL_Z}
    return [_with_steps_placed((step,), X, residuals) for step in best.values()]


def _z(columns: Array, residuals: Residuals) -> Array:
    return residuals.values @ columns / _lengths(residuals.information(columns), columns, residuals)


def _lengths(information: Array, columns: Array, residuals: Residuals) -> Array:
    """Infinite for a column that the model already holds."""
    return np.sqrt(
        np.where(information > 1e-4 * (residuals.weights @ columns**2), information, np.inf)
    )


def _column(shapes: Shapes, X: Array) -> Array:
    column = np.ones(len(X))
    for shape in shapes:
        column = column * shape(X)[:, 0]
    return column


def _shortlist(
    X: Array, shapes: list[Shape], parents: list[Shapes], residuals: Residuals
) -> list[Shapes]:
    right = np.column_stack([_column((shape,), X) for shape in shapes]).astype(np.float32)
    left = np.column_stack([_column(parent, X) for parent in parents]).astype(np.float32)
    squares = residuals.values**2
    spread = ((squares + squares.mean()) / 2).astype(np.float32)  # robust to uneven noise
    scores = (left * residuals.values.astype(np.float32)[:, None]).T @ right
    z = np.abs(scores) / np.sqrt((left**2 * spread[:, None]).T @ right**2 + 1e-12)
    z[0] *= 2  # a lone step lies mostly within its feature's curve, so its rough z is far too low

    def best_first() -> Iterator[Shapes]:
        for flat in np.argsort(-z, axis=None, kind="stable")[: 40 * SHORTLIST].tolist():
            parent, shape = parents[flat // len(shapes)], shapes[flat % len(shapes)]
            if all(other.feature != shape.feature for other in parent):
                yield (*parent, shape)

    by_features: dict[frozenset[int], set[frozenset[Shape]]] = {}
    found: list[Shapes] = []
    for product in best_first():
        taken = by_features.setdefault(frozenset(shape.feature for shape in product), set())
        if (
            len(taken) < PER_FEATURE_SET
            and frozenset(product) not in taken
            and len(found) < SHORTLIST
        ):
            taken.add(frozenset(product))
            found.append(product)
    return found


def _with_steps_placed(product: Shapes, X: Array, residuals: Residuals) -> Shapes:
    shapes = list(product)
    for i, step in enumerate(product):
        if not isinstance(step, Step):
            continue
        x = X[:, step.column]
        reach = 1.2 / (COARSE_STEPS + 1)
        edge = FEWEST_BESIDE_STEP / len(x)
        places = np.clip(
            1 - step.share_above + np.linspace(-reach, reach, FINE_STEPS), edge, 1 - edge
        )
        thresholds = np.unique(np.append(np.quantile(x, places, method="lower"), step.low))
        above = 1.0 * (x[:, None] > thresholds)
        columns = (above - above.mean(axis=0)) * _column((*shapes[:i], *shapes[i + 1 :]), X)[
            :, None
        ]
        z = _z(columns, residuals)
        posterior = np.cumsum(np.exp((z**2 - np.max(z**2)) / 2))
        first, last = thresholds[np.searchsorted(posterior / posterior[-1], LIKELY)]
        shapes[i] = _step(step.feature, step.column, x, first, last)
    return tuple(shapes)
