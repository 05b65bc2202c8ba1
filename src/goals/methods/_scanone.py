"""SCANONE: one simple linear regression per feature, scored by −log₁₀ p."""

import numpy as np

from goals.ground._types import Array, Settings
from goals.methods._design import Design

TITLE = "SCANONE"
CITATION = "Yandell et al. (2007)"
SETTINGS: Settings = {}


def score(design: Design, y: Array, *, seed: int, threads: int) -> Array:
    if len(y) < 3:
        raise ValueError("SCANONE needs at least 3 samples.")
    unexplained = np.clip(1 - design.correlations(y) ** 2, np.finfo(float).eps, 1)
    return np.abs(_log_p(unexplained, (len(y) - 2) / 2)) / np.log(10)


def _log_p(unexplained: Array, half_df: float) -> Array:
    """The two-sided t test's p is the regularised incomplete beta function at 1 − r²."""
    from scipy import special

    p = special.betainc(half_df, 0.5, unexplained)
    tiny = p < 1e-280
    log_p = np.log(np.where(tiny, 1, p))
    # Where p underflows, sum the function's hypergeometric series and stay in logarithms.
    x = unexplained[tiny]
    term, series, k = np.ones_like(x), np.ones_like(x), 0
    while (term > 1e-17 * series).any():
        term = term * x * (half_df + 0.5 + k) / (half_df + 1 + k)
        series, k = series + term, k + 1
    log_p[tiny] = (
        half_df * np.log(x)
        + 0.5 * np.log1p(-x)
        + np.log(series / half_df)
        - special.betaln(half_df, 0.5)
    )
    return log_p
