"""What kind of outcome is modelled. Everything that differs between the kinds asks this."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from goals.ground._types import Array

SURE = 18  # log-odds beyond which a sample's class is as good as certain


@dataclass(frozen=True)
class Gaussian:
    def on_rows(self, rows: Array) -> "Gaussian":
        return self

    def most_telling_first(self, rows: Array) -> Array:
        return rows


@dataclass(frozen=True)
class Bernoulli:
    """`latent` holds the fitted log-odds. A stored fit may have those without the `cases`."""

    cases: Array
    latent: Array

    @property
    def chances(self) -> Array:
        return expit(self.latent)

    @property
    def weights(self) -> Array:
        return self.chances * expit(-self.latent)

    @property
    def working(self) -> Array:
        """What the next weighted regression fits."""
        return self.latent + (self.cases - self.chances) / self.weights

    def at(self, latent: Array) -> "Bernoulli":
        return replace(self, latent=np.clip(latent, -SURE, SURE))

    def on_rows(self, rows: Array) -> "Bernoulli":
        return Bernoulli(self.cases[rows], self.latent[rows])

    def most_telling_first(self, rows: Array) -> Array:
        """The classes take turns."""
        within = pd.Series(rows).groupby(self.cases[rows]).cumcount()
        return rows[np.argsort(within.to_numpy(), kind="stable")]


Likelihood = Gaussian | Bernoulli
