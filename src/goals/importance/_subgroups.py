"""A feature's mean local score in subgroups, with intervals and a test of a difference."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from goals.importance._scored import Scored
from goals.mixed_model._pvalues import normal_log_p, sidak
from goals.utils._types import Array

INTERVAL_Z = float(ndtri(0.975))


@dataclass(frozen=True)
class SubgroupEffects:
    """`p_differ` asks if any group's mean differs from that of all rows, by the posterior's normal
    approximation, and allows for the number of groups."""

    means: Array
    lower: Array
    upper: Array
    p_differ: float


def group_averages(groups: Array, row_weights: Array | None) -> Array:
    """Groups × rows: the weights that give each group's mean."""
    members = groups == np.arange(groups.max() + 1)[:, None]
    counts = members * (1.0 if row_weights is None else row_weights)
    return counts / counts.sum(axis=1, keepdims=True)


def subgroup_effects(scored: Scored, feature: object, groups: Array) -> SubgroupEffects:
    """`groups` numbers each row's group from 0. The model must have a posterior."""
    origin = scored.origin
    assert origin
    averages = group_averages(groups, scored.row_weights)
    overall = group_averages(np.zeros_like(groups), scored.row_weights)
    weights = np.vstack([averages, averages - overall])
    means, gaps = np.split(weights @ scored.local[feature].to_numpy(), 2)
    sd, gap_sd = np.split(origin.sd_of_sums(feature, weights), 2)

    # Where all rows have one score, a gap and its sd are both only rounding error.
    z = np.abs(gaps) / np.maximum(gap_sd, 1e-6 * (sd.max() + np.abs(means).max()) + 1e-300)
    tests = len(means) if len(means) > 2 else 1  # the gaps of two groups mirror each other
    p = np.exp(sidak(normal_log_p(z.max()), tests))
    return SubgroupEffects(means, means - INTERVAL_Z * sd, means + INTERVAL_Z * sd, float(p))
