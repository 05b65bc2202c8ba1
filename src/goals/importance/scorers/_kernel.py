"""GOALS and its posterior for kernel models."""

import warnings
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn.utils.validation import validate_data

from goals.importance._plan import Plan, align
from goals.importance.scorers._effects import Effect, Rows
from goals.importance.scorers._forms import (
    as_slice,
    effects,
    effects_by_rows,
    move_of,
    row_blocks,
)
from goals.importance.scorers._scorer import Scorer, Scores, model_frame
from goals.importance.scorers._switches import level_switches
from goals.models._encoding import Encoding
from goals.models._fitting import addend_rows, function_at
from goals.models._posterior import KernelModel, Posterior, needs_exact, posterior_of, rows_of
from goals.models._settings import NO_PERMUTATIONS, NO_THRESHOLDS
from goals.models._sklearn import from_sklearn
from goals.models.kernels._scaled import Scaled
from goals.utils._columns import ArrayColumns, Replaced, Selection
from goals.utils._errors import InputError
from goals.utils._parallel import in_parallel
from goals.utils._progress import progress_bar
from goals.utils._types import Array

CHEAP_ROWS = 2000  # the exact solver's local sds cost N³, which up to here is under a second


class KernelScorer(Scorer):
    in_response = False  # whether scores are carried over from the scale of the link

    def __init__(
        self, model: Any, posterior: Posterior, rows: Rows, encoding: Encoding, samples: pd.Index
    ) -> None:
        self.model = model
        self.posterior = posterior
        self.rows = rows
        self.encoding = encoding
        self.samples = samples
        self.weighting = posterior.weighting
        if posterior.family.is_weighted and rows.Z is posterior.training:
            self.row_weights = posterior.family.sampling
        rows.single = posterior.single and rows.training
        self.default_unit = "sd" if getattr(model, "standardize", False) else "input"

    @classmethod
    def of(cls, model: Any, X: Any) -> "KernelScorer | None":
        """None unless the model's kernel and weights can be read."""
        if isinstance(model, KernelModel):
            fitted = posterior_of(model)
            Z, samples = rows_of(model, X)
            encoding = fitted.geometry.encoding
            if isinstance(X, pd.DataFrame) and isinstance(encoding.names, pd.RangeIndex):
                encoding = replace(encoding, names=Encoding.of(X).names)
            return cls(model, fitted, Rows(fitted.geometry, Z), encoding, samples)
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

    def predictions(self) -> Array:
        posterior = self.posterior
        if not isinstance(self.model, KernelModel):  # scikit-learn's, which has terms that we drop
            X = self.rows.Z.source.take(slice(None))
            named = hasattr(self.model, "feature_names_in_")
            X = pd.DataFrame(X, columns=self.encoding.names) if named else X
            return np.ravel(self.model.predict(X))
        if posterior.family.is_linear:  # the solver saw y without its mean and covariates
            unseen = np.asarray(posterior.sampling.y) - posterior.residual
            return self.latent + (unseen if self.rows.Z is posterior.training else unseen.mean())
        if not self.in_response:
            return self.sign * self.latent
        response = posterior.family.response(self.latent)
        return response if self.sign > 0 else 1 - response

    def ways(self, plan: Plan) -> Array:
        return plan.ways(self.rows.Z.take(self.encoding.starts[plan.members]))

    def observed_range(self) -> Array:
        training = self.posterior.training
        ends = [(x.min(axis=0), x.max(axis=0)) for x in map(training.take, training.spans())]
        return np.hstack(ends)[:, self.encoding.starts[:-1]]

    def at_levels(self, feature: int, alpha: Array | None = None) -> Array:
        posterior = self.posterior
        columns = self.encoding.columns_of(feature)
        alpha = posterior.alpha if alpha is None else alpha
        if posterior.approximation is None or self.rows.kernel.name == "linear":
            found = self.rows.at_levels(columns, alpha)
        else:
            found = np.vstack(
                [block.at_levels(columns, alpha) for _, block in row_blocks(self.rows)]
            )
        if posterior.addend and feature in (features := posterior.addend[0]):
            found += self._addend().at_levels(int(np.searchsorted(features, feature)))
        return found

    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        posterior = self.posterior
        added = self._added(plan, uncertainty)

        def of_block(block: tuple[Array, Effect]) -> Scores:
            units, effect = block
            view = None if out is None else out[:, as_slice(units)]
            scores = Scores(units, effect.local(posterior.alpha, view))
            if uncertainty and self.row_weights is not None:
                shares = self.row_weights[None] / self.row_weights.sum()
                each = [KernelScorer.sum_variances(self, plan, unit, shares) for unit in units]
                scores.sd = np.sqrt(np.concatenate(each))
            elif uncertainty:
                variances = posterior.variances(
                    weights := effect.mean_weights, effect.prior_variance
                )
                scores.sd, scores.null_sd = np.sqrt(variances)
                centred = variances[1] + posterior.centring(weights)
                scores.centred_sd = np.sqrt(np.maximum(centred, 1e-12 * variances[1]))
            for i, unit in enumerate(units.tolist() if added else []):
                if unit in added:
                    scores.local[:, i] += added[unit][0]
                    if scores.sd is not None:
                        scores.sd[i] = np.hypot(scores.sd[i], added[unit][1])
            return scores

        # Elsewhere one block can hold arrays of N × N, so there is only ever one.
        light = self.rows.kernel.name == "linear" or (
            self.rows.single and self.rows.kernel.name == "rbf"
        )
        each: Any = in_parallel if light and not self.encoding.levels else map
        return each(of_block, self._effects(plan))

    def _effects(self, plan: Plan) -> Iterator[tuple[Array, Effect]]:
        cover = effects if self.posterior.approximation is None else effects_by_rows
        return cover(self.rows, self.encoding, plan)

    def _added(self, plan: Plan, uncertainty: bool) -> dict[int, tuple[Array, float]]:
        """The local scores and sd that the posterior's addend gives each unit that it touches."""
        if self.posterior.addend is None:
            return {}
        scorer = self._addend()
        touched, for_addend = self._addend_plan(plan)
        return {
            int(touched[unit]): (block.local[:, i], 0 if block.sd is None else block.sd[i])
            for block in scorer.scores(for_addend, uncertainty)
            for i, unit in enumerate(block.units)
        }

    def _addend_plan(self, plan: Plan) -> tuple[Array, Plan]:
        """The units that the addend touches, and their plan in its terms."""
        assert self.posterior.addend
        features = self.posterior.addend[0]
        owners = np.repeat(np.arange(len(plan)), np.diff(plan.bounds))
        touched = np.unique(owners[np.isin(plan.members, features)])
        members = [np.flatnonzero(np.isin(features, plan.features_of(unit))) for unit in touched]
        return touched, self._addend().adopted(
            plan.with_units(plan.names[touched], members), self, features
        )

    def _addend(self) -> "KernelScorer":
        assert self.posterior.addend
        addend = self.posterior.addend[1]
        Z = addend_rows(self.posterior, self.rows.Z)
        rows = Rows(addend.geometry, Z)
        return KernelScorer(self.model, addend, rows, addend.geometry.encoding, self.samples)

    def adopted(self, plan: Plan, other: "KernelScorer", features: Selection = slice(None)) -> Plan:
        """Another scorer's plan in the units of this one, which has only those `features`."""
        if other.rows is self.rows:
            return plan
        mine, theirs = (side.rows.Z.scale[side.encoding.starts[:-1]] for side in (self, other))
        limits = None if plan.limits is None else self.observed_range()
        return replace(plan, xi=(plan.xi * theirs)[:, features] / mine, limits=limits)

    def check_exact(self, what: str) -> None:
        if self.posterior.approximation is not None:
            raise needs_exact(what)

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        move = move_of(self.rows, self.encoding, plan, unit)
        white = self.posterior.whiten(move.change.T)
        return self.posterior.tau * (move.prior_covariance(move) - white.T @ white)

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        rows = self.rows
        move = move_of(rows, self.encoding, plan, unit)
        if rows.kernel.name == "linear":
            steps = weights @ move.fold(move.shifts)
            M = rows.kernel.theta * rows.X.take(move.columns) @ steps.T
            prior = rows.kernel.theta * (steps**2).sum(axis=1)
        elif self.posterior.approximation is None:
            M = (weights @ move.change).T
            prior = move.prior_sum_variances(weights)
        else:  # inducing points need no prior variance, and take the rows in blocks
            prior = np.empty(0)
            M = np.zeros((rows.X.shape[0], len(weights)))
            for chosen, block in row_blocks(rows):
                part = move_of(block, self.encoding, plan.of_rows(chosen), unit)
                M += (weights[:, chosen] @ part.change).T
        variances = self.posterior.variances(M, lambda: prior)[0]
        if (
            self.posterior.addend
            and (added := self._addend_plan(plan.only(np.array([unit]))))[0].size
        ):
            variances = variances + self._addend().sum_variances(added[1], 0, weights)
        return variances

    @property
    def has_cheap_intervals(self) -> bool:
        return (
            self.posterior.approximation is None
            and self.rows.X.shape[0] + self.rows.count <= 2 * CHEAP_ROWS
        )

    def covariance(self, plan: Plan) -> Array:
        moves = [move_of(self.rows, self.encoding, plan, unit) for unit in range(len(plan))]
        # A move keeps its change, which is as large as K, so copies serve here.
        means = np.column_stack([self.average(replace(move).change) for move in moves])
        white = self.posterior.whiten(means)
        prior = np.empty((len(plan), len(plan)))
        for a, b in combinations_with_replacement(range(len(plan)), 2):
            between = moves[a].prior_covariance(moves[b])
            prior[a, b] = prior[b, a] = self.average(self.average(between))
        return self.posterior.tau * (prior - white.T @ white)

    def unbiased(self) -> "KernelScorer":
        """A scorer to test on: on the link's scale, and with nothing chosen by y."""
        posterior = self.posterior
        rows = self.rows
        if self.weighting and self.weighting.unweighted:
            posterior = self.weighting.unweighted()
            rows = Rows(posterior.geometry, posterior.training.like(rows.Z.source))
        return KernelScorer(self.model, posterior, rows, self.encoding, self.samples)

    def in_full_precision(self) -> "KernelScorer":
        other = copy(self)
        other.rows = copy(self.rows)
        other.rows.single = False
        return other

    def with_values(self, feature: int, values: Array) -> "KernelScorer":
        columns = self.encoding.columns_of(feature)
        Z = self.rows.Z
        other = self._on_other_rows(feature, values)
        if self.posterior.approximation is None:  # which spares a pass over all the features
            z = Z.take(columns)
            x = self.rows.X.take(columns)
            other.rows.base = self.rows.kernel.moved(
                self.rows.base, z, x, other.rows.Z.take(columns) - z
            )
        return other

    def _on_other_rows(self, feature: int, values: Array) -> "KernelScorer":
        """They keep their covariates."""
        columns = self.encoding.columns_of(feature)
        Z = self.rows.Z
        new = np.eye(len(columns))[values] if feature in self.encoding.levels else values[:, None]
        other = copy(self)
        vars(other).update(_fixed=self._fixed)
        vars(other).pop("latent", None)
        other.rows = Rows(
            self.rows.geometry, Scaled(Replaced(Z.source, columns, new), Z.centre, Z.scale)
        )
        return other

    @cached_property
    def latent(self) -> Array:
        """Each row's linear predictor, where the outcome has a link."""
        return self._fixed + function_at(self.posterior, self.rows.Z)

    @cached_property
    def _fixed(self) -> Array:
        """The training rows keep their own covariates. Other rows get the averages."""
        fixed = np.zeros(1) if self.posterior.fixed is None else self.posterior.fixed
        return fixed if self.rows.Z is self.posterior.training else fixed.mean(keepdims=True)

    def _switched(self, feature: int) -> Array:
        """A category's local scores, from the predictions at each of its levels."""
        codes = self._codes(feature)
        at_levels = self.at_levels(feature)
        origins, targets, weights = level_switches(codes, at_levels.shape[1])
        return weights @ (at_levels[origins, targets] - at_levels[origins, codes[origins]])

    def null_maxima(
        self, plan: Plan, count: int, rng: Generator, y: Any, rms: bool, progress: bool | None
    ) -> Array:
        """Every permutation reuses the one factorisation, at the fitted θ and σ²."""
        if not self.posterior.family.is_linear:
            raise self.posterior.family.refusal("A permutation threshold")
        if self.posterior.sampling.dependence:
            raise InputError(f"There is no threshold: {NO_PERMUTATIONS}")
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
            for units, effect in self._effects(plan):
                if not rms:  # the mean is linear in α, so one product serves every permutation
                    means = np.abs(alphas @ effect.mean_weights).max(axis=1)
                    maxima[:, 0] = np.maximum(maxima[:, 0], means)
                    bar.update(len(units) * count)
                    continue
                for alpha, largest in zip(alphas, maxima, strict=True):
                    block = Scores(units, effect.local(alpha))
                    peak = self.peak(plan, block, partial(self.at_levels, alpha=alpha))
                    np.maximum(largest, peak, out=largest)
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
