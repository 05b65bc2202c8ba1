"""What GOALS needs from a model, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from goals.importance._plan import Plan, align
from goals.importance.scorers._model_columns import feature_names
from goals.importance.scorers._switches import switch_squares
from goals.models._encoding import Encoding
from goals.models._posterior import Weighting
from goals.utils._errors import InputError
from goals.utils._progress import progress_bar
from goals.utils._types import Array


@dataclass
class Scores:
    """Local scores of some units. `sd` and `null_sd` are those of their means, where known.

    `centred_sd` is the null sd that allows for the centring of y.
    """

    units: Array
    local: Array
    sd: Array | None = None
    null_sd: Array | None = None
    centred_sd: Array | None = None


class Scorer(ABC):
    """A fitted model, and the rows at which it is explained."""

    model: Any
    encoding: Encoding
    samples: pd.Index
    order: Array  # the model's position of each of the user's columns
    default_unit = "input"
    sign = 1  # −1 where the scores are those of the other class
    weighting: Weighting | None = None
    row_weights: Array | None = None  # sampling weights, by which all averages over rows are taken
    allows_for_dependence = False  # whether its sds know of clusters and time

    @abstractmethod
    def unit_size(self, unit: str) -> Array:
        """One "input" unit or one "sd" of each feature, on the scale that `scores` works in."""

    @abstractmethod
    def scores(self, plan: Plan, uncertainty: bool, out: Array | None = None) -> Iterator[Scores]:
        """Blocks that cover the plan. They may be views of `out`, to spare a copy."""

    @abstractmethod
    def values(self, features: Array) -> Array:
        """These features as the user gave them, with a level's position for a categorical one."""

    @abstractmethod
    def predictions(self) -> Array:
        """At each row, on the scale of the scores."""

    @abstractmethod
    def ways(self, plan: Plan) -> Array:
        """Rows × units: −1 where an inward shift turns back, and else 1."""

    @abstractmethod
    def observed_range(self) -> Array:
        """Each feature's least and greatest value, on the scale that `scores` works in."""

    @abstractmethod
    def with_values(self, feature: int, values: Array) -> "Scorer":
        """At rows whose feature has these values, which are given as `values` gives them."""

    def average(self, values: Array) -> Array:
        """Over the rows."""
        if self.row_weights is None:
            return values.mean(axis=0, dtype=float)
        return np.average(values, axis=0, weights=self.row_weights)

    def rms(self, local: Array) -> Array:
        if self.row_weights is None:
            return root_mean_square(local)
        return np.sqrt(self.average(local**2))

    def in_full_precision(self) -> "Scorer":
        """For differences between scores."""
        return self

    def at_levels(self, feature: int) -> Array:
        """Rows × levels: the prediction at each level, up to a constant for each row."""
        raise NotImplementedError

    def sizes(
        self, plan: Plan, block: Scores, at_levels: Callable[[int], Array] | None = None
    ) -> Array:
        """The rms of each of the block's units."""
        sizes = self.rms(block.local)
        levels = self.encoding.levels
        for i, feature in enumerate(plan.members[plan.bounds[block.units]] if levels else []):
            if len(levels.get(feature, ())) > 2:
                codes = self.values(np.array([feature]))[:, 0].astype(int)
                squares = switch_squares((at_levels or self.at_levels)(feature), codes)
                sizes[i] = np.sqrt(self.average(squares))
        return sizes

    def peak(
        self, plan: Plan, block: Scores, at_levels: Callable[[int], Array] | None = None
    ) -> list[float]:
        return [np.abs(block.local.mean(axis=0)).max(), self.sizes(plan, block, at_levels).max()]

    def local_covariance(self, plan: Plan, unit: int) -> Array:
        raise self.no_posterior()

    def local_variances(self, plan: Plan, unit: int) -> Array:
        return np.maximum(np.diag(self.local_covariance(plan, unit)), 0)

    def local_root(self, plan: Plan, unit: int) -> Array:
        """R, where RRᵀ is the posterior covariance of the unit's local scores."""
        values, vectors = np.linalg.eigh(self.local_covariance(plan, unit))
        return vectors * np.sqrt(np.maximum(values, 0))

    def sum_variances(self, plan: Plan, unit: int, weights: Array) -> Array:
        """Of weighted sums of the unit's local scores. `weights` has a row for each sum."""
        return np.einsum("gi,gi->g", weights @ self.local_covariance(plan, unit), weights)

    @property
    def has_cheap_intervals(self) -> bool:
        """Whether a feature's local sds take about a second at most."""
        return False

    def covariance(self, plan: Plan) -> Array:
        raise self.no_posterior()

    def check_exact(self, what: str) -> None:  # noqa: B027 (only a kernel model may be approximate)
        """Refuse work that takes a matrix of all samples with all samples, if it cannot."""

    def check_spreads(self) -> None:  # noqa: B027 (only a model without an sd of its own)
        """Refuse a shift in sds of rows that have none."""

    def unseen_effects(self, plan: Plan) -> pd.Index:
        """Of these units, whose scores are all 0, those that the model does respond to."""
        return plan.names[:0]

    def no_posterior(self) -> InputError:
        return InputError(
            f"{getattr(self.model, '__name__', type(self.model).__name__)} has no posterior, so it "
            f"cannot give uncertainty by itself. Pass y= to goals.explain for p values, and "
            f"refits= too for the sd of its scores."
        )

    def null_maxima(
        self, plan: Plan, count: int, rng: Generator, y: Any, rms: bool, progress: bool | None
    ) -> Array:
        """The largest |mean| and (if asked for) rms under each permutation of y, by refitting."""
        if not hasattr(self.model, "get_params"):
            raise InputError("Thresholds refit the model, so they need a scikit-learn estimator.")
        if y is None:
            raise InputError(
                "Thresholds refit this model to permuted targets: pass y=, and explain the "
                "rows that it was fitted to."
            )
        target = np.asarray(align(y, self.samples, "y"))
        maxima = np.zeros((count, 2))
        with progress_bar(count, "Permutations", progress) as bar:
            for largest in maxima:
                refitted = self.refitted(rng.permutation(target))
                for block in refitted.scores(plan, False):
                    np.maximum(largest, refitted.peak(plan, block), out=largest)
                bar.update()
        return maxima

    def refitted(self, y: Array) -> "Scorer":
        raise NotImplementedError


def root_mean_square(local: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", local, local, dtype=float) / len(local))


def model_frame(model: Any, X: Any) -> Any:
    """X as a DataFrame, under the names that the model was fitted with if X has none."""
    if X is None:
        raise InputError("Pass X: the rows at which to explain the model.")
    if isinstance(X, pd.DataFrame):
        return X
    values = np.asarray(X)
    names = feature_names(model)
    if values.ndim != 2 or (names is not None and len(names) != values.shape[1]):
        raise InputError(f"X must be samples × the model's features, but has shape {values.shape}.")
    return pd.DataFrame(values, columns=getattr(X, "columns", names)).infer_objects()
