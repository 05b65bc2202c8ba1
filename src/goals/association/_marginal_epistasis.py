"""Does a lead interact with many variants, each a little? This is the question of MAPIT (Crawford
et al. 2017), put as a variance-component score test.

With u the lead times the residuals, and K the GRM of the other chromosomes, the statistic is uᵀKu
less its diagonal. Random signs of the residuals give its variance and skew in the same pass, and a
shifted χ² with those moments gives the tail (Zhang 2005).
"""

import numpy as np
from scipy.special import gammaincc

from goals.mixed_model._precision import squared_lengths
from goals.utils._types import Array

PROBES = 128  # their pairs give the variance within 2%, and their triples the skew within about 0.2
CONTROLS = 48  # ordinary variants, whose median shows what relatives add to every statistic
LEAST_SKEW = 0.15  # about the skew's own error, so that an unlucky estimate cannot thin the tail


class MarginalEpistasis:
    """`tested` holds the leads and then the controls, and `sets` the chromosome of each."""

    def __init__(
        self, residuals: Array, tested: Array, sets: Array, leads: int, chromosomes: int
    ) -> None:
        signs = np.random.default_rng(1).choice([-1.0, 1], (len(residuals), PROBES))
        self.vectors = (np.hstack([tested, signs]) * residuals[:, None]).astype(np.float32)
        self.sets = sets
        self.leads = leads
        # By chromosome: each tested vector's uᵀKu, the same between the probes, and K's diagonal.
        self._forms = np.zeros((chromosomes, len(sets)))
        self._probe_forms = np.zeros((chromosomes, PROBES, PROBES))
        self._diagonals = np.zeros((chromosomes, len(residuals)))

    def add(self, x: Array, sets: Array) -> None:
        """A block of standardised variants, with their chromosomes."""
        scores = (x.T @ self.vectors).astype(float)
        for number in np.unique(sets):
            on_it = sets == number
            of_tested, of_probes = np.hsplit(scores[on_it], [len(self.sets)])
            self._forms[number] += squared_lengths(of_tested)
            self._probe_forms[number] += of_probes.T @ of_probes
            self._diagonals[number] += squared_lengths((x if on_it.all() else x[:, on_it]).T)

    def log_p(self) -> Array:
        """Of each lead."""
        tested, probes = np.hsplit(self.vectors.astype(float), [len(self.sets)])
        z, skew = np.zeros((2, len(self.sets)))
        for number in np.unique(self.sets):
            on_it = self.sets == number
            diagonal = self._diagonals.sum(axis=0) - self._diagonals[number]
            between = self._probe_forms.sum(axis=0) - self._probe_forms[number]
            between -= probes.T @ (diagonal[:, None] * probes)
            np.fill_diagonal(between, 0)
            second = np.sum(between**2) / (PROBES * (PROBES - 1))
            third = np.sum(between @ between * between) / (PROBES * (PROBES - 1) * (PROBES - 2))

            u = tested[:, on_it]
            excess = (self._forms.sum(axis=0) - self._forms[number])[on_it] - diagonal @ u**2
            variance = 2 * second * _off_diagonal_mass(u) / _off_diagonal_mass(probes[:, :1])
            z[on_it] = excess / np.sqrt(np.maximum(variance, 1e-300))
            skew[on_it] = 8 * third / max(2 * second, 1e-300) ** 1.5

        z = z[: self.leads] - max(np.median(z[self.leads :]), 0)
        dof = 8 / np.clip(skew[: self.leads], LEAST_SKEW, 8**0.5) ** 2
        chi2 = np.maximum(dof + z * np.sqrt(2 * dof), 0)
        return np.log(np.maximum(gammaincc(dof / 2, chi2 / 2), 1e-300))


def _off_diagonal_mass(u: Array) -> Array:
    """Σ uᵢ²uₖ² over i ≠ k, for each column."""
    return squared_lengths(u) ** 2 - squared_lengths(u**2)
