"""Tests in a table. Each leaves some terms out of a GAM, and asks if its residuals lean towards
what the other features cannot predict of those terms."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from goals.association._block_test import KNOWN_SCALE, block_log_p, jackknifed, with_clusters
from goals.association._collinear import (
    EXACT_VIF,
    collinear_sets,
    is_determined,
    nearly_determined,
    with_closest,
)
from goals.association._diagnostics import check_table
from goals.association._gam import GamNull
from goals.association._nuisance import Nuisance
from goals.association._scan import LEVEL
from goals.association._table_data import TableData
from goals.association._table_model import TableModel
from goals.mixed_model._pvalues import as_z, normal_log_p, sidak, t_log_p, weighted_min_p
from goals.models._data import Data
from goals.models._settings import MOST_TABLE_COLUMNS, MOST_TABLE_FEATURES
from goals.utils._errors import HiddenSet, examples
from goals.utils._parallel import Item, Result, in_parallel
from goals.utils._types import Array

MOST_DOSAGES = 100  # more features than this that all lie between 0 and 2 are taken for a genome
PARTNERS_TESTED = 4  # of a feature's pairs, the screen's best get the exact test
PAIR_WORK = 3_000_000  # rows × the pairs that get the exact test in a table of pairs
MOST_PAIRS_TESTED = 600
BATCH_CELLS = 2_000_000  # of the pairs' columns that are tested at once
LEAST_CELLS_FOR_THREADS = 200_000  # of the design; a smaller model's time goes to Python itself
SET_SHARE = 0.2  # of the level, for a set that nobody asked about
MOST_HIDDEN_NOISE = 10  # times the process's noise; beyond it, its sd no longer rests on that
MATTERS = np.log(0.05)  # the p of a feature with gaps, from which they could mislead
LEAST_COMPLETE = 0.4  # of the rows; with fewer, predicting the gaps costs less than dropping them


@dataclass(frozen=True)
class Effect:
    """z of the average effect, and ln p of any effect."""

    z: float
    any_effect: float


@dataclass(frozen=True)
class Interaction:
    log_p: float
    partner: int  # the likeliest, or −1


def fits_a_table(data: Data) -> bool:
    features = len(data.encoding.names)
    return features <= MOST_TABLE_FEATURES and data.source.shape[1] <= MOST_TABLE_COLUMNS


def looks_like_genotypes(data: Data) -> bool:
    """Among so many, a genome's tests have far more power to find pairs."""
    encoding = data.encoding
    if len(encoding.names) <= MOST_DOSAGES or encoding.levels or not data.family.serves_genomes:
        return False
    values = data.source.take(slice(None))
    whole = np.abs(values - values.round()) < 1e-6
    return bool(values.min() >= 0 and 1 < values.max() <= 2 + 1e-6 and whole.mean() > 0.5)


class TableTests:
    """They are functions of the data, and see no fit.

    `others` are further variables, such as an environment, which are numbered after the features.
    """

    def __init__(self, given: Data, others: tuple[Array, ...] = ()) -> None:
        self.given = given
        self.names = given.encoding.names
        data, predicted = TableData.of(given, others).with_gaps_predicted()
        self.model = TableModel(data)
        self.nuisance = Nuisance(self.model)
        self.dependent_sets: list[Array] = []
        if (complete := self._complete_rows(predicted)) is not None:
            self.model = TableModel(data.on_rows(complete))
            self.nuisance = Nuisance(self.model)
        self.dependent_sets = collinear_sets(self.model, len(self.names), EXACT_VIF)
        for members in self.dependent_sets:
            warnings.warn(
                f"{examples(self.names[members], 12)} determine each other, as a category's "
                f"columns or shares of a whole do. None has an effect given the rest, so each gets "
                f"the test of them all together.",
                stacklevel=2,
            )
        check_table(given, self.model)

    def each(self, test: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """As `map`, on several threads where the model is large enough to repay them."""
        is_large = self.model.gam.design.size >= LEAST_CELLS_FOR_THREADS
        return in_parallel(test, items) if is_large else map(test, items)

    def effect(self, members: Array, signs: Array, whole: bool) -> Effect:
        """Of moving each member by its sign. Unless `whole`, only z is found.

        A feature that others determine has no effect given them, so it is tested with them.
        """
        sets = [found for found in self.dependent_sets if np.isin(members, found).any()]
        together = np.unique(np.concatenate([members, *sets]))
        null = self.model.without(together)
        tested = dict(zip(together.tolist(), self.nuisance.residuals(together), strict=True))
        lines = {
            j: columns[:, : self.model.bases[j].plain.shape[1]] for j, columns in tested.items()
        }
        z = alone = _average_z(null, [lines[j] for j in members], signs)
        if len(together) > len(members):
            z = alone = np.copysign(_levels_z(null, np.hstack(list(lines.values()))), z)
        elif len(self.nuisance.related_to(members)):
            # Each of the two has a bias of its own, so p needs both (Berger 1982). In p_any, the
            # line has only a third of the level.
            plain = _average_z(null, [self.model.bases[j].plain for j in members], signs)
            alone = np.copysign(min(abs(z), abs(plain)), z)
        if not whole:
            return Effect(alone, np.nan)

        # A lone feature's line has had its test. A group's lines may cancel, and so count again.
        basis = self.model.bases[together[0]]
        first = basis.plain.shape[1] if len(together) == 1 else 0
        curves = np.hstack(list(tested.values()))[:, first:][:, : self._most_columns(null)]
        parabola = basis.plain[:, :1] ** [1, 2] if basis.tails.size else None
        parts = [
            normal_log_p(np.array(z)),
            block_log_p(null, [curves], beside=parabola)[0],
            np.array(self._best_pair(null, tested, within=True).log_p),
        ]
        return Effect(alone, float(weighted_min_p(parts, [1, 1, 1])))

    def warn_of_hidden_sets(self, log_p: Array) -> None:
        """`log_p` is each feature's. Nearly collinear ones may matter though none passes alone."""
        level = np.log(LEVEL / len(log_p))
        doubtful = []
        for members, determined in nearly_determined(self.nuisance, len(self.names)):
            if any(np.isin(members, known).all() for known in self.dependent_sets):
                determined = determined[:0]  # which has been said
            is_hidden = log_p[members].min() >= level
            determined = determined[log_p[determined] >= level]
            if is_hidden or len(determined):
                doubtful.append((members, determined, is_hidden))
        tests = self.each(lambda one: self.effect(one[0], np.ones(len(one[0])), True), doubtful)
        for (members, determined, is_hidden), effect in zip(doubtful, list(tests), strict=True):
            together = effect.any_effect
            named = examples(self.names[members], 12)
            p = f"p = {np.exp(np.maximum(together, -700)):.1g}"
            if is_hidden and together < level + np.log(SET_SHARE):
                warnings.warn(
                    f"{named} are nearly collinear. None can be shown to matter given the others, "
                    f"but together they do ({p}).",
                    HiddenSet,
                    stacklevel=2,
                )
            elif len(determined):
                warnings.warn(
                    f"Other features nearly determine {examples(self.names[determined], 12)}, so "
                    f"a large p says little there. As a set, {named} have {p}.",
                    stacklevel=2,
                )

    def design_effects(self, assumed_noise: float) -> Array:
        """By what factor shared noise raises the variance of each feature's slope (Kish 1965), for
        a fit that took the noise to have this variance."""
        model = self.model
        null = model.gam.full
        if not model.gam.dependence:  # each cluster has become one row
            return np.full(len(self.names), len(self.given.residual) / model.data.rows)
        weights = null.noise.weights[:, None]
        in_common = model.gam.dependence.cluster + model.gam.dependence.serial
        effects = np.ones(len(self.names))
        for j, basis in enumerate(model.bases[: len(effects)]):
            if basis.plain.size:
                x = weights * (basis.plain - np.sum(weights * basis.plain, axis=0) / weights.sum())
                independent = np.sum(x**2 * (1 / weights + in_common))
                effects[j] = max(null.noise.covariance_forms(x).sum() / independent, 1)
        if null.family.is_linear:
            # The process may have taken part of that noise for signal.
            noise = null.tau * (1 + in_common) * self.given.residual.var()
            effects *= np.clip(noise / max(assumed_noise, 1e-300), 1, MOST_HIDDEN_NOISE)
        return effects

    def interaction(self, members: Array) -> Interaction:
        """The members keep their curves, and the pairs among themselves."""
        inside = set(members.tolist())
        across = {pair for pair in self.model.pairs if len(set(pair) & inside) == 1}
        tested = dict(zip(members.tolist(), self.nuisance.residuals(members), strict=True))
        return self._best_pair(self.model.without_pairs(across, inside), tested, within=False)

    def of_pairs(self, pairs: Array, exactly: bool = False) -> Array:
        """ln p of each, given every other term. The weakest keep the screen's rough p."""
        model = self.model
        full = model.gam.full
        log_p = model.screen_pairs(full)[pairs[:, 0], pairs[:, 1]]
        keys = [tuple(sorted(pair)) for pair in pairs.tolist()]
        admitted = np.array([key in model.pairs for key in keys], dtype=bool)

        @cache
        def factor(j: int) -> Array:
            """A feature that others determine stands for their set."""
            is_left = not is_determined(self.nuisance, j)
            members = np.array([j]) if is_left else with_closest(self.nuisance, j)
            return self.nuisance.residuals(members)[members.tolist().index(j)]

        def columns(i: int) -> Array:
            return model.pair_columns(keys[i][0], keys[i][1], *map(factor, keys[i]))

        def of_admitted(i: int) -> float:
            return block_log_p(model.without_pairs({keys[i]}, set()), [columns(i)])[0]

        log_p[admitted] = list(self.each(of_admitted, np.flatnonzero(admitted).tolist()))
        rest = np.flatnonzero(~admitted)
        rest = rest[np.argsort(log_p[rest], kind="stable")]
        if not exactly:
            rest = rest[: min(PAIR_WORK // model.data.rows, MOST_PAIRS_TESTED)]

        def of_batch(batch: Array) -> Array:
            return block_log_p(full, list(map(columns, batch)))

        log_p[rest] = np.concatenate([[], *self.each(of_batch, self._in_batches(rest))])
        return log_p

    def _best_pair(self, null: GamNull, tested: dict[int, Array], within: bool) -> Interaction:
        """Allowing for all that could have been it. `within` counts the members' own pairs."""
        members = np.array(list(tested))
        screen = self.model.screen_pairs(null, members)
        counted_once = np.tri(len(members), k=-1) * within
        screen[:, members] = np.where(counted_once, screen[:, members], np.inf)
        count = int(np.isfinite(screen).sum())
        if not count:
            return Interaction(0.0, -1)
        best = np.argsort(screen, axis=None, kind="stable")[: min(PARTNERS_TESTED, count)]
        places, partners = np.unravel_index(best, screen.shape)

        def of_batch(batch: Array) -> Array:
            blocks = [self.model.pair_columns(j, k, tested[j]) for j, k in batch]
            return block_log_p(null, blocks)

        batches = self._in_batches(np.column_stack([members[places], partners]))
        log_p = np.concatenate(list(map(of_batch, batches)))
        return Interaction(float(sidak(log_p.min(), count)), int(partners[log_p.argmin()]))

    def _in_batches(self, pairs: Array) -> list[Array]:
        size = max(BATCH_CELLS // (self.model.data.rows * self.model.pair_width), 1)
        return [pairs[start : start + size] for start in range(0, len(pairs), size)]

    def _most_columns(self, null: GamNull) -> int:
        """In a block, so that most of the residual degrees of freedom still measure the noise."""
        return max(int(null.residual_dof / 4), 1)

    def _complete_rows(self, predicted: list[int]) -> Array | None:
        """Without the gaps of correlated features that matter, as far as enough rows remain."""
        data = self.model.data
        evidence = {j: self.effect(np.array([j]), np.ones(1), True).any_effect for j in predicted}
        complete = np.ones(data.rows, dtype=bool)
        dropped = []
        for j in sorted(evidence, key=evidence.__getitem__):
            if evidence[j] < MATTERS and (complete & ~data.gaps[j]).mean() >= LEAST_COMPLETE:
                complete &= ~data.gaps[j]
                dropped.append(j)
        if not dropped or np.ptp(data.outcome.observed[complete]) == 0:
            return None
        warnings.warn(
            f"The tests use the {complete.sum():,} of {data.rows:,} rows without a gap in "
            f"{examples(self.names[dropped])}. In a gap, a correlated feature would pass for it.",
            stacklevel=2,
        )
        return np.flatnonzero(complete)


def _levels_z(null: GamNull, levels: Array) -> float:
    """Of any contrast among these columns. Each counts, though others may explain much of it."""
    white = null.whiten(levels)
    variances, contrasts = np.linalg.eigh(white.T @ white)
    floor = 0.02 * variances.max(initial=1e-9)  # or a contrast without information would be noise
    balanced = levels @ contrasts / np.sqrt(variances + floor)
    return float(as_z(block_log_p(null, [balanced], lines=True))[0])


def _average_z(null: GamNull, lines: list[Array], signs: Array) -> float:
    if len(lines) == 1 and lines[0].shape[1] != 1:  # levels have no one direction
        return _levels_z(null, lines[0])
    moved = [line * sign for line, sign in zip(lines, signs, strict=True)]
    x = np.hstack(moved).sum(axis=1, keepdims=True)
    score = null.scores(jackknifed(null, x))
    if not null.family.has_exact_tails:
        return float((np.sign(score) * as_z(block_log_p(null, [x], lines=True)))[0])

    # A probability fixes its own variance, so only the tails need mending.
    white = null.whiten(x)
    if not white.any():
        return 0.0
    unexplained = null.noise.apply_transposed(white[: len(x)]) / null.noise.weights[:, None]
    z = null.family.calibrated_z(score / np.linalg.norm(white), unexplained, null.covariates)
    return float((np.sign(z) * as_z(t_log_p(z, with_clusters(null, white, KNOWN_SCALE))))[0])
