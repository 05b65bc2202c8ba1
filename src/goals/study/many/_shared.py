"""Continuous traits of a genome, on one kernel and one eigendecomposition for each chromosome."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import eigh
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
)
from goals.association._spectral import Rotated, SpectralNulls, by_gaps
from goals.data._dataset import Dataset
from goals.ground._chromosomes import chromosome_keys
from goals.ground._columns import Subset, block_width
from goals.ground._types import Array
from goals.importance._plan import make_plan
from goals.importance.scorers._effects import Rows
from goals.importance.scorers._forms import effects
from goals.importance.scorers._scorer import root_mean_square
from goals.models._covariates import Covariates
from goals.models._feature_weights import given_weights
from goals.models.kernels._basis import Basis
from goals.study._data import encoded
from goals.study._fit import ModelSpec, Options, feature_weights
from goals.study.many._block import Block

BLOCK_CELLS = 5_000_000  # traits × features


def can_share(data: Dataset, spec: ModelSpec, options: Options) -> bool:
    numeric = all(dtype != "category" for dtype in getattr(data.X, "dtypes", []))
    placed = data.positions is not None and data.positions["chromosome"].nunique() > 1
    plain = spec.estimator is None and spec.feature_weights != "learn" and options.test == "auto"
    return numeric and placed and plain and data.solver == "exact" and options.shift == "forward"


class Shared:
    """The kernel is that of all samples, whichever traits they have."""

    def __init__(self, data: Dataset, spec: ModelSpec, options: Options) -> None:
        assert data.positions is not None
        (source, encoding), self.spec, self.places = (
            encoded(data),
            spec,
            data.positions.loc[data.X.columns],
        )
        weights = feature_weights(data, spec)
        weights = None if weights == "equal" else given_weights(weights, encoding.names)
        self.basis = basis = Basis.of(
            source, encoding, spec.kernel, spec.theta, spec.standardize, weights
        )
        unit = (basis.spread if spec.standardize else 1) / basis.features.scale
        self.plan, self.rows = (
            make_plan(encoding, data.y.index, options.xi, unit, None),
            Rows(basis, basis.features),
        )
        self.covariates, self.sign = (
            Covariates(data.covariates, len(data.y)).columns,
            np.sign(options.xi),
        )
        self.labels = chromosome_keys(self.places["chromosome"])
        self.sets = pooled(self.labels)
        self.critical = self._threshold()

    def blocks(self, traits: pd.DataFrame) -> Iterator[Block]:
        size = max(BLOCK_CELLS // len(self.plan), 64)
        for start in range(0, traits.shape[1], size):
            yield self._block(traits.iloc[:, start : start + size])

    def _block(self, traits: pd.DataFrame) -> Block:
        Y = traits.to_numpy()
        fits, alpha = self._fit(Y)
        mean, z = np.empty((2, Y.shape[1], len(self.plan)))
        for units, effect in effects(self.rows, self.basis.encoding, self.plan):
            mean[:, units] = alpha @ effect.mean_weights
        leads = [row for own in range(self.sets.max() + 1) for row in self._scan(own, Y, z)]
        q = false_discovery(normal_tail(z))
        fits = fits.set_axis(traits.columns).assign(
            genome_wide_p=2 * ndtr(-self.critical), test=CHROMOSOME_OUT
        )
        rows = []
        for trait, lead, near, p in sorted(leads, key=lambda row: (row[0], -abs(z[row[:2]]))):
            if q[trait, lead] < LEVEL:
                plan, seen = self.plan.only(np.array([lead])), ~np.isnan(Y[:, trait])
                local = next(effects(self.rows, self.basis.encoding, plan))[1].local(alpha[trait])
                scores = (
                    z[trait, lead],
                    2 * ndtr(-abs(z[trait, lead])),
                    q[trait, lead],
                    mean[trait, lead],
                )
                rows.append(
                    (
                        traits.columns[trait],
                        lead,
                        near,
                        p,
                        *scores,
                        root_mean_square(local[seen])[0],
                    )
                )
        return Block(fits, mean, z, q, self._loci(rows))

    def _batches(self, Y: Array, width: int) -> Iterator[tuple[Array, Array]]:
        return by_gaps(Y, self.covariates.shape[1], max(len(Y), width))

    def _with_mean(self) -> Array:
        return np.column_stack([np.ones(len(self.covariates)), self.covariates])

    def _fit(self, Y: Array) -> tuple[pd.DataFrame, Array]:
        """As `GaussianProcess` does: σ² with the mean as a fixed effect, and then a centred y."""
        spectrum, fixed = self.basis.decomposed(), self._with_mean()
        noise, r2, alpha = np.empty(Y.shape[1]), np.empty(Y.shape[1]), np.empty(Y.shape[::-1])
        for own, seen in self._batches(Y, 0):
            rotated, auto = Rotated.of(*spectrum, Y[:, own], seen, fixed), self.spec.noise == "auto"
            noise[own] = rotated.best_noise() if auto else self.spec.noise
            if self.spec.kernel != "linear":
                centred = self.covariates - self.covariates[seen].mean(axis=0)
                rotated = Rotated.of(*spectrum, Y[:, own], seen, centred)
            nulls = SpectralNulls(rotated, noise[own])
            alpha[own], diagonal = nulls.residuals @ spectrum[1].T, nulls.information(spectrum[1].T)
            errors = alpha[own] / np.where(diagonal > 0, diagonal, np.nan)
            r2[own] = 1 - np.nanmean(errors[:, seen] ** 2, axis=1) / Y[seen][:, own].var(axis=0)
        counts = (~np.isnan(Y)).sum(axis=0)
        return pd.DataFrame({"samples": counts, "noise": noise, "loo_r2": r2}), alpha

    def _scan(self, number: int, Y: Array, z: Array) -> Iterator[tuple[int, int, Array, float]]:
        """Fills in z for one set of chromosomes, and gives its leads."""
        units = np.flatnonzero(self.sets == number)
        values, vectors = eigh(
            self.basis.without(units).T, overwrite_a=True, driver="evd", check_finite=False
        )
        columns, x = Subset(self.basis.features, units), np.empty((len(Y), len(units)), order="F")
        spans = list(columns.spans())
        for span in spans:
            x[:, span] = vectors.T @ columns.take(span) * self.sign
        for own, seen in self._batches(Y, min(len(units), block_width(len(Y)))):
            rotated = Rotated.of(np.maximum(values, 0), vectors, Y[:, own], seen, self._with_mean())
            nulls = SpectralNulls(rotated, rotated.best_noise())
            z[np.ix_(own, units)] = found = np.hstack([nulls.z(x[:, span]) for span in spans])
            for i in np.flatnonzero(np.abs(found).max(axis=1) >= self.critical).tolist():
                best = np.argsort(-np.abs(found[i]), kind="stable")[: most_kept(len(Y))]
                best = np.sort(best[found[i, best] ** 2 >= self.critical**2 - SUPPORT_DROP])
                for label in set(self.labels[units[best]]):
                    peak = best[self.labels[units[best]] == label]
                    white, strong = (
                        nulls.whiten(i, x[:, peak]),
                        np.abs(found[i, peak]) >= self.critical,
                    )
                    white /= np.linalg.norm(white, axis=0)
                    for lead, near, p in leads_of(
                        found[i, peak], white, strong, self.critical, nulls.freedom
                    ):
                        yield int(own[i]), int(units[peak[lead]]), units[peak[near]], p

    def _threshold(self) -> float:
        """From the markers' own correlations, so that it is the same for every trait."""
        angles = []
        for number in range(self.sets.max() + 1):
            columns = Subset(self.basis.features, np.flatnonzero(self.sets == number))
            for x in map(columns.take, columns.spans()):
                x /= np.maximum(np.linalg.norm(x, axis=0), 1e-300)
                linked = np.abs(np.einsum("ij,ij->j", x[:, 1:], x[:, :-1]))
                angles.append(np.arccos(np.minimum(np.append(0, linked), 1)))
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
