"""Permutation importance: how much the held-out squared error rises when a feature is shuffled."""

import numpy as np

from goals.methods._design import Design, predictions_of, standard_target
from goals.methods.adapters import _estimator
from goals.models._by_name import build_estimator
from goals.utils._errors import InputError
from goals.utils._schema import count
from goals.utils._types import Array, Settings

TITLE = "Permutation"
CITATION = "Breiman (2001); Fisher, Rudin and Dominici (2019)"
SETTINGS = {
    "estimator": {"type": "string", "default": "sklearn.ensemble.RandomForestRegressor"},
    "arguments": {"type": "object", "x-free": True, "default": {}},
    "folds": count(5, minimum=2),
    "repeats": count(3),
}
check = _estimator.check
user_files = _estimator.user_files
BATCH_CELLS = 5_000_000  # a forest predicts many rows in little more time than few


def score(
    design: Design,
    y: Array,
    *,
    seed: int,
    threads: int,
    estimator: str,
    arguments: Settings,
    folds: int,
    repeats: int,
) -> Array:
    """scikit-learn's version cannot shuffle a category's columns together, and predicts once for
    every shuffle. A classifier's squared error is that of its probabilities: the Brier score."""
    from sklearn.base import is_classifier
    from sklearn.model_selection import KFold

    if 2 * folds > len(y):
        raise InputError(f"{folds} folds of two rows or more need more than {len(y)} samples.")
    X = design.standard
    classifies = is_classifier(build_estimator(estimator, arguments, seed))
    target = np.unique(y, return_inverse=True)[1] if classifies else standard_target(y)
    rng = np.random.default_rng(seed)
    features = np.repeat(np.arange(len(design.encoding.names)), repeats)
    rises = np.zeros(len(features))
    for train, test in KFold(folds, shuffle=True, random_state=seed).split(X):
        model = build_estimator(estimator, arguments, seed).fit(X[train], target[train])
        predict = predictions_of(model)
        held_out = X[test]
        before = np.sum((np.ravel(predict(held_out)) - target[test]) ** 2)
        size = max(BATCH_CELLS // held_out.size, 1)
        for start in range(0, len(features), size):
            batch = features[start : start + size]
            copies = np.repeat(held_out[None], len(batch), axis=0)
            for copy, feature in zip(copies, batch, strict=True):
                columns = design.encoding.columns_of(feature)
                copy[:, columns] = rng.permutation(held_out[:, columns])
            predicted = np.reshape(predict(np.concatenate(copies)), (len(batch), -1))
            rises[start : start + size] += np.sum((predicted - target[test]) ** 2, axis=1) - before
    return rises.reshape(-1, repeats).mean(axis=1) * (1 if classifies else y.var()) / len(y)
