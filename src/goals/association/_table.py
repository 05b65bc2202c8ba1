"""Tests in a table. Each leaves out some terms, and asks if the residuals still lean there."""

from itertools import combinations
from typing import Any

import numpy as np

from goals.association._gam import Gam, GamNull, Term
from goals.association._smooth_basis import SmoothBasis
from goals.mixed_model._pvalues import (
    as_z,
    normal_log_p,
    satterthwaite_logsf,
    sidak,
    weighted_min_p,
)
from goals.models._posterior import Posterior
from goals.utils._types import Array

MOST_FEATURES = 100
MOST_COLUMNS = 600
CURVE_COLUMNS, PAIR_COLUMNS = 400, 600  # in the whole model
SCREENED = 4  # the roughness up to which pairs are screened
PARTNERS_TESTED = 4
PAIRS_TESTED = 150


def is_table(posterior: Posterior) -> bool:
    """Otherwise the features are too many for a curve each, and are tested as a genome's are."""
    samples, columns = posterior.training.shape
    features = len(posterior.geometry.encoding.names)
    return features <= min(MOST_FEATURES, samples / 2) and columns <= MOST_COLUMNS


class TableTests:
    """They see y and the features, but not the process or its weights.

    `others` are further variables, such as an environment, which are numbered after the features.
    """

    def __init__(self, posterior: Posterior, others: tuple[Array, ...] = ()) -> None:
        encoding = posterior.geometry.encoding
        source = posterior.training.source
        y = posterior.residual
        most = int(
            np.clip(min(1.3 * len(y) ** (1 / 3), CURVE_COLUMNS / len(encoding.names)), 4, 24)
        )
        variables = (source.take(encoding.columns_of(j)) for j in range(len(encoding.names)))
        self.shapes = [
            SmoothBasis.of_levels(x) if x.shape[1] > 1 else SmoothBasis.of_number(x[:, 0], most)
            for x in (*variables, *others)
        ]
        nothing = np.empty((len(y), 0))
        for j in np.flatnonzero(np.isinf(posterior.training.scale[encoding.starts[:-1]])):
            self.shapes[j] = SmoothBasis(
                nothing, np.empty(0), nothing
            )  # it was given a weight of 0
        self.width = int(np.clip(len(y) / 40, 5, 24))
        brief = [own.up_to(SCREENED) for own in self.shapes]
        self._brief = np.hstack(brief, dtype=np.float32)
        self._owners = np.repeat(np.eye(len(brief)), [own.shape[1] for own in brief], axis=0)
        given = y / (y.std() or 1), posterior.covariates, posterior.likelihood
        self.pairs: dict[Term, Array] = {}
        self.model = Gam(self.shapes, self.pairs, *given)
        for _ in range(2):  # a strong pair hides weaker ones until it is in the model
            if not self._admit_pairs():
                break
            self.model = Gam(self.shapes, self.pairs, *given)

    def effect(self, members: Array, signs: Array, whole: bool) -> tuple[float, float]:
        """z of the average effect, each member moved by its sign; and if asked, ln p of any."""
        own = {term for term in self.model.terms if set(term) & set(members)}
        plain = [self.shapes[j].plain for j in members]
        z = _average(null := self.model.without(own), plain, signs)
        if not whole:
            return z, np.nan
        alone = len(members) == 1
        curves = np.hstack(
            [
                self.shapes[j].columns[:, alone * x.shape[1] :]
                for j, x in zip(members, plain, strict=True)
            ]
        )
        parts: list[Any] = [
            normal_log_p(np.array(z)),
            null.block_log_p([curves])[0],
            self._products(null, members, True)[0],
        ]
        return z, float(weighted_min_p(parts, [1, 1, 1]))

    def interaction(self, members: Array) -> tuple[float, int]:
        """ln p, and the likeliest partner. The members keep their curves, and their own pairs."""
        inside = set(members)
        across = {pair for pair in self.pairs if len(set(pair) & inside) == 1}
        return self._products(self.model.without(across), members, False)

    def of_pairs(self, pairs: Array, exactly: bool = False) -> Array:
        """ln p of each, given every other term. The weakest keep the screen's larger p."""
        log_p = self._screen(self.model.full)[pairs[:, 0], pairs[:, 1]]
        terms = [tuple(sorted(pair)) for pair in pairs.tolist()]
        modelled = np.array([term in self.pairs for term in terms], dtype=bool)
        for i in np.flatnonzero(modelled):
            log_p[i] = self.model.without({terms[i]}).block_log_p([self.pairs[terms[i]]])[0]
        rest = np.flatnonzero(~modelled)
        rest = rest[np.argsort(log_p[rest], kind="stable")]
        exact = rest if exactly else rest[: int(PAIRS_TESTED * min(20_000 / len(self._brief), 4))]
        for start in range(0, len(exact), 10):
            own = exact[start : start + 10]
            log_p[own] = self.model.full.block_log_p([self._pair(*terms[i]) for i in own])
        return log_p

    def _pair(self, first: int, second: int) -> Array:
        return self.shapes[first].times(self.shapes[second], self.width)

    def _admit_pairs(self) -> bool:
        """Each by its own evidence, so that of two rivals for one signal both get in."""
        screen = self._screen(self.model.full)
        before = len(self.pairs)
        candidates = sorted(combinations(range(len(screen)), 2), key=screen.__getitem__)
        room = min(PAIR_COLUMNS, 3e7 / len(self._brief)) - sum(
            p.shape[1] for p in self.pairs.values()
        )
        for pair in candidates:
            if screen[pair] > np.log(min(0.01, 1 / len(candidates))) or room <= 0:
                break
            if pair not in self.pairs:
                self.pairs[pair] = self._pair(*pair)
                room -= self.pairs[pair].shape[1]
        return len(self.pairs) > before

    def _screen(self, null: GamNull, members: Array | None = None) -> Array:
        """Members × variables: a rough ln p for each pair, from a few thin products."""
        rows = (
            np.ones(len(self._owners), bool)
            if members is None
            else self._owners[:, members].any(axis=1)
        )
        left = self._brief[:, rows]
        right = self._brief
        scores = (left * null.residuals[:, None].astype(np.float32)).T @ right
        spread = (null.tau * null.precision.weights * (1 + null.noise) / 2).astype(np.float32)
        variances = ((left**2 * spread[:, None]).T @ right**2).astype(float)
        sums = (
            self._owners[rows].T @ own @ self._owners
            for own in (scores.astype(float) ** 2, variances, 2 * variances**2)
        )
        return satterthwaite_logsf(*sums)[slice(None) if members is None else members]

    def _products(self, null: GamNull, members: Array, inside: bool) -> tuple[float, int]:
        """The best pair's ln p among all that could have been it, and its partner."""
        screen = self._screen(null, members)
        screen[:, members] = np.where(
            np.tri(len(members), k=-1) * inside, screen[:, members], np.inf
        )
        if not (count := int(np.isfinite(screen).sum())):
            return 0.0, -1
        best = np.argsort(screen, axis=None, kind="stable")[: min(PARTNERS_TESTED, count)]
        own, partners = np.unravel_index(best, screen.shape)
        each = null.block_log_p(
            [self._pair(members[i], k) for i, k in zip(own, partners, strict=True)]
        )
        return float(sidak(each.min(), count)), int(partners[each.argmin()])


def _balanced(null: GamNull, levels: Array) -> Array:
    """So that a contrast counts though another feature explains much of it."""
    white = null.whiten(levels)
    sizes, turn = np.linalg.eigh(white.T @ white)
    return levels @ turn / np.sqrt(sizes + 0.02 * sizes.max(initial=1e-9))


def _average(null: GamNull, plain: list[Array], signs: Array) -> float:
    if len(plain) == 1 and plain[0].shape[1] != 1:  # levels have no one direction
        return float(as_z(null.block_log_p([_balanced(null, plain[0])]))[0])
    x = np.hstack([own * sign for own, sign in zip(plain, signs, strict=True)]).sum(axis=1)
    score = float(null.scores(x))
    if null.likelihood.is_continuous:
        return float(np.sign(score) * as_z(null.block_log_p([x[:, None]]))[0])
    # A chance fixes its own variance, so only the tails need mending.
    if not (length := np.linalg.norm(white := null.whiten(x[:, None]))):
        return 0.0
    rest = white[: len(x)] / np.sqrt(null.precision.weights)[:, None]
    return float(null.likelihood.calibrated_z(np.array([score / length]), rest, null.covariates)[0])
