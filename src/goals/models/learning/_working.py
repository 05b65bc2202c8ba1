"""The working model by which features are chosen: main effects and pairs, over a background.

V = I + gK₀ + t(Σ ρₐ zₐzₐᵀ + Σ ρₐρ_b (zₐ∘z_b)(zₐ∘z_b)ᵀ over a < b). K₀ has equal weights. Each
member of the chosen set gives two z: itself with a ρ, and its curvature with ρ²/2. That is the RBF
kernel to second order, less the decay by which it would forget the carriers of a rare allele.

The parameters are ln t, ln g and each ln tρ. The last are effect sizes, so t alone says how much
the members interact.
"""

from dataclasses import dataclass

import numpy as np

from goals.models.learning._features import curvature, total
from goals.models.learning._objective import Prior, Problem, RestrictedLikelihood
from goals.utils._types import Array

# The means and sds of the priors.
AMPLITUDE = 0.5, 2.5
BACKGROUND = -1.0, 2.5
TYPICAL_EFFECT = np.log(0.02), 2.0
EFFECT_SPREAD = 0.8  # of the members' log effect sizes: a factor of about two
# In log odds, so that a member needs a chance of 12%. A doubtful partner can reveal others, which
# is worth about 0.01 of AUC on Figure 3's traits. This and the priors above were set by hand.
LENIENCE = 2.0


@dataclass(frozen=True)
class State:
    members: Array
    logs: Array

    @property
    def amplitude(self) -> float:
        return float(np.exp(self.logs[0]))

    @property
    def ratios(self) -> Array:
        return np.exp(self.logs[2:] - self.logs[0])

    def next_effect(self) -> tuple[float, float]:
        """The mean and sd of one more member's log effect size, given those of the others."""
        mean, sd = TYPICAL_EFFECT
        precision = 1 / sd**2 + len(self.members) / EFFECT_SPREAD**2
        centre = (mean / sd**2 + self.logs[2:].sum() / EFFECT_SPREAD**2) / precision
        return centre, np.sqrt(1 / precision + EFFECT_SPREAD**2)


def log_odds(chosen: float, features: int) -> float:
    """The prior odds of one more effect. They grow with the number found, so sparsity is learnt."""
    return float(np.log((chosen + 1) / features))


def admission(members: int, features: int) -> float:
    """A member need only be plausible, since as a partner it can reveal others, and they it."""
    return min(log_odds(members, features) + LENIENCE, 0)


class Working:
    """`z` holds the members' columns and then their curvatures, each times the root of its ρ."""

    def __init__(self, problem: Problem, state: State) -> None:
        self.problem = problem
        self.state = state
        self.background = problem.matrices(np.exp(state.logs[1:]).sum())[1]
        self.x, self.first = problem.features.of(state.members)
        self.slot = np.repeat(np.arange(len(self.first)), np.diff([*self.first, self.x.shape[1]]))
        ratios = state.ratios[self.slot]
        z = np.hstack([self.x * np.sqrt(ratios), curvature(self.x) * ratios / np.sqrt(2)])
        self.z = z = z.astype(self.background.dtype)
        self.main = z @ z.T
        squares = z * z
        signal = self.main + 2
        signal *= self.main
        signal -= squares @ squares.T
        signal *= state.amplitude / 2
        signal += float(np.exp(state.logs[1])) * self.background
        self.likelihood = RestrictedLikelihood(
            problem, signal, state.logs, _prior(len(state.members))
        )
        odds = [admission(k, problem.features.among) for k in range(len(state.members))]
        self.value = self.likelihood.value + sum(odds)

    def newton(self) -> tuple[Array, float]:
        fit = self.likelihood
        z = self.z
        width = self.x.shape[1]
        alpha = fit.alpha.astype(z.dtype)
        squares = z * z
        # A column's part of the signal is t·zzᵀ∘(1 + main − zzᵀ).
        linear = z * (alpha @ z)
        column_part = linear + z * (self.main @ (z * alpha[:, None])) - squares * (alpha @ squares)
        linear_traces = _quadratic(z, fit.times(fit.P, z))
        own_traces = linear_traces + _quadratic(z, fit.times(fit.P * self.main.T, z))
        own_traces -= _quadratic(squares, fit.times(fit.P, squares))
        self.parts = self.state.amplitude * total(
            column_part[:, :width] + column_part[:, width:], self.first
        )

        def by_parameter(linear: Array, column_part: Array, background: Array) -> Array:
            effects = total(column_part[..., :width] + 2 * column_part[..., width:], self.first)
            amplitude = (linear + column_part).sum(axis=-1) / 2 - effects.sum(axis=-1)
            scaled = np.exp(self.state.logs[1] - self.state.logs[0]) * background
            return self.state.amplitude * np.column_stack([amplitude, scaled, effects])

        changes = by_parameter(linear, column_part, self.background @ alpha)
        background_trace = np.array([fit.trace(fit.P, self.background)])
        traces = by_parameter(linear_traces[None], own_traces[None], background_trace)[0]
        return fit.newton(changes, traces)


def _quadratic(left: Array, right: Array) -> Array:
    return np.einsum("ij,ij->j", left, right, dtype=float)


def _prior(members: int) -> Prior:
    mean = np.array([AMPLITUDE[0], BACKGROUND[0], *[TYPICAL_EFFECT[0]] * members])
    covariance = np.diag([AMPLITUDE[1], BACKGROUND[1], *[EFFECT_SPREAD] * members]) ** 2
    covariance[2:, 2:] += TYPICAL_EFFECT[1] ** 2
    return Prior(mean, np.linalg.inv(covariance))
