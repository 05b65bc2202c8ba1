"""How well a model predicts, with everything that sees y done afresh in each fold."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.metrics import log_loss, roc_auc_score
from sklearn.model_selection import KFold, StratifiedGroupKFold, StratifiedKFold, cross_val_predict

from goals.models._covariates import Covariates
from goals.models._encoding import Encoded
from goals.models._sampling import identical_rows
from goals.models._settings import ADAPTIVE, MOST_TABLE_COLUMNS
from goals.models._task import some_rows
from goals.study.analysis._data import encoded
from goals.study.analysis._fit import Fit
from goals.utils._columns import RowSubset
from goals.utils._errors import InputError
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_COMPARED_ROWS = 10_000  # a yardstick needs no more, and stays within seconds
DEFAULT_FOLDS = 5
# The trial of the adaptive kernel takes a few seconds, and holds out a third of these rows.
TRIAL_ROWS = 1200
TRIAL_FOLDS = 3
# It is suggested if its errors are smaller by this paired z, and its R² or AUC larger by this much.
CLEAR_Z = 2.5
LEAST_GAIN = 0.02
PERIODS_PER_FOLD = 4  # few enough to part neighbours in time, and enough to spread over the seasons


def cross_validated(fit: Fit, folds: int, seed: int) -> dict[str, float]:
    """R², and for a binary outcome AUC and log loss."""
    y = fit.y
    source, encoding = encoded(fit.data)
    if 2 * folds > len(y):
        raise InputError(f"{folds} folds are too many for {len(y)} samples.")
    # As numbers, so that a level which one fold lacks is no error.
    covariates = Covariates(fit.data.covariates, len(y)).columns
    predicted = np.empty(len(y))
    with progress_bar(folds, "Folds") as bar:
        for train, test in _splits(y, fit.data.roles.binary, fold_groups(fit, folds), folds, seed):
            model = clone(fit.model)
            if fit.X is not None:
                predicted[test] = model.fit(fit.X.iloc[train], y[train]).predict(fit.X.iloc[test])
            else:
                X = Encoded(source, encoding)
                predicted[test] = _held_out(model, X, y, covariates, train, test)
            bar.update()
    return {f"cv_{name}": value for name, value in _measures(fit, y, predicted).items()}


@dataclass(frozen=True)
class Gain:
    """R², or AUC for a binary outcome, on so many held-out rows."""

    rows: int
    present: float
    adaptive: float


def adaptive_gain(fit: Fit, seed: int) -> Gain | None:
    """Both models on one split of some rows; None unless the adaptive kernel is clearly better."""
    source, encoding = encoded(fit.data)
    binary = fit.data.roles.binary
    if source.shape[1] > MOST_TABLE_COLUMNS:
        return None
    rows = np.sort(some_rows(len(fit.y), TRIAL_ROWS))
    groups = fold_groups(fit, DEFAULT_FOLDS)
    if binary and min(fit.y[rows].sum(), (1 - fit.y[rows]).sum()) < 2 * DEFAULT_FOLDS:
        return None
    split = _splits(
        fit.y[rows], binary, None if groups is None else groups[rows], TRIAL_FOLDS, seed
    )[0]
    train, test = (rows[part] for part in split)
    covariates = Covariates(fit.data.covariates, len(fit.y)).columns
    y = fit.y[test]
    if np.ptp(y) == 0:
        return None
    with warnings.catch_warnings(action="ignore"):  # the whole fit has given its own
        present, adaptive = (
            _held_out(model, Encoded(source, encoding), fit.y, covariates, train, test)
            for model in (clone(fit.model).set_params(solver="auto"), type(fit.model)(ADAPTIVE))
        )
    savings = (y - present) ** 2 - (y - adaptive) ** 2
    name = "auc" if binary else "r2"
    gain = Gain(len(y), _measures(fit, y, present)[name], _measures(fit, y, adaptive)[name])
    clear = savings.mean() > CLEAR_Z * savings.std() / np.sqrt(len(y))
    return gain if clear and gain.adaptive > max(gain.present, 0) + LEAST_GAIN else None


def _held_out(
    model: Any, X: Encoded, y: Array, covariates: Array, train: Array, test: Array
) -> Array:
    """Predictions, or the probabilities of being a case."""
    model.fit(Encoded(RowSubset(X.source, train), X.encoding), y[train], covariates[train])
    given = (
        Encoded(RowSubset(X.source, test), X.encoding),
        covariates[test] if covariates.size else None,
    )
    return (
        model.predict_proba(*given)[:, 1] if hasattr(model, "classes_") else model.predict(*given)
    )


def boosted_trees(fit: Fit, seed: int) -> dict[str, float]:
    """A quick yardstick, on the same features and covariates."""
    source, _ = encoded(fit.data)
    binary = fit.data.roles.binary
    rows = np.sort(some_rows(len(fit.y), MOST_COMPARED_ROWS))
    covariates = Covariates(fit.data.covariates, len(fit.y)).columns
    X = np.hstack([source.take_rows(rows, slice(None)), covariates[rows]])
    y = fit.data.y.to_numpy()[rows]
    trees = HistGradientBoostingRegressor(
        max_iter=60,
        max_leaf_nodes=int(np.clip(len(y) // 50, 4, 31)),
        early_stopping=False,
        max_bins=63,
        learning_rate=0.15,
    )
    groups = fold_groups(fit, DEFAULT_FOLDS)
    splits = _splits(y, binary, None if groups is None else groups[rows], DEFAULT_FOLDS, seed)
    predicted = cross_val_predict(trees, X, y, cv=splits)
    name = "auc" if binary else "r2"
    return {f"trees_{name}": _measures(fit, y, predicted)[name]}


def fold_groups(fit: Fit, folds: int) -> Array | None:
    """A number for each row, shared by those that must stay in one fold."""
    dependence = fit.data.dependence
    if "clusters" in dependence:
        return pd.factorize(dependence["clusters"])[0]
    if "time" in dependence:
        share = (dependence["time"].rank(method="min").to_numpy() - 1) / len(dependence)
        return pd.factorize((share * PERIODS_PER_FOLD * folds).astype(int))[0]
    return identical_rows(encoded(fit.data)[0], fit.data.y.to_numpy())


def _splits(
    y: Array, binary: bool, groups: Array | None, folds: int, seed: int
) -> list[tuple[Array, Array]]:
    if binary and (fewest := int(min(y.sum(), len(y) - y.sum()))) < folds:
        raise InputError(f"{folds} folds are too many for a class of {fewest} sample(s).")
    if groups is None:
        kind = StratifiedKFold if binary else KFold
        return list(kind(folds, shuffle=True, random_state=seed).split(y, y))
    if (count := len(np.unique(groups))) < folds:
        raise InputError(f"{folds} folds are too many for {count} clusters or periods.")
    strata = y if binary else np.zeros(len(y))
    splits = StratifiedGroupKFold(folds, shuffle=True, random_state=seed).split(y, strata, groups)
    return [(train, test) for train, test in splits if len(test)]


def _measures(fit: Fit, y: Array, predicted: Array) -> dict[str, float]:
    found = {"r2": float(1 - np.mean((y - predicted) ** 2) / y.var())}
    if not fit.data.roles.binary:
        return found
    loss = log_loss(y, np.clip(predicted, 1e-9, 1 - 1e-9))
    return found | {"auc": float(roc_auc_score(y, predicted)), "log_loss": float(loss)}
