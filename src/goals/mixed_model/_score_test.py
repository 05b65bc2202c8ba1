"""Rao's score test of a column's linear effect, as in EMMAX (Kang et al. 2010)."""

from dataclasses import dataclass

import numpy as np

from goals.mixed_model._pvalues import normal_log_p
from goals.utils._types import Array


@dataclass(frozen=True)
class Association:
    """For each column: its z, its unshrunk slope, and the slope's standard error.

    Columns are the last axis. An axis of traits may stand before it.
    """

    z: Array
    slope: Array
    error: Array

    @classmethod
    def untested(cls, columns: int) -> "Association":
        return cls(*np.full((3, columns), np.nan))

    @property
    def log_p(self) -> Array:
        return normal_log_p(self.z)

    def fill(self, columns: Array | slice, other: "Association") -> None:
        """Write the results of another test into these columns."""
        self.z[columns] = other.z
        self.slope[columns] = other.slope
        self.error[columns] = other.error

    def only(self, columns: Array | slice) -> "Association":
        return Association(self.z[columns], self.slope[columns], self.error[columns])


def score_test(scores: Array, information: Array, tau: Array | float) -> Association:
    """From xᵀPy, xᵀPx and τ. A column without information gets a z of 0, and no slope."""
    root_information = np.sqrt(np.where(information > 0, information, np.nan))
    root_tau = np.sqrt(np.where(tau, tau, 1))[..., None]
    z = np.nan_to_num(scores / root_information / root_tau)
    error = root_tau / root_information
    return Association(z, z * error, error)
