"""Continuous traits of a genome on one kernel: what both solvers do to share it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from goals.association._diagnostics import repeated_samples
from goals.association._leads import sparse_targets
from goals.association._loci import Locus, loci_among, locus_table
from goals.association._null_models import pooled
from goals.association._scan import (
    CHROMOSOME_OUT,
    LEVEL,
    SPARSE,
    SUPPORT_DROP,
    Peaks,
    critical_z,
    peak_markers,
    successive_angles,
)
from goals.data._dataset import Dataset
from goals.importance._plan import make_plan
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._forms import effects
from goals.importance.scorers._scorer import root_mean_square
from goals.mixed_model._precision import column_span, project_out, squared_lengths
from goals.mixed_model._pvalues import benjamini_hochberg, normal_log_p
from goals.models._covariates import Covariates
from goals.models._feature_weights import given_weights
from goals.models._fitting import MOST_NYSTROM_COLUMNS
from goals.models._settings import ADAPTIVE
from goals.models.kernels._basis import Geometry
from goals.models.kernels._scaled import Scaled, moments
from goals.study.analysis._data import encoded
from goals.study.analysis._fit import ModelSpec, Options, feature_weights
from goals.study.analysis.many._block import Block
from goals.utils._chromosomes import chromosome_keys
from goals.utils._columns import Columns, Subset
from goals.utils._numbers import from_logs
from goals.utils._parallel import in_parallel
from goals.utils._types import Array

BLOCK_CELLS = 2_000_000  # traits × features; a dozen arrays of this size exist at a time
TIED = 1e-9
FEWEST_IN_BLOCK = 16  # traits, since each block repeats the work on the kernel


@dataclass
class Found:
    """A block's results, with a row for each trait. A solver fills them in.

    `tested` is false where a feature fails quality control among a trait's samples.
    """

    tested: Array
    fits: pd.DataFrame
    alpha: Array
    mean: Array
    z: Array
    loci: list[tuple[int, Locus]] = field(default_factory=list)  # each with its trait


def can_share(data: Dataset, spec: ModelSpec, options: Options) -> bool:
    numeric = all(dtype != "category" for dtype in getattr(data.X, "dtypes", []))
    placed = data.positions is not None and data.positions["chromosome"].nunique() > 1
    same_kernel = (
        spec.estimator is None and spec.feature_weights != "learn" and spec.kernel != ADAPTIVE
    )
    plain = (
        options.test in ("auto", SPARSE) and options.shift == "forward" and data.dependence.empty
    )
    wide = data.solver == "exact" or data.X.shape[1] > MOST_NYSTROM_COLUMNS
    return numeric and placed and same_kernel and plain and wide


class SharedKernel(ABC):
    """The kernel is that of all samples, whichever traits they have."""

    def __init__(self, data: Dataset, spec: ModelSpec, options: Options) -> None:
        assert data.positions is not None
        self.data = data
        self.spec = spec
        self.sparse = options.test == SPARSE
        self.sign = np.sign(options.xi)

        source, encoding = encoded(data)
        weights = feature_weights(data, spec)
        weights = None if weights == "equal" else given_weights(weights, encoding.names)
        self.geometry = self._geometry(
            source, encoding, spec.kernel, spec.theta, spec.standardize, weights
        )
        features = self.geometry.features
        unit = (self.geometry.spread if spec.standardize else 1) / features.scale
        self.plan = make_plan(encoding, data.y.index, options.xi, unit, None)
        self.rows = Rows(self.geometry, features)
        self.covariates = Covariates(data.covariates, len(data.y)).columns
        self.fixed = np.column_stack([np.ones(len(data.y)), self.covariates])

        self.places = data.positions.loc[data.X.columns]
        self.chromosomes = chromosome_keys(self.places["chromosome"])
        numbers = pooled(self.chromosomes)
        self.sets = [np.flatnonzero(numbers == number) for number in range(numbers.max() + 1)]
        self.critical = self._threshold()
        if repeated := repeated_samples(source, data.y.index):
            data.log.notice(
                f"{repeated} Unless the solver is exact and each has a value of its own, p is too "
                f"small. Name their line or subject (--cluster)."
            )

    @abstractmethod
    def _geometry(self, *design: Any) -> Geometry: ...

    @abstractmethod
    def _analyse(self, Y: Array, found: Found) -> None:
        """Y has a column for each trait, with NaN for its gaps."""

    def blocks(self, traits: pd.DataFrame) -> Iterator[Block]:
        cells = max(len(self.plan), len(traits) * len(self.sets) * self.sparse)
        size = max(BLOCK_CELLS // cells, FEWEST_IN_BLOCK)
        for start in range(0, traits.shape[1], size):
            yield self._block(traits.iloc[:, start : start + size])

    def _block(self, traits: pd.DataFrame) -> Block:
        tested = self.data.tested_features(traits.columns)
        found = Found(
            tested,
            fits=pd.DataFrame(np.nan, range(len(tested)), ["noise", "loo_r2"]),
            alpha=np.empty(traits.shape[::-1]),
            mean=np.empty(tested.shape),
            z=np.empty(tested.shape),
        )
        self._analyse(traits.to_numpy(), found)
        log_p = normal_log_p(found.z)
        log_q = benjamini_hochberg(log_p, tested.sum(axis=1, keepdims=True))

        fits = found.fits.set_axis(traits.columns)
        fits.insert(0, "samples", traits.count())
        fits = fits.assign(
            genome_wide_p=2 * ndtr(-self.critical),
            test=SPARSE if self.sparse else CHROMOSOME_OUT,
            feature=self.plan.names[_first_best(np.abs(found.z))],
            p=log_p.min(axis=1),
        )
        loci = from_logs(self._locus_table(traits, found, log_q), tiny=True)
        found.z[~tested] = np.nan
        annotation = self.data.annotation
        return Block(fits, self.plan.names, annotation, found.mean, found.z, np.exp(log_q), loci)

    def _targets(self, Y: Array) -> Array:
        """Traits × sets × samples: what each set's null model is fitted to, with 0 for a gap."""
        targets = np.zeros((Y.shape[1], len(self.sets), len(Y)))
        source = self.geometry.features.source
        for y, target in zip(Y.T, targets, strict=True):
            seen = np.flatnonzero(~np.isnan(y))
            rows = source.on_rows(seen)
            X = Scaled(rows, *moments(rows))
            covariates = self.covariates[seen]
            covariates = column_span(covariates - covariates.mean(axis=0), 1e-8)
            residual = project_out(covariates, y[seen] - y[seen].mean())
            target[:, seen] = sparse_targets(X, residual, covariates, self.sets)
        return targets

    def _record(
        self,
        found: Found,
        trait: int,
        units: Array,
        z: Array,
        whiten: Callable[[Array], Array],
        dof: int,
    ) -> None:
        """A trait's z and loci in one set of chromosomes. `whiten` takes places in `units`."""
        found.z[trait, units] = z = z * found.tested[trait, units]
        if np.abs(z).max() < self.critical:
            return
        best = peak_markers(z, self.critical**2 - SUPPORT_DROP, self.rows.count)
        white = whiten(best)
        peaks = Peaks(units[best], white / np.sqrt(squared_lengths(white)))
        loci = loci_among(
            peaks, found.z[trait], self.chromosomes, self.critical, dof, found.tested[trait]
        )
        found.loci += [(trait, locus) for locus in loci]

    def _threshold(self) -> float:
        """From the markers' own correlations, so that it is the same for every trait."""
        angles: list[Array] = []
        for units in self.sets:
            columns = Subset(self.geometry.features, units)
            angles += in_parallel(partial(_angles, columns), columns.spans())
        return critical_z(np.concatenate(angles))

    def _locus_table(self, traits: pd.DataFrame, found: Found, log_q: Array) -> pd.DataFrame:
        passing = [(t, locus) for t, locus in found.loci if log_q[t, locus.lead] < np.log(LEVEL)]
        passing.sort(key=lambda pair: (pair[0], -abs(found.z[pair[0], pair[1].lead])))
        trait = np.array([t for t, _ in passing], dtype=int)
        lead = np.array([locus.lead for _, locus in passing], dtype=int)
        seen = traits.notna().to_numpy()
        rms = [self._rms(j, found.alpha[t], seen[:, t]) for t, j in zip(trait, lead, strict=True)]
        z = found.z[trait, lead]
        scores = pd.DataFrame({"z": z, "p": normal_log_p(z), "q": log_q[trait, lead]})
        scores = scores.assign(mean=found.mean[trait, lead], rms=np.array(rms))
        table = locus_table([locus for _, locus in passing], self.places, scores)
        table.insert(0, "trait", traits.columns[trait])
        return table

    def _rms(self, feature: int, alpha: Array, seen: Array) -> float:
        _, effect = next(
            effects(self.rows, self.geometry.encoding, self.plan.only(np.array([feature])))
        )
        return root_mean_square(effect.local(alpha)[seen])[0]


def _first_best(sizes: Array) -> Array:
    """Of markers that are copies of each other, rounding must not choose."""
    return (sizes >= (1 - TIED) * sizes.max(axis=1, keepdims=True)).argmax(axis=1)


def _angles(columns: Columns, span: slice) -> Array:
    x = columns.take(span)
    x /= np.maximum(np.sqrt(squared_lengths(x)), 1e-300)
    return successive_angles(x)
