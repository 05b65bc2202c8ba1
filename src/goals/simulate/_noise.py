"""A trait's noise: its law, a scale that may differ by row, and its autocorrelation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from goals.simulate._formula import Formula
from goals.simulate._panel import Panel
from goals.simulate._random_table import autoregressive
from goals.simulate._signals import scale_factor
from goals.utils._errors import InputError
from goals.utils._types import Array, Settings


@dataclass(frozen=True)
class Noise:
    """`values` are `offset` + `scale` × draws from `law`."""

    values: Array
    law: Any
    offset: float
    scale: Array

    def exceeds(self, limits: Array) -> Array:
        """Each row's chance of a noise above its limit."""
        return self.law.sf((limits - self.offset) / self.scale)


def draw_noise(panel: Panel, scenario: Settings, share: float, rng: Generator) -> Noise:
    """Normal draws carry the autocorrelation, and are then mapped to the law's quantiles."""
    rows = len(panel.values)
    draws = autoregressive(rng.standard_normal(rows), scenario.get("autocorrelation", 0.0))
    law: Any = stats.norm
    if scenario.get("noise") == "t":
        law = stats.t(scenario["noise_df"])
        draws = np.sign(draws) * law.isf(stats.norm.sf(np.abs(draws)))
    elif scenario.get("noise") == "lognormal":
        law = stats.lognorm(1, loc=-np.exp(0.5))  # of mean 0, or its scale would move the trait
        draws = np.exp(draws) - np.exp(0.5)
    scale = _row_scales(panel, scenario)
    values = scale * draws
    factor = scale_factor(values, "noise", share)
    return Noise((values - values.mean()) * factor, law, -values.mean() * factor, scale * factor)


def _row_scales(panel: Panel, scenario: Settings) -> Array:
    if not scenario.get("noise_scale"):
        return np.ones(len(panel.values))
    scale = Formula(scenario["noise_scale"], scenario.get("arguments"))(panel.frame)
    if (wrong := np.sum(~np.isfinite(scale) | (scale < 0))) > 0:
        raise InputError(
            f"noise_scale: it is negative or undefined in {wrong:,} rows of the design. Wrap it "
            f"in abs() or exp()."
        )
    return scale
