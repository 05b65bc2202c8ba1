"""Forward selection from score statistics, as in GCTA's conditional analysis (Yang et al. 2012).

It finds both a genome's leads by least squares, and a chromosome's loci under a mixed model.
"""

from dataclasses import dataclass, replace

import numpy as np

from goals.mixed_model._precision import project_out, squared_lengths
from goals.utils._types import Array

COLLINEAR = 0.9  # GCTA's limit: a column with this r² to those chosen has nothing left to test


@dataclass(frozen=True)
class Candidates:
    """Columns of squared length `length`, given the orthonormal columns of `basis`.

    scores : each column's inner product with the residuals
    unexplained : its squared length beside `basis`
    rss, dof : the residuals' sum of squares and degrees of freedom
    """

    columns: Array
    length: float
    basis: Array
    scores: Array
    unexplained: Array
    rss: float
    dof: int

    @classmethod
    def from_z(cls, z: Array, columns: Array, dof: int) -> "Candidates":
        """The inner products of `columns` are the correlations of the z."""
        return cls(columns, 1, columns[:, :0], z, np.ones(len(z)), dof, dof)

    @classmethod
    def for_least_squares(cls, y: Array, X: Array, fixed: Array) -> "Candidates":
        """Beside the orthonormal `fixed`."""
        X = project_out(fixed, X)
        lengths = np.sqrt(squared_lengths(X))
        X = X / np.where(lengths > 1e-6, lengths, np.inf)
        y = project_out(fixed, y)
        return cls(X, 1, fixed, y @ X, squared_lengths(X), float(y @ y), len(y) - fixed.shape[1])

    @property
    def z(self) -> Array:
        testable = self.unexplained > (1 - COLLINEAR) * self.length
        variances = np.where(testable, self.unexplained, np.inf)
        return self.scores / np.sqrt(variances * max(self.rss, 1e-6) / self.dof)

    def given(self, chosen: list[int]) -> "Candidates":
        """With these columns as further fixed effects."""
        if not chosen:
            return self
        directions, triangle = np.linalg.qr(project_out(self.basis, self.columns[:, chosen]))
        explained = np.linalg.solve(triangle.T, self.scores[chosen])
        shared = directions.T @ self.columns
        return replace(
            self,
            basis=np.hstack([self.basis, directions]),
            scores=self.scores - explained @ shared,
            unexplained=self.unexplained - squared_lengths(shared),
            rss=self.rss - explained @ explained,
            dof=self.dof - len(chosen),
        )


@dataclass(frozen=True)
class Selection:
    """The columns in the order chosen, each one's |z| when it entered, and what is left."""

    chosen: list[int]
    strengths: list[float]
    rest: Candidates


def forward_select(
    candidates: Candidates,
    threshold: float,
    most: int | None = None,
    eligible: Array | None = None,
    backward: bool = False,
) -> Selection:
    """Add the eligible column of largest |z|, given those before it, while that passes.

    With `backward`, a column leaves again if later ones explain it, as happens to a marker between
    two causes.
    """
    eligible = np.ones(len(candidates.scores), bool) if eligible is None else eligible.copy()
    strengths: dict[int, float] = {}
    rest = candidates
    while len(strengths) != most:
        z = np.abs(rest.z) * eligible
        best = int(z.argmax())
        if z[best] < threshold:
            break
        earlier = list(strengths)
        strengths[best] = z[best]
        eligible[best] = False
        rest = rest.given([best])
        for column in earlier if backward else []:
            without = candidates.given([other for other in strengths if other != column])
            if abs(without.z[column]) < threshold:
                del strengths[column]
                rest = without
    return Selection(list(strengths), list(strengths.values()), rest)
