"""From the best set of features to a weight and an inclusion probability for every feature."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, softmax

from goals.models.learning._objective import LARGEST_LOG, Problem
from goals.models.learning._outliers import inverse_normal_if_heavy_tailed
from goals.models.learning._polish import log_factors, polish
from goals.models.learning._search import Found, Search
from goals.models.learning._working import State, log_odds
from goals.utils._types import Array

CONTENDERS = 1000  # features outside the best set that get a weight above the background's
COVERAGE = 0.95  # of a credible set, as in SuSiE (Wang et al. 2020)
# Features with hints of interacting get up to so many times the background's weight, which is worth
# about 0.01 of AUC on Figure 3's traits. With more, a hint could rival a member.
MOST_LEAN = 30
RISEN = 2  # times its start; a weight that stayed lower has found nothing
OCCAM = 2.5  # about ln of the prior's width over the posterior's, for one fitted weight
ALL_FITTED = 32  # up to here, every feature's weight is fitted
LARGEST_GUESS = 0.5  # of a starting weight; beyond it the kernel forgets distant rows
LEAST_TOTAL = 0.005  # of the starting weights; with less, the amplitude would be huge
LEAST_EFFECT = 0.005  # where an unchosen weight starts, so that its gradient is not 0


@dataclass(frozen=True)
class Learnt:
    """The kernel is exp(−background·D − Σ extraⱼDⱼ). `sets` numbers the signals; −1 is none."""

    background: float
    extra: Array
    inclusion: Array
    sets: Array
    converged: bool
    objective: list[float]

    def placed(self, features: Array, count: int) -> "Learnt":
        """From a shortlist of `features` to all. The others are in the background."""
        extra = np.zeros(count)
        inclusion = np.zeros(count)
        sets = np.full(count, -1)
        extra[features] = self.extra
        inclusion[features] = self.inclusion
        sets[features] = self.sets
        return replace(self, extra=extra, inclusion=inclusion, sets=sets)


def learn(problem: Problem, continuous: bool = True) -> Learnt:
    """Features are chosen with y's heavy tails drawn in. Their weights are fitted to y itself."""
    y = inverse_normal_if_heavy_tailed(problem.y) if continuous else problem.y
    robust = problem if y is problem.y else replace(problem, y=y)
    found = Search(robust).run()
    count = problem.features.count
    odds = log_odds(max(len(found.slots) - 1, 0), problem.features.among)
    best = np.sort(np.argsort(-found.outside.log_factor, kind="stable")[:CONTENDERS])
    inclusion = expit(found.outside.log_factor + odds)
    effects = np.zeros(count)
    effects[best] = inclusion[best] * np.exp(found.outside.log_effect[best])
    background, extra, settled = _fit_weights(problem, robust, found.state, inclusion, effects)
    inclusion, extra, sets = _share_places(found, odds, inclusion, extra)
    if count > ALL_FITTED:
        background, extra = _lean(found, best, background, extra, problem.theta)
    return Learnt(background, extra, inclusion, sets, found.converged and settled, found.objective)


def _fit_weights(
    problem: Problem, robust: Problem, state: State, inclusion: Array, effects: Array
) -> tuple[float, Array, bool]:
    """The background's weight, each feature's own, and whether their fit converged.

    It raises the `inclusion` of features whose fitted weights prove that they matter.
    """
    count = problem.features.count
    free = np.union1d(state.members, np.arange(count if count <= ALL_FITTED else 0))
    amplitude, guess = _as_rbf(state, problem.noise)
    sizes = np.maximum(effects / 2, LEAST_EFFECT)
    sizes[state.members] = amplitude * guess
    logs = np.log(np.append([amplitude, np.exp(state.logs[1])], sizes[free]))
    chosen = np.append([True, True], np.isin(free, state.members))
    sds = np.where(chosen, np.append([2, 2], np.ones(len(free))), 3)
    if robust is not problem and not chosen.all():  # the others must not see the far rows
        logs = polish(robust, free, logs, sds)[0]
        sds = np.where(chosen, sds, 0.1)
    logs, settled = polish(problem, free, logs, sds)
    extra = np.minimum(effects / 2 / np.exp(logs[0]), inclusion * LARGEST_GUESS)
    extra[free] = np.exp(logs[2:] - logs[0])
    # A feature without a linear or quadratic effect escapes the working model, but not the kernel.
    risen = np.flatnonzero(~chosen[2:] & (logs[2:] > np.log(RISEN * LEAST_EFFECT)))
    by_kernel = expit(
        log_factors(robust, free, logs, risen) - OCCAM + log_odds(len(state.members), count)
    )
    inclusion[free[risen]] = np.maximum(inclusion[free[risen]], by_kernel)
    return np.exp(logs[1] - logs[0]), extra, settled


def _share_places(
    found: Found, odds: float, inclusion: Array, extra: Array
) -> tuple[Array, Array, Array]:
    """A member, one of its stand-ins, or none: they share its inclusion and weight, as a set."""
    inclusion = inclusion.copy()
    extra = extra.copy()
    members = found.state.members
    weights = extra[members]
    extra[members] = 0
    sets = np.full(len(extra), -1)
    strongest = np.zeros(len(extra))
    for number, slot in enumerate(np.argsort(-weights, kind="stable")):
        evidence = found.slots[slot]
        shares = softmax(np.append(evidence.log_factor + odds, 0))[:-1]
        inclusion[evidence.features] += shares * (1 - inclusion[evidence.features])
        extra[evidence.features] += shares * weights[slot]
        ranked = np.sort(shares)[::-1]
        least = ranked[np.searchsorted(np.cumsum(ranked), COVERAGE * ranked.sum())]
        inside = (shares >= 0.99 * least) & (shares > strongest[evidence.features])
        sets[evidence.features[inside]] = number
        strongest[evidence.features[inside]] = shares[inside]
    return inclusion, extra, sets


def _lean(
    found: Found, best: Array, background: float, extra: Array, theta: float
) -> tuple[float, Array]:
    """The background leans towards features that show signs of interacting with the members."""
    signs = found.terms.as_partners(best)
    lean = np.zeros(len(extra))
    lean[best] = np.expm1(np.clip(signs - np.percentile(signs, 10), 0, np.log(MOST_LEAN)))
    among = found.terms.features.among  # a shortlist leans within the background of all
    background *= among / (among + lean.sum())
    return background, extra + lean * background * theta


def _as_rbf(state: State, noise: float | None) -> tuple[float, Array]:
    """A t and the members' weights, with about the working model's shape and variance."""
    ratios = state.ratios
    weights = 1 / (2 / ratios + 1 / LARGEST_GUESS)  # to first order, a weight w is a ρ of 2w
    weights *= max(1, LEAST_TOTAL / (weights.sum() or 1))
    both = np.append(ratios, ratios**2 / 2)
    variance = state.amplitude * (both.sum() + (both.sum() ** 2 - both @ both) / 2)
    amplitude = max(variance / (-np.expm1(-2 * weights.sum()) or 1), np.exp(state.logs[1]), 1)
    return min(amplitude, np.exp(LARGEST_LOG)) if noise is None else 1 / noise, weights
