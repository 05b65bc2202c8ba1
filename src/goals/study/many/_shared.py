"""Continuous traits of a genome on one kernel: what both solvers do to share it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals.association._laws import false_discovery, normal_tail
from goals.association._loci import COLUMNS, SCORES, leads_of
from goals.association._scan import (
    CHROMOSOME_OUT,
    LEVEL,
    SUPPORT_DROP,
    critical_z,
    most_kept,
    pooled,
    successive_angles,
)
from goals.data._dataset import Dataset
from goals.ground._chromosomes import chromosome_keys
from goals.ground._columns import Columns, Subset
from goals.ground._numbers import from_logs
from goals.ground._parallel import in_parallel
from goals.ground._types import Array
from goals.importance._plan import make_plan
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._forms import effects
from goals.importance.scorers._scorer import root_mean_square
from goals.models._covariates import Covariates
from goals.models._feature_weights import given_weights
from goals.models._fitting import MOST_FOR_LANDMARKS
from goals.models.kernels._basis import Geometry
from goals.study._data import encoded
from goals.study._fit import ModelSpec, Options, feature_weights
from goals.study.many._block import Block

BLOCK_CELLS = 5_000_000  # traits × features

# A trait, its lead, the markers of the lead's interval, and its ln p given the other leads.
Lead = tuple[int, int, Array, float]


def can_share(data: Dataset, spec: ModelSpec, options: Options) -> bool:
    numeric = all(dtype != "category" for dtype in getattr(data.X, "dtypes", []))
    placed = data.positions is not None and data.positions["chromosome"].nunique() > 1
    plain = spec.estimator is None and spec.feature_weights != "learn" and options.test == "auto"
    wide = data.solver == "exact" or data.X.shape[1] > MOST_FOR_LANDMARKS
    return numeric and placed and plain and wide and options.shift == "forward"


class Shared(ABC):
    """The kernel is that of all samples, whichever traits they have."""

    def __init__(self, data: Dataset, spec: ModelSpec, options: Options) -> None:
        assert data.positions is not None
        source, encoding = encoded(data)
        self.spec, self.places = spec, data.positions.loc[data.X.columns]
        weights = feature_weights(data, spec)
        weights = None if weights == "equal" else given_weights(weights, encoding.names)
        own = self._geometry(source, encoding, spec.kernel, spec.theta, spec.standardize, weights)
        unit = (own.spread if spec.standardize else 1) / own.features.scale
        self.plan = make_plan(encoding, data.y.index, options.xi, unit, None)
        self.geometry, self.rows, self.sign = own, Rows(own, own.features), np.sign(options.xi)
        self.covariates = Covariates(data.covariates, len(data.y)).columns
        self.fixed = np.column_stack([np.ones(len(data.y)), self.covariates])
        self.labels = chromosome_keys(self.places["chromosome"])
        sets = pooled(self.labels)
        self.sets = [np.flatnonzero(sets == number) for number in range(sets.max() + 1)]
        self.critical = self._threshold()

    @abstractmethod
    def _geometry(self, *design: Any) -> Geometry: ...

    @abstractmethod
    def _analyse(self, Y: Array, mean: Array, z: Array) -> tuple[pd.DataFrame, Array, list[Lead]]:
        """Fills in `mean` and `z`. Gives each trait's noise and loo_r2, its α, and the leads."""

    def blocks(self, traits: pd.DataFrame) -> Iterator[Block]:
        size = max(BLOCK_CELLS // len(self.plan), 16)
        for start in range(0, traits.shape[1], size):
            yield self._block(traits.iloc[:, start : start + size])

    def _block(self, traits: pd.DataFrame) -> Block:
        Y = traits.to_numpy()
        mean, z = np.empty((2, Y.shape[1], len(self.plan)))
        fits, alpha, leads = self._analyse(Y, mean, z)
        log_q = false_discovery(log_p := normal_tail(z))
        fits = fits.set_axis(traits.columns)
        fits.insert(0, "samples", traits.count())
        fits = fits.assign(genome_wide_p=2 * ndtr(-self.critical), test=CHROMOSOME_OUT)
        rows = []
        for trait, lead, near, p in sorted(leads, key=lambda row: (row[0], -abs(z[row[:2]]))):
            if log_q[trait, lead] < np.log(LEVEL):
                plan, seen = self.plan.only(np.array([lead])), ~np.isnan(Y[:, trait])
                local = next(effects(self.rows, self.geometry.encoding, plan))[1].local(
                    alpha[trait]
                )
                scores = [own[trait, lead] for own in (z, log_p, log_q, mean)]
                rms = root_mean_square(local[seen])[0]
                rows.append((traits.columns[trait], lead, near, p, *scores, rms))
        return Block(fits, mean, z, np.exp(log_q), from_logs(self._loci(rows), tiny=True))

    def _leads(
        self, trait: int, units: Array, z: Array, whiten: Callable[[Array], Array], freedom: int
    ) -> Iterator[Lead]:
        """In one set of chromosomes. `whiten` is given positions in `units`."""
        if np.abs(z).max() < self.critical:
            return
        best = np.argsort(-np.abs(z), kind="stable")[: most_kept(self.rows.count)]
        best = np.sort(best[z[best] ** 2 >= self.critical**2 - SUPPORT_DROP])
        for label in np.unique(self.labels[units[best]]):
            white = whiten(peak := best[self.labels[units[best]] == label])
            white /= np.linalg.norm(white, axis=0)
            strong = np.abs(z[peak]) >= self.critical
            for lead, near, p in leads_of(z[peak], white, strong, self.critical, freedom):
                yield trait, int(units[peak[lead]]), units[peak[near]], p

    def _threshold(self) -> float:
        """From the markers' own correlations, so that it is the same for every trait."""
        angles: list[Array] = []
        for columns in (Subset(self.geometry.features, units) for units in self.sets):
            angles += in_parallel(partial(_angles, columns), columns.spans())
        return critical_z(np.concatenate(angles))

    def _loci(self, rows: list[tuple]) -> pd.DataFrame:
        suffix = "_cm" * ("position_cm" in self.places)
        names, chromosomes = self.places.index.to_numpy(), self.places["chromosome"].to_numpy()
        place = self.places[f"position{suffix}"].to_numpy()
        table = pd.DataFrame(
            [
                (
                    trait,
                    names[lead],
                    chromosomes[lead],
                    place[lead],
                    place[near].min(),
                    place[near].max(),
                    len(near),
                    *rest,
                )
                for trait, lead, near, *rest in rows
            ],
            columns=["trait", *COLUMNS, *SCORES],
        )
        others = self.places.drop(columns=["chromosome", f"position{suffix}"])
        return table.rename(columns={n: n + suffix for n in ("position", "start", "end")}).join(
            others, on="feature"
        )


def _angles(columns: Columns, span: slice) -> Array:
    x = columns.take(span)
    x /= np.maximum(np.sqrt(np.einsum("ij,ij->j", x, x)), 1e-300)
    return successive_angles(x)
