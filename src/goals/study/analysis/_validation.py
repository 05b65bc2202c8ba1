"""How well a model predicts, with everything that sees y done afresh in each fold."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import KFold, StratifiedGroupKFold, StratifiedKFold, cross_val_predict

from goals.models._covariates import Covariates
from goals.models._encoding import Encoded
from goals.models._sampling import identical_rows
from goals.models._settings import ADAPTIVE, DEFAULT_FOLDS, MOST_TABLE_COLUMNS
from goals.models._task import some_rows
from goals.study.analysis._data import encoded
from goals.study.analysis._fit import Fit
from goals.utils._columns import RowSubset
from goals.utils._errors import InputError
from goals.utils._progress import progress_bar
from goals.utils._types import Array

MOST_COMPARED_ROWS = 10_000  # a yardstick needs no more, and stays within seconds
# The trial of the adaptive kernel takes a few seconds, and holds out a third of these rows.
TRIAL_ROWS = 1200
TRIAL_FOLDS = 3
# It is suggested if its errors are smaller by this paired z, and its R² or AUC larger by this much.
CLEAR_Z = 2.5
LEAST_GAIN = 0.02
PERIODS_PER_FOLD = 4  # few enough to part neighbours in time, and enough to spread over the seasons


def cross_validated(fit: Fit, folds: int, seed: int) -> dict[str, float]:
    """The measures of its family."""
    family = fit.data.family
    y = fit.y
    source, encoding = encoded(fit.data)
    if 2 * folds > len(y):
        raise InputError(f"{folds} folds are too many for {len(y)} samples.")
    # As numbers, so that a level which one fold lacks is no error.
    covariates = Covariates(fit.data.covariates, len(y)).columns
    splits = _splits(len(y), family.strata, fold_groups(fit, folds), folds, seed)
    parts = []
    with progress_bar(folds, "Folds") as bar:
        for train, test in splits:
            model = clone(fit.model)
            if fit.X is not None:
                parts.append(model.fit(fit.X.iloc[train], y[train]).predict(fit.X.iloc[test]))
            else:
                X = Encoded(source, encoding)
                parts.append(_held_out(fit, model, X, covariates, train, test))
            bar.update()
    predicted = np.concatenate(parts)[np.argsort(np.concatenate([test for _, test in splits]))]
    return {f"cv_{name}": value for name, value in family.measures(y, predicted).items()}


def fewest_in_stratum(strata: Array | None) -> float:
    return np.inf if strata is None else int(np.unique(strata, return_counts=True)[1].min())


@dataclass(frozen=True)
class Gain:
    """The family's first measure, on so many held-out rows."""

    rows: int
    present: float
    adaptive: float


def adaptive_gain(fit: Fit, seed: int) -> Gain | None:
    """Both models on one split of some rows; None unless the adaptive kernel is clearly better."""
    source, encoding = encoded(fit.data)
    if source.shape[1] > MOST_TABLE_COLUMNS:
        return None
    rows = np.sort(some_rows(len(fit.y), TRIAL_ROWS))
    groups = fold_groups(fit, DEFAULT_FOLDS)
    strata = fit.data.family.on_rows(rows).strata
    if fewest_in_stratum(strata) < 2 * DEFAULT_FOLDS or np.ptp(fit.y[rows]) == 0:
        return None
    among = None if groups is None else groups[rows]
    split = _splits(len(rows), strata, among, TRIAL_FOLDS, seed)[0]
    train, test = (rows[part] for part in split)
    covariates = Covariates(fit.data.covariates, len(fit.y)).columns
    y = fit.y[test]
    if np.ptp(y) == 0:
        return None
    with warnings.catch_warnings(action="ignore"):  # the whole fit has given its own
        present, adaptive = (
            _held_out(fit, model, Encoded(source, encoding), covariates, train, test)
            for model in (clone(fit.model).set_params(solver="auto"), type(fit.model)(ADAPTIVE))
        )
    savings = (y - present) ** 2 - (y - adaptive) ** 2
    family = fit.data.family.on_rows(test)
    gain = Gain(
        len(y), *(family.measures(y, each)[family.headline] for each in (present, adaptive))
    )
    clear = savings.mean() > CLEAR_Z * savings.std() / np.sqrt(len(y))
    return gain if clear and gain.adaptive > max(gain.present, 0) + LEAST_GAIN else None


def _held_out(
    fit: Fit, model: Any, X: Encoded, covariates: Array, train: Array, test: Array
) -> Array:
    """Predictions; or the probabilities of being a case, or of each of several classes."""
    y = fit.y[train]
    if horizon := getattr(fit.model, "horizon_", None):  # or each fold would choose its own
        model.set_params(horizon=min(horizon, y.max()))
    beside = {name: values.to_numpy()[train] for name, values in fit.data.beside.items()}
    model.fit(Encoded(RowSubset(X.source, train), X.encoding), y, covariates[train], **beside)
    given = (
        Encoded(RowSubset(X.source, test), X.encoding),
        covariates[test] if covariates.size else None,
    )
    if not hasattr(model, "classes_"):
        return model.predict(*given)
    chances = np.zeros((len(test), int(fit.y.max()) + 1))  # a fold of clusters may lack a class
    chances[:, model.classes_.astype(int)] = model.predict_proba(*given)
    return chances if fit.data.roles.classes else chances[:, 1]


def boosted_trees(fit: Fit, seed: int) -> dict[str, float]:
    """A quick yardstick, on the same features and covariates."""
    source, _ = encoded(fit.data)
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
    family = fit.data.family.on_rows(rows)
    among = None if groups is None else groups[rows]
    splits = _splits(len(y), family.strata, among, DEFAULT_FOLDS, seed)
    predicted = cross_val_predict(trees, X, y, cv=splits)
    return {f"trees_{family.headline}": family.measures(y, predicted)[family.headline]}


def fold_groups(fit: Fit, folds: int) -> Array | None:
    """A number for each row, shared by those that must stay in one fold."""
    dependence = fit.data.dependence
    if "clusters" in dependence:
        return pd.factorize(dependence["clusters"])[0]
    if fit.data.roles.space:  # squares of the map, with about as many rows in each
        side = int(np.ceil(np.sqrt(PERIODS_PER_FOLD * folds)))
        places = (dependence.rank(method="min").to_numpy() - 1) * side // len(dependence)
        return pd.factorize(places @ [side, 1])[0]
    if "time" in dependence:
        share = (dependence["time"].rank(method="min").to_numpy() - 1) / len(dependence)
        return pd.factorize((share * PERIODS_PER_FOLD * folds).astype(int))[0]
    return identical_rows(encoded(fit.data)[0], fit.data.y.to_numpy())


def _splits(
    samples: int, strata: Array | None, groups: Array | None, folds: int, seed: int
) -> list[tuple[Array, Array]]:
    if (fewest := fewest_in_stratum(strata)) < folds:
        raise InputError(f"{folds} folds are too many for a class of {fewest} sample(s).")
    labels = np.zeros(samples) if strata is None else strata
    if groups is None:
        kind = KFold if strata is None else StratifiedKFold
        return list(kind(folds, shuffle=True, random_state=seed).split(labels, labels))
    if (count := len(np.unique(groups))) < folds:
        raise InputError(f"{folds} folds are too many for {count} clusters or periods.")
    splits = StratifiedGroupKFold(folds, shuffle=True, random_state=seed)
    return [(train, test) for train, test in splits.split(labels, labels, groups) if len(test)]
