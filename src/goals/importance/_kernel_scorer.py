"""GOALS and its posterior for kernel models."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn.utils.validation import validate_data

from goals.ground._columns import ArrayColumns, Selection, block_width
from goals.ground._errors import InputError
from goals.ground._progress import progress_bar
from goals.ground._types import Array
from goals.importance._effects import Effect, LinearEffect, Move, Rows
from goals.importance._plan import Plan, align
from goals.importance._rbf import LARGE, SMALL, RbfEffect, exponent_bounds
from goals.importance._scan import Scan, scan_chromosomes
from goals.importance._scorer import Scorer, Scores, model_frame, peak
from goals.importance._switches import level_switches
from goals.models._encoding import Encoding
from goals.models._posterior import KernelModel, Posterior
from goals.models._settings import NO_THRESHOLDS
from goals.models._sklearn import from_sklearn

MOST_SUBSETS = 16


class KernelScorer(Scorer):
    def __init__(
        self, model: Any, posterior: Posterior, rows: Rows, encoding: Encoding, samples: pd.Index
    ) -> None:
        self.model, self.posterior, self.rows = model, posterior, rows
        self.encoding, self.samples, self.weighting = encoding, samples, posterior.weighting
        self.default_unit = "sd" if getattr(model, "standardize", False) else "input"

    @classmethod
    def of(cls, model: Any, X: Any) -> "KernelScorer | None":
        """None unless the model's kernel and weights can be read."""
        if isinstance(model, KernelModel):
            own, (Z, samples) = model.__posterior__(), model.__rows__(X)
            encoding = own.geometry.encoding
            if isinstance(X, pd.DataFrame) and isinstance(encoding.names, pd.RangeIndex):
                encoding = replace(encoding, names=Encoding.of(X).names)
            return cls(model, own, Rows(own.geometry, Z), encoding, samples)
        if (posterior := from_sklearn(model)) is None:
            return None
        frame = model_frame(model, model.X_train_ if X is None else X)
        named = frame if hasattr(model, "feature_names_in_") else frame.to_numpy()
        values = validate_data(model, named, reset=False, dtype=np.float64)
        rows = Rows(posterior.geometry, posterior.geometry.features.like(ArrayColumns(values)))
        return cls(model, posterior, rows, Encoding(Encoding.of(frame).names, {}), frame.index)

    def unit_size(self, unit: str) -> Array:
        geometry = self.rows.geometry
        size = (geometry.spread if unit == "sd" else 1) / geometry.features.scale
        return size[self.encoding.starts[:-1]]

    def values(self, features: Array) -> Array:
        values = np.array(self.rows.Z.source.take(self.encoding.starts[features]))
        for i in np.flatnonzero(np.isin(features, list(self.encoding.levels))):
            values[:, i] = self._codes(features[i])
        return values

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        posterior = self.posterior
        for units, effect in effects(self.rows, self.encoding, plan):
            view = None if out is None else out[:, as_slice(units)]
            scores = Scores(units, effect.local(posterior.alpha, view))
            if uncertainty:
                white = posterior.whiten(effect.mean_weights)
                learnt = np.einsum("ij,ij->j", white, white)
                scores.null_sd = np.sqrt(posterior.tau * learnt)
                scores.sd = np.sqrt(posterior.tau * np.maximum(effect.prior_variance() - learnt, 0))
            yield scores

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        move = _move(self.rows, self.encoding, plan, unit)
        white = self.posterior.whiten(move.change.T)
        return self.posterior.tau * (move.prior_covariance(move) - white.T @ white)

    def covariance(self, plan: Plan) -> Array:
        white = self.posterior.whiten(mean_weights(self.rows, self.encoding, plan))
        moves = [_move(self.rows, self.encoding, plan, unit) for unit in range(len(plan))]
        prior = np.empty((len(plan), len(plan)))
        for a, b in combinations_with_replacement(range(len(plan)), 2):
            prior[a, b] = prior[b, a] = moves[a].prior_covariance(moves[b]).mean()
        return self.posterior.tau * (prior - white.T @ white)

    def unbiased(self, plan: Plan) -> tuple[Scorer, Plan]:
        if not (self.weighting and self.weighting.unweighted):
            return self, plan
        posterior, Z = self.weighting.unweighted(), self.rows.Z
        rows = Rows(posterior.geometry, posterior.training.like(Z.source))
        units = (Z.scale / posterior.training.scale)[self.encoding.starts[:-1]]
        scorer = KernelScorer(self.model, posterior, rows, self.encoding, self.samples)
        return scorer, replace(plan, xi=plan.xi * units)

    def scan(self, plan: Plan, chromosomes: Array, progress: bool | None) -> Scan:
        return scan_chromosomes(self.posterior, self.encoding, plan, chromosomes, progress)

    def null_maxima(
        self, plan: Plan, count: int, rng: Generator, y: Any, rms: bool, progress: bool | None
    ) -> Array:
        """Every permutation reuses the one factorisation, at the fitted θ and σ²."""
        if self.weighting and self.weighting.unweighted:
            raise InputError(f"There is no threshold: {NO_THRESHOLDS}")
        residual = self.posterior.residual
        if y is not None and not _is_target(align(y, self.samples, "y"), self.posterior):
            warnings.warn(
                "y has no effect: a Gaussian process permutes the target that it was fitted to.",
                stacklevel=3,
            )
        permuted = np.array([rng.permutation(residual) for _ in range(count)])
        alphas = self.posterior.solve(permuted.T).T.copy()
        maxima = np.zeros((count, 2))
        with progress_bar(len(plan) * count, "Permutations", progress) as bar:
            for units, effect in effects(self.rows, self.encoding, plan):
                if not rms:  # the mean is linear in α, so one product serves every permutation
                    means = np.abs(alphas @ effect.mean_weights).max(axis=1)
                    maxima[:, 0] = np.maximum(maxima[:, 0], means)
                    bar.update(len(units) * count)
                    continue
                for alpha, largest in zip(alphas, maxima, strict=True):
                    np.maximum(largest, peak(effect.local(alpha)), out=largest)
                    bar.update(len(units))
        return maxima

    def _codes(self, feature: int) -> Array:
        return self.rows.Z.source.take(self.encoding.columns_of(feature)).argmax(axis=1)


def _is_target(y: Any, posterior: Posterior) -> bool:
    if np.shape(y) != posterior.residual.shape:
        return False
    gap = np.asarray(y, dtype=float) - posterior.residual
    gap -= gap.mean() + posterior.covariates @ (posterior.covariates.T @ gap)
    return bool(gap.std() <= 1e-6 * posterior.residual.std())


def mean_weights(rows: Rows, encoding: Encoding, plan: Plan) -> Array:
    """Training samples × units; the global means of any trait are αᵀ times this."""
    weights = np.empty((rows.X.shape[0], len(plan)))
    for units, effect in effects(rows, encoding, plan):
        weights[:, as_slice(units)] = effect.mean_weights
    return weights


def effects(rows: Rows, encoding: Encoding, plan: Plan) -> Iterator[tuple[Array, Effect]]:
    """Cover the plan's units, each by the fastest form that is accurate for it."""
    direct = np.isin(plan.members[plan.bounds[:-1]], list(encoding.levels))
    factorises = rows.kernel.name == "rbf" and len(plan.xi) <= MOST_SUBSETS
    direct |= not (factorises or rows.kernel.name == "linear")
    width = block_width(max(rows.count, rows.X.shape[0]))
    for units in plan.blocks(np.flatnonzero(~direct), width):
        block = plan.only(units)
        z, x = _take(rows, encoding, block)
        if not factorises:
            yield units, LinearEffect(rows, block, x)
            continue
        bounds = exponent_bounds(rows, block, encoding.starts[block.members], z, x)
        direct[units[bounds > LARGE]] = True
        for small, chosen in (
            (True, bounds <= SMALL),
            (False, (bounds > SMALL) & (bounds <= LARGE)),
        ):
            if chosen.all():
                yield units, RbfEffect(rows, block, z, x, small)
            elif chosen.any():
                part = plan.only(units[chosen])
                yield units[chosen], RbfEffect(rows, part, *_take(rows, encoding, part), small)
    for unit in np.flatnonzero(direct):
        yield np.array([unit]), _move(rows, encoding, plan, int(unit))


def as_slice(positions: Array) -> Selection:
    """A run of positions as a slice, which NumPy reads and writes without gathering."""
    is_run = (np.diff(positions) == 1).all()
    return slice(positions[0], positions[-1] + 1) if is_run else positions


def _take(rows: Rows, encoding: Encoding, plan: Plan) -> tuple[Array, Array]:
    columns = as_slice(encoding.starts[plan.members])
    x = rows.X.take(columns)
    return x if rows.training else rows.Z.take(columns), x


def _move(rows: Rows, encoding: Encoding, plan: Plan, unit: int) -> Move:
    features = plan.features_of(unit)
    if features[0] not in encoding.levels:
        return Move(rows, encoding.starts[features], slice(None), plan.shifts_of(unit))
    columns = encoding.columns_of(features[0])
    one_hot = rows.Z.source.take(columns)
    origins, targets, weights = level_switches(one_hot.argmax(axis=1), len(columns))
    shifts = (np.eye(len(columns))[targets] - one_hot[origins]) / rows.X.scale[columns]
    return Move(rows, columns, origins, shifts, weights)
