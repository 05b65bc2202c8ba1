"""Fit the RBF kernel's own weights, from the working model's guess at them.

V = I + t·exp(−w₀D − Σ wⱼDⱼ), where D holds the squared distances over all features, and Dⱼ those of
one. The parameters are ln t, ln tw₀ and each ln twⱼ.
"""

import numpy as np

from goals.models.learning._features import total
from goals.models.learning._objective import Prior, Problem, RestrictedLikelihood, decay
from goals.utils._types import Array

MOST_STEPS = 25  # Newton takes about five, and more only along a ridge
TOLERANCE = 1.0  # a gain in log posterior that changes no ranking

NO_WEIGHT = -30.0  # the logarithm of an effect size that is as good as 0


def polish(problem: Problem, members: Array, start: Array, sds: Array) -> tuple[Array, bool]:
    """The best parameters under a prior of these `sds` around the start, and if they converged."""
    prior = Prior(start, np.diag(sds**-2))
    columns = problem.features.of(members)
    model = _Rbf(problem, *columns, start, prior)
    for _ in range(MOST_STEPS):
        if model.likelihood.value == -np.inf:
            break
        step, promise = model.newton()
        if promise < TOLERANCE / 10:
            return model.logs, True
        # Even a step that promises little is checked: t and w₀ trade off along a curved ridge.
        for length in (1, 0.3, 0.05):
            other = _Rbf(problem, *columns, model.logs + length * step, prior)
            if (gain := other.likelihood.value - model.likelihood.value) > 0:
                model = other
                break
        if promise < TOLERANCE or gain < TOLERANCE / 10:
            return model.logs, True
    return model.logs, False


def log_factors(problem: Problem, members: Array, logs: Array, tested: Array) -> Array:
    """For the `tested` places among the members: how far the log likelihood falls without each."""
    columns = problem.features.of(members)

    def value(parameters: Array) -> float:
        flat = Prior(parameters, np.zeros((len(logs), len(logs))))
        return _Rbf(problem, *columns, parameters, flat).likelihood.value

    whole = value(logs) if len(tested) else 0
    places = np.arange(len(logs))
    return np.array([whole - value(np.where(places == 2 + i, NO_WEIGHT, logs)) for i in tested])


class _Rbf:
    def __init__(self, problem: Problem, x: Array, first: Array, logs: Array, prior: Prior) -> None:
        self.problem = problem
        self.first = first
        self.logs = logs
        self.amplitude = float(np.exp(logs[0]))
        weights = np.exp(logs[1:] - logs[0])
        self.distances = problem.matrices(self.amplitude)[0]
        self.x = x.astype(self.distances.dtype)
        z = self.x * np.sqrt(
            np.repeat(weights[1:], np.diff([*first, x.shape[1]])), dtype=self.x.dtype
        )
        norms = (z**2).sum(axis=1, keepdims=True)
        ones = np.ones((len(z), 1), z.dtype)
        exponent = np.hstack([2 * z, -norms, -ones]) @ np.hstack([z, ones, norms]).T
        exponent -= float(weights[0]) * self.distances
        self.K = decay(exponent)
        self.likelihood = RestrictedLikelihood(problem, self.amplitude * self.K, logs, prior)

    def newton(self) -> tuple[Array, float]:
        fit = self.likelihood
        K = self.K
        x = self.x
        width = self.x.shape[1]
        fit.invert()
        alpha = fit.alpha.astype(K.dtype)[:, None]
        both = K @ np.hstack([x * alpha, x**2 * alpha, alpha])
        per_column = x**2 * both[:, -1:] - 2 * x * both[:, :width] + both[:, width:-1]
        M = fit.P * K.T
        sums = fit.times(M, np.hstack([x, np.ones_like(alpha)])).astype(float)
        own_traces = 2 * (sums[:, -1] @ x**2 - np.einsum("ij,ij->j", x, sums[:, :-1]))
        overall = np.einsum("ik,ik,k->i", K, self.distances, alpha[:, 0])
        effects = np.exp(self.logs[1:])
        changes = -effects * np.column_stack([overall, total(per_column, self.first)])
        traces = -effects * np.append(fit.trace(M, self.distances), total(own_traces, self.first))
        # With the effect sizes held, a larger t makes every weight smaller. PV has trace `dof`.
        amplitude = self.amplitude * both[:, -1] - changes.sum(axis=1)
        amplitude_trace = fit.dof - fit.diagonal.sum(dtype=float) - traces.sum()
        return fit.newton(
            np.column_stack([amplitude, changes]),
            np.append(amplitude_trace, traces),
            held=int(self.problem.noise is not None),
        )
