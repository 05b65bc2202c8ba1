"""Observed against expected p values."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

from goals.plots._manhattan import minus_log_p
from goals.plots._style import BLUE, GREY, axes

FEWEST_TESTS = 100  # among fewer, the median feature may well have an effect


def qq(z: pd.Series, ax: Axes | None = None) -> Axes:
    ax = axes(ax, 4, 4)
    count = len(z)
    expected = -np.log10((np.arange(count) + 0.5) / count)
    ranks = np.unique(np.geomspace(1, count, 200).round())
    band = (-np.log10(stats.beta.ppf(side, ranks, count + 1 - ranks)) for side in (0.025, 0.975))
    ax.fill_between(expected[ranks.astype(int) - 1], *band, color="#E4E4E4", linewidth=0)
    ax.plot([0, expected[0]], [0, expected[0]], color=GREY, linewidth=0.8)
    ax.plot(expected, np.sort(minus_log_p(z))[::-1], ".", color=BLUE, ms=5, mew=0, rasterized=True)
    if count >= FEWEST_TESTS:
        inflation = np.median(z**2) / stats.chi2.median(1)
        ax.text(0.04, 0.96, f"Inflation λ = {inflation:.2f}", transform=ax.transAxes, va="top")
    ax.set(xlabel=r"Expected $-\log_{10} p$", ylabel=r"Observed $-\log_{10} p$")
    return ax
