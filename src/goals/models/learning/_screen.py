"""Among very many features, shortlist those that the search could choose. Every sample counts here,
though the search sees only some."""

from functools import partial

import numpy as np

from goals.models.learning._features import Features, curvature, unit_length
from goals.models.learning._search import APART
from goals.utils._parallel import in_parallel
from goals.utils._types import Array

SHORTLIST = 6000  # about the size of a panel on which the search takes seconds
POOL = 600  # the strongest columns, among which LD leaves a few dozen distinct
PARTNERS = 32  # each costs a thin product with every column


def shortlist(features: Features, y: Array) -> Array:
    """The best by their line, their curvature, or their product with one of the strongest."""
    y = (y / y.std()).astype(np.float32)
    spans = list(features.source.spans())
    lines = np.concatenate(list(in_parallel(lambda span: y @ features.take(span), spans)))
    partners = _distinct(features.take(np.argsort(-np.abs(lines), kind="stable")[:POOL]))
    y = y - partners @ np.linalg.lstsq(partners, y)[0]
    each = partial(_beyond_a_line, features, y / y.std(), unit_length(y[:, None] * partners))
    best = np.maximum(lines**2 / len(y), np.concatenate(list(in_parallel(each, spans))))
    best = np.maximum.reduceat(best, features.starts[:-1])
    return np.sort(np.argsort(-best, kind="stable")[:SHORTLIST])


def _distinct(x: Array) -> Array:
    x = unit_length(x)
    linked = (x.T @ x) ** 2 > APART
    return x[:, np.flatnonzero(~np.triu(linked, 1).any(axis=0))[:PARTNERS]]


def _beyond_a_line(features: Features, y: Array, products: Array, span: slice) -> Array:
    """Each column's best χ², less what the best of so many products gains by chance."""
    x = features.take(span)
    paired = ((products.T @ x) ** 2).max(axis=0) - 2 * np.log(products.shape[1])
    return np.maximum((y @ unit_length(curvature(x))) ** 2, paired)
