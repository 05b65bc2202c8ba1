"""The compared methods, behind one function: `score`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from goals.methods._design import Design
from goals.methods._registry import load_method, method_settings
from goals.utils._errors import InputError
from goals.utils._types import Array

__all__ = ["score"]


def score(
    method: str, X: ArrayLike, y: ArrayLike, *, seed: int = 0, threads: int = 1, **settings: Any
) -> Array:
    """Give each feature one number; larger means more important.

    Parameters
    ----------
    method : "goals", "rate", "scanone", "lasso", "elastic_net", "rf", "gbm", "bart",
        "network", "estimator", "permutation", "tree_shap", "least_squares" or "goals_test"
    X : array of shape (samples, features)
    y : array of shape (samples,)
    seed : fixes every random choice
    threads : the most cores to use; scores do not depend on it
    **settings : the method's own, as listed in config/README.md

    Returns
    -------
    array of shape (features,)

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> int(goals.methods.score("scanone", X, y).argmax())
    0
    """
    from goals.methods._result import feature_scores
    from goals.utils._frames import as_pandas

    plain = {key: v.tolist() if hasattr(v, "tolist") else v for key, v in settings.items()}
    resolved = method_settings(method, plain, method)
    features = np.asarray(as_pandas(X)[0], dtype=float)
    target = np.asarray(y, dtype=float)
    if features.ndim != 2 or target.shape != features.shape[:1]:
        raise InputError(
            f"X must be samples × features and y must have one value per sample, "
            f"but their shapes are {features.shape} and {target.shape}."
        )
    for name, values in (("X", features), ("y", target)):
        if not np.isfinite(values).all():
            place = np.argwhere(~np.isfinite(values))[0].tolist()
            raise InputError(f"{name}{place} is missing or infinite.")
    if np.ptp(target) == 0:
        raise InputError("y is constant, so no feature can explain it.")
    with threadpool_limits(threads):
        return feature_scores(
            load_method(method), Design(features), target, seed=seed, threads=threads, **resolved
        )
