"""Random tables. Normal variables carry the dependence, and each column then gets its own law.

This is a Gaussian copula: correlation, clusters and drift are exact for normal columns, and a
little weaker for the others.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from goals.simulate._names import level_names, locate, numbered
from goals.simulate._panel import Panel
from goals.utils._types import Array, Settings

FEWEST_SEEN = 3  # values of a column that never become gaps, so that it keeps a spread


def normal(rng: Generator, **options: Any) -> Panel:
    return _table(rng, None, **options)


def uniform(rng: Generator, *, range: list[float], **options: Any) -> Panel:
    return _table(rng, range, **options)


def category_levels(features: int, categories: Settings) -> dict[int, list[str]]:
    positions = locate(numbered(features), categories).tolist()
    return dict(zip(positions, map(level_names, categories.values()), strict=True))


def _table(
    rng: Generator,
    bounds: list[float] | None,
    *,
    samples: int,
    features: int,
    correlation: float,
    skewed: list[int | str],
    flags: list[int | str],
    flag_share: float,
    categories: Settings,
    clusters: int | None,
    cluster_share: float,
    drift: float,
    gaps: float,
    gaps_in: str | list[int | str],
) -> Panel:
    names = numbered(features)
    latent = autoregressive(rng.standard_normal((samples, features)), drift)
    cluster = None
    if clusters:
        cluster = 1 + np.arange(samples) * clusters // samples
        shared = rng.standard_normal((clusters, features))[cluster - 1]
        latent = np.sqrt(1 - cluster_share) * latent + np.sqrt(cluster_share) * shared
    latent = autoregressive(latent.T, correlation).T

    values = latent.copy() if bounds is None else np.interp(ndtr(latent), [0, 1], bounds)
    for column in locate(names, skewed):
        values[:, column] = np.exp(latent[:, column])
    # Flags and levels are cut by rank, so that even a short table has each of them.
    carriers = np.clip(round(flag_share * samples), 1, samples - 1)
    for column in locate(names, flags):
        values[:, column] = _ranks(latent[:, column]) >= samples - carriers
    levels = category_levels(features, categories)
    for column, labels in levels.items():
        values[:, column] = _ranks(latent[:, column]) * len(labels) // samples

    missing = None
    if gaps:
        wanted = np.arange(features) if isinstance(gaps_in, str) else locate(names, gaps_in)
        missing = _gaps(rng, values, np.setdiff1d(wanted, list(levels)), gaps)
    return Panel.of(values, population=cluster, levels=levels, gaps=missing)


def autoregressive(innovations: Array, correlation: float) -> Array:
    """A stationary AR(1) process down the rows, from innovations of the same variance."""
    if not correlation:
        return innovations
    process = np.sqrt(1 - correlation**2) * innovations
    process[0] = innovations[0]
    for row in range(1, len(process)):
        process[row] += correlation * process[row - 1]
    return process


def _ranks(values: Array) -> Array:
    return values.argsort().argsort()


def _gaps(rng: Generator, values: Array, columns: Array, share: float) -> Array:
    """Missing completely at random."""
    missing = np.zeros(values.shape, dtype=bool)
    for column in columns:
        missing[:, column] = rng.random(len(values)) < share
        seen = values[~missing[:, column], column]
        if len(seen) < FEWEST_SEEN or np.ptp(seen) == 0:
            missing[[values[:, column].argmin(), values[:, column].argmax()], column] = False
    return missing
