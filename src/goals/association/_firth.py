"""The log-odds of a variant where one Newton step would overshoot, as for a rare allele."""

import numpy as np
from scipy.special import expit

from goals.ground._types import Array
from goals.models._likelihood import Bernoulli

SAFE = 0.5  # the most that one step may move any sample's log-odds
STEPS, LONGEST = 60, 2.0


def refitted(
    slope: Array,
    error: Array,
    x: Array,
    outcome: Bernoulli,
    covariates: Array,
    information: Array | None,
) -> Array:
    """The slopes and their standard errors, by Firth's regression wherever they are unsafe.

    The null model's log-odds are an offset, so only an intercept and the slope are fitted. An
    offset with a background has absorbed part of each effect. `information`, which is that of the
    slopes under the null model, says how much.
    """
    found = np.array([slope, error])
    unsafe = np.flatnonzero(np.abs(slope) * np.ptp(x, axis=0) > SAFE)
    if not len(unsafe):
        return found
    root = np.sqrt(outcome.weights)[:, None]
    fixed = np.linalg.qr(root * np.column_stack([np.ones(len(root)), covariates]))[0]
    x = x[:, unsafe] - fixed @ (fixed.T @ (root * x[:, unsafe])) / root
    latent = np.repeat(outcome.latent[:, None], len(unsafe), axis=1)
    found[0, unsafe], kept = 0, np.ones(len(slope))
    if information is not None:
        kept[unsafe] = np.minimum(information[unsafe] / ((root * x) ** 2).sum(axis=0), 1)
    for _ in range(STEPS):
        fitted = expit(latent)
        weights = np.maximum(fitted * (1 - fitted), 1e-12)
        total = weights.sum(axis=0)
        x -= np.einsum("ij,ij->j", weights, x) / total
        spread = np.einsum("ij,ij,ij->j", weights, x, x)
        leverage = weights * (1 / total + x**2 / spread)
        residual = outcome.cases[:, None] - fitted + leverage * (0.5 - fitted)
        # The penalty counts as further observations, without which a lone carrier's step cycles.
        curvature = np.einsum("ij,ij,ij->j", weights * (1 + leverage), x, x)
        step = np.einsum("ij,ij->j", residual, x) / curvature
        change = residual.sum(axis=0) / total + step * x
        size = np.abs(change).max(axis=0)
        latent += change / np.maximum(size / LONGEST, 1)
        found[0, unsafe] += step / np.maximum(size / LONGEST, 1)
        found[1, unsafe] = spread**-0.5
        if not (moving := size > 1e-4).any():
            break
        unsafe, x, latent = unsafe[moving], x[:, moving], latent[:, moving]
    return found / [kept, np.sqrt(kept)]
