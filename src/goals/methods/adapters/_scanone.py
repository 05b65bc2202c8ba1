"""SCANONE: one simple linear regression per feature, scored by −log₁₀ p."""

from collections.abc import Collection

import numpy as np

from goals.methods._design import Design
from goals.utils._types import Array, Arrays, Settings

TITLE = "SCANONE"
CITATION = "Yandell et al. (2007)"
SETTINGS: Settings = {}
GIVES = ("p",)


def result(design: Design, y: Array, wanted: Collection[str] = (), **_: object) -> Arrays:
    if len(y) < 3:
        raise ValueError("SCANONE needs at least 3 samples.")
    unexplained = np.clip(1 - design.correlations(y) ** 2, np.finfo(float).eps, 1)
    log_p = _log_p(unexplained, (len(y) - 2) / 2, 0.5)[design.encoding.starts[:-1]]
    for feature in design.encoding.levels:
        log_p[feature] = _levels_log_p(design.X[:, design.encoding.columns_of(feature)], y)
    return {"scores": np.abs(log_p) / np.log(10), "p": np.exp(log_p)}


def _levels_log_p(one_hot: Array, y: Array) -> float:
    """A category gets the F test of a one-way analysis of variance."""
    samples, levels = one_hot.shape
    if not 1 < levels < samples:
        return 0.0
    residual = y - one_hot @ (y @ one_hot / one_hot.sum(axis=0))
    unexplained = np.clip([residual.var() / y.var()], np.finfo(float).eps, 1)
    return float(_log_p(unexplained, (samples - levels) / 2, (levels - 1) / 2)[0])


def _log_p(unexplained: Array, half_df: float, half_tested: float) -> Array:
    """An F test's p is the regularised incomplete beta function at 1 − R²."""
    from scipy import special

    p = special.betainc(half_df, half_tested, unexplained)
    tiny = p < 1e-280
    log_p = np.log(np.where(tiny, 1, p))
    # Where p underflows, sum the function's hypergeometric series and stay in logarithms.
    x = unexplained[tiny]
    term = np.ones_like(x)
    series = np.ones_like(x)
    k = 0
    while (term > 1e-17 * series).any():
        term = term * x * (half_df + half_tested + k) / (half_df + 1 + k)
        series = series + term
        k = k + 1
    log_p[tiny] = (
        half_df * np.log(x)
        + half_tested * np.log1p(-x)
        + np.log(series / half_df)
        - special.betaln(half_df, half_tested)
    )
    return log_p
