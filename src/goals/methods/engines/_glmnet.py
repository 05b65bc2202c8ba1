"""Cross-validated glmnet, on R's grid of penalties, without the overfitted end of the path.

Each fold is fitted on the columns likeliest to enter, and the optimality condition is checked on
the rest. Genotypes go in as a sparse matrix, which moves coefficients within glmnet's tolerance.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_matrix, issparse

from goals.methods._design import Design, Predictor
from goals.utils._errors import InputError
from goals.utils._schema import choice, count, fraction
from goals.utils._types import Array, Arrays, Settings

GRID_SIZE = 100  # penalties, as in R's glmnet
# The error has turned once its minimum lies this many steps back, and the rise since then
# is this many standard errors of the paired difference between folds.
TURN_STEPS = 6
TURN_ERRORS = 2.0
FURTHER_STEPS = 8  # penalties to add if it has not, a little more than a turn takes
TOLERANCE, MOST_PASSES, MOST_FOR_COVARIANCES = 1e-7, 100_000, 499  # R's defaults
COVARIANCES, NAIVE = 1, 2  # glmnet's two algorithms
MOST_DENSE = 0.5  # the share of values other than 0 up to which a sparse matrix is the faster
RESERVE = 4  # columns offered to a fold, for each one that the pilot would admit


def settings(mixing: float) -> Settings:
    return {
        "mixing": fraction(mixing),
        "folds": count(10, minimum=3),
        "penalty": choice("lambda.1se", "lambda.min"),
        "path": choice("short", "full"),
    }


@dataclass(frozen=True)
class Selection:
    penalty: float
    coefficients: Array
    steps: int


def result(
    design: Design, y: Array, wanted: Collection[str], *, threads: int, **options: Any
) -> Arrays:
    """Scores are per standard deviation; or per allele, where that is every feature's unit."""
    coefficients = select(design, y, **options).coefficients
    size = np.abs(coefficients)
    dosages = design.shared("dosages", lambda: np.isin(design.X, (0, 1, 2)).all())
    scores = design.by_feature(size / design.spread if dosages else size, np.maximum)
    found = {"scores": scores, "selected": (scores > 0).astype(float)}
    if "attributions" in wanted:
        found["attributions"] = design.by_feature(design.standard * coefficients)
    return found


def predictor(design: Design, y: Array, *, seed: int, threads: int, **options: Any) -> Predictor:
    coefficients = select(design, y, seed=seed, **options).coefficients
    return lambda rows: y.mean() + design.encode(rows) @ coefficients


def select(
    design: Design, y: Array, *, seed: int, mixing: float, folds: int, penalty: str, path: str
) -> Selection:
    from sklearn.model_selection import KFold

    if folds > len(y):
        raise InputError(f"{folds}-fold cross-validation needs more than {len(y)} samples.")
    X = None if path == "full" else design.shared("sparse", lambda: _sparse(design))
    if X is None:
        X = design.shared("column_major", lambda: np.asfortranarray(design.standard))
    y = y - y.mean()
    grid = _grid(design, y, mixing)
    tests = [test for _, test in KFold(folds, shuffle=True, random_state=seed).split(y)]
    reach = GRID_SIZE if path == "full" else _pilot_steps(grid, y, mixing)
    coefficients, intercepts = _fit_path(X, y, mixing, grid[:reach])
    pilot = None if path == "full" else _residuals(X, y, coefficients, intercepts)
    steps = GRID_SIZE if pilot is None else _first_guess(pilot, coefficients)
    while True:
        errors = np.array(
            [_fold_errors(design, X, y, test, mixing, grid[:steps], pilot) for test in tests]
        )
        if steps == GRID_SIZE or _has_turned(errors):
            break
        steps = min(GRID_SIZE, steps + FURTHER_STEPS)
    mean = errors.mean(axis=0)
    chosen = int(mean.argmin())
    if penalty == "lambda.1se":
        chosen = int(np.argmax(mean <= mean[chosen] + _standard_error(errors[:, chosen])))
    if chosen == 0:  # the top of the grid is the smallest penalty that zeroes everything
        return Selection(grid[0], np.zeros(X.shape[1]), steps)
    if chosen >= reach:
        coefficients, _ = _fit_path(X, y, mixing, grid[: chosen + 1])
    return Selection(grid[chosen], coefficients[:, chosen], steps)


def _sparse(design: Design) -> csc_matrix | None:
    """X less each column's median, if that makes most of it zeros, as in genotypes."""
    moved = design.standard - np.median(design.standard, axis=0)
    return csc_matrix(moved) if np.count_nonzero(moved) < MOST_DENSE * moved.size else None


def _grid(design: Design, y: Array, mixing: float) -> Array:
    largest = np.abs(design.correlations(y)).max() * y.std() / mixing
    smallest_share = 0.01 if len(y) < design.X.shape[1] else 1e-4
    return largest * np.geomspace(1, smallest_share, GRID_SIZE)


def _pilot_steps(grid: Array, y: Array, mixing: float) -> int:
    """Go down to the penalty at which pure noise enters the model freely."""
    noise_level = y.std() / np.sqrt(len(y)) / mixing
    return max(int((grid > noise_level).sum()), TURN_STEPS)


def _first_guess(residuals: Array, coefficients: Array) -> int:
    """Generalised cross-validation hints at the turn. A short guess only costs another round."""
    dof = np.maximum(len(residuals) - np.count_nonzero(coefficients, axis=0), 1)
    error = (residuals**2).sum(axis=0) / dof**2
    return min(GRID_SIZE, int(error.argmin()) + TURN_STEPS + 4)


def _has_turned(errors: Array) -> bool:
    best = int(errors.mean(axis=0).argmin())
    rise = errors[:, -1] - errors[:, best]
    far_enough = errors.shape[1] - 1 - best >= TURN_STEPS
    return far_enough and rise.mean() > TURN_ERRORS * _standard_error(rise)


def _standard_error(values: Array) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values)))


def _fold_errors(
    design: Design, X: Any, y: Array, test: Array, mixing: float, grid: Array, pilot: Array | None
) -> Array:
    """The held-out squared error at each penalty.

    With a pilot's residuals, glmnet sees only the columns likeliest to enter. The optimality
    condition is then checked on the others, and any that break it join a refit.
    """
    train = np.setdiff1d(np.arange(len(y)), test)

    def pressure(residuals: Array) -> Array:
        """Each column's largest gradient over its penalty; above 1, it belongs in the model."""
        inside = residuals - residuals[train].mean(axis=0)
        inside[test] = 0
        gradients = np.abs(inside.T.astype(np.float32) @ rough).T / grid[: inside.shape[1]]
        return gradients.max(axis=1) / (len(train) * mixing * spread)

    offered = np.ones(X.shape[1], dtype=bool)
    if pilot is not None:
        spread = _training_spread(design, test)
        rough = design.shared("float32", lambda: design.standard.astype(np.float32))
        foreseen = pressure(pilot[:, : len(grid)])
        count = max(MOST_FOR_COVARIANCES + 1, int(RESERVE * np.sum(foreseen > 1)))
        offered[np.argsort(-foreseen)[count:]] = False
    while True:
        columns = X[:, offered] if issparse(X) else X.T[offered].T
        fitted = columns[train] if issparse(X) else columns.T.take(train, axis=1).T
        residuals = _residuals(columns, y, *_fit_path(fitted, y[train], mixing, grid))
        if offered.all() or not (missed := ~offered & (pressure(residuals) > 1)).any():
            return (residuals[test] ** 2).mean(axis=0)
        offered |= missed


def _training_spread(design: Design, test: Array) -> Array:
    """Each column's standard deviation without the test rows; infinite where it is constant."""
    X = design.standard
    kept = len(design.X) - len(test)
    centre, variance = design.shared("moments", lambda: (X.mean(axis=0), X.var(axis=0)))
    held_out = X[test] - centre
    rest = (len(X) * variance - (held_out**2).sum(axis=0)) / kept - (
        held_out.sum(axis=0) / kept
    ) ** 2
    return np.sqrt(np.where(rest > 1e-12 * variance, rest, np.inf))


def _residuals(X: Array, y: Array, coefficients: Array, intercepts: Array) -> Array:
    used = coefficients.any(axis=1)
    return y[:, None] - X[:, used] @ coefficients[used] - intercepts


def _fit_path(X: Any, y: Array, mixing: float, grid: Array) -> tuple[Array, Array]:
    """Straight to the Fortran: its wrapper copies X twice, and picks by shape alone an algorithm
    that is several times slower on a fold's few hundred columns."""
    from glmnet.linear import elnet, solns, spelnet

    rows, columns = X.shape
    limits = np.asfortranarray(np.repeat([[-np.inf], [np.inf]], columns, axis=1))
    given = y.copy(), np.ones(rows), 0, np.ones(columns), limits, columns + 1
    path = (1.0, grid.copy(), TOLERANCE)
    rest = (len(grid), True, True, MOST_PASSES)
    if issparse(X):
        matrix = rows, columns, X.data, X.indptr + 1, X.indices + 1
        fit = spelnet(NAIVE, mixing, *matrix, *given, columns, *path, *rest)
    else:
        algorithm = NAIVE if columns > MOST_FOR_COVARIANCES else COVARIANCES
        fit = elnet(algorithm, mixing, np.array(X, order="F"), *given, *path, columns, *rest)
    count, intercepts, packed, order, sizes, *_, error = fit
    if error > 0 or count == 0:
        raise InputError(f"glmnet failed with its error {error}. Is every feature constant?")
    # glmnet may stop early on a saturated fit; later penalties then repeat its last solution.
    reached = np.minimum(np.arange(len(grid)), count - 1)
    return solns(columns, packed[:, :count], order, sizes[:count])[:, reached], intercepts[reached]
