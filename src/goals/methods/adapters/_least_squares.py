"""One linear regression on all features, with the F test of each given the others."""

from collections.abc import Collection

import numpy as np

from goals.methods._design import Design, Predictor
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays, Settings

TITLE = "Least squares"
CITATION = "Legendre (1805); Fisher (1922)"
SETTINGS: Settings = {}
GIVES = ("p", "attributions")


def result(design: Design, y: Array, wanted: Collection[str], **options: object) -> Arrays:
    """A feature that the others determine has no p."""
    from scipy.stats import f

    X = design.standard
    coefficients, error, rank = _fit(X, y)
    if (free := len(y) - 1 - rank) < 1:
        raise InputError(f"least squares needs more than {len(y)} rows for {X.shape[1]} columns.")
    p = np.full(len(design.encoding.names), np.nan)
    for feature in range(len(p)):
        _, without, left = _fit(np.delete(X, design.encoding.columns_of(feature), axis=1), y)
        if tested := rank - left:
            p[feature] = f.sf((without - error) / tested / (error / free), tested, free)
    terms = {"attributions": design.by_feature(X * coefficients)}
    return {"p": p} | (terms if "attributions" in wanted else {})


def predictor(design: Design, y: Array, **_: object) -> Predictor:
    coefficients = _fit(design.standard, y)[0]
    return lambda rows: y.mean() + design.encode(rows) @ coefficients


def _fit(X: Array, y: Array) -> tuple[Array, float, int]:
    """On centred columns: the coefficients, the residual sum of squares, and the rank."""
    centred = y - y.mean()
    coefficients, _, rank, _ = np.linalg.lstsq(X, centred, rcond=1e-10)
    return coefficients, np.sum((centred - X @ coefficients) ** 2), int(rank)
