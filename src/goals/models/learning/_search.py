"""Climb the log posterior by adding, dropping and swapping features, and by Newton steps.

Approximate Bayes factors propose the moves, many at once, and the exact objective judges them.
So it never falls, and the search ends when no move is left to try.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from goals.models.learning._evidence import CAREFUL, Evidence, Terms
from goals.models.learning._features import unit_length
from goals.models.learning._objective import Problem
from goals.models.learning._pair_scan import Pair, propose_pairs
from goals.models.learning._working import AMPLITUDE, BACKGROUND, State, Working, admission
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_ROUNDS = 60  # about three times what a search takes; each costs a factorisation
MOST_MEMBERS = 200  # beyond it the trait is polygenic, and the background serves as well
TOLERANCE = 0.5  # a gain in log posterior that is not worth a round
APART = 0.1  # r², below which two features may join in one round
PROBES = 64  # random vectors, which give xᵀPx to about 20%: enough to propose a move
PAIRS_TRIED = 2  # refusals in a row, after which the weaker pairs are given up


@dataclass(frozen=True)
class Move:
    gain: float
    leaving: int | None = None
    joining: tuple[int, ...] = ()
    log_effect: float = 0.0

    @property
    def key(self) -> tuple[int | None, tuple[int, ...]]:
        return self.leaving, self.joining


@dataclass
class Found:
    """`slots` holds the evidence for each member and its stand-ins, and `outside` for one more."""

    state: State
    terms: Terms
    outside: Evidence
    slots: list[Evidence]
    converged: bool
    objective: list[float] = field(default_factory=list)


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.among = problem.features.among
        # These only sketch a matrix, and are the same in every fit.
        self.probes = np.random.default_rng(0).choice([-1.0, 1], (len(problem.y), PROBES))
        self.refused: set[tuple[int | None, tuple[int, ...]]] = set()
        self.pairs: list[Pair] | None = None

    def run(self) -> Found:
        start = np.array([AMPLITUDE[0], BACKGROUND[0]])
        fit = Working(self.problem, State(np.empty(0, dtype=int), start))
        objective = []
        with progress_bar(None, "Rounds of learning weights") as bar:
            while True:
                objective.append(float(fit.value))
                sketch = fit.likelihood.sketch(self.probes)
                fit.likelihood.invert()
                step, promise = fit.newton()
                terms = Terms(fit, sketch)
                outside, linked = terms.of_all()
                slots = [terms.in_place_of(slot, near) for slot, near in enumerate(linked)]
                found = Found(fit.state, terms, outside, slots, False, objective)
                if len(objective) == MOST_ROUNDS:
                    return found
                better = self._climb(fit, found, step * (promise > TOLERANCE)) or self._add_pairs(
                    fit
                )
                if better is None:
                    found.converged = len(fit.state.members) < MOST_MEMBERS
                    return found
                fit = better
                bar.update()

    def _climb(self, fit: Working, found: Found, step: Array) -> Working | None:
        moves = [*self._changes(found), *self._additions(found)]
        moves.sort(key=lambda move: -move.gain)
        while moves:
            if better := self._try(fit, _moved(fit.state, step, moves)):
                return better
            # The weaker half is the likelier to be at fault, unless the step is.
            moves, weaker = moves[: len(moves) // 2], moves[len(moves) // 2 :]
            if not step.any():
                self.refused.update(move.key for move in weaker)
        for length in (1, 0.25) if step.any() else ():
            if better := self._try(fit, _moved(fit.state, length * step, [])):
                return better
        return None

    def _try(self, fit: Working, state: State) -> Working | None:
        other = Working(self.problem, state)
        return other if other.value > fit.value + TOLERANCE / 10 else None

    def _changes(self, found: Found) -> Iterator[Move]:
        odds = admission(max(len(found.slots) - 1, 0), self.among)
        taken = set()
        for slot in found.slots:
            member = int(slot.features[0])
            best = int(slot.log_factor.argmax())
            other = int(slot.features[best])
            kept = slot.log_factor[0] + odds
            if slot.log_factor[best] + odds < 0:
                move = Move(-kept, member)
            else:
                move = Move(slot.log_factor[best] - slot.log_factor[0], member, (other,))
            if move.gain > TOLERANCE and move.key not in self.refused and other not in taken:
                taken.add(other)
                yield move

    def _additions(self, found: Found) -> Iterator[Move]:
        members = found.state.members
        factors = found.outside.log_factor
        swapped = [slot.features[slot.log_factor.argmax()] for slot in found.slots]
        best = np.argsort(-factors, kind="stable")[:CAREFUL]
        best = best[(factors[best] > 0) & ~np.isin(best, [*members, *swapped])]
        x, first = self.problem.features.of(best)
        x = unit_length(x[:, first])
        chosen: list[int] = []
        for i, feature in enumerate(best.tolist()):
            size = len(members) + len(chosen)
            gain = factors[feature] + admission(size, self.among)
            if gain < TOLERANCE or size == MOST_MEMBERS:
                return
            if np.all((x[:, i] @ x[:, chosen]) ** 2 < APART):
                chosen.append(i)
                move = Move(gain, None, (feature,), found.outside.log_effect[feature])
                if move.key not in self.refused:
                    yield move

    def _add_pairs(self, fit: Working) -> Working | None:
        """Once nothing else is left, and so on the cleanest residual."""
        if self.pairs is None:
            self.pairs = propose_pairs(self.problem.features, fit.likelihood.alpha)
        for _ in range(PAIRS_TRIED):
            members = set(fit.state.members)
            self.pairs = [pair for pair in self.pairs if not members.issuperset(pair.features)]
            if not self.pairs:
                break
            pair = self.pairs.pop(0)
            # A product's variance is tρ², and tρ is the effect size.
            effect = np.log(pair.variance_share * fit.state.amplitude) / 2
            move = Move(0, None, tuple(j for j in pair.features if j not in members), effect)
            state = _moved(fit.state, 0 * fit.state.logs, [move])
            # A background that outweighs the noise may have been standing in for the pair.
            for background in np.unique([min(state.logs[1], 0), state.logs[1]]):
                state.logs[1] = background
                if better := self._try(fit, state):
                    return better
        self.pairs = []
        return None


def _moved(state: State, step: Array, moves: list[Move]) -> State:
    logs = state.logs + step
    effects = dict(zip(state.members.tolist(), logs[2:], strict=True))
    for move in moves:
        effect = move.log_effect if move.leaving is None else effects.pop(move.leaving)
        effects |= dict.fromkeys(move.joining, effect)
    return State(np.array(list(effects), dtype=int), np.append(logs[:2], list(effects.values())))
