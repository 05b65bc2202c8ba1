"""R² by cross-validation, with everything that sees y done afresh in each fold."""

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import KFold

from goals.ground._columns import RowSubset
from goals.ground._errors import InputError
from goals.ground._progress import progress_bar
from goals.models._covariates import Covariates
from goals.models._encoding import Encoded
from goals.study._data import encoded
from goals.study._fit import Fit


def cross_validated_r2(fit: Fit, folds: int, seed: int) -> float:
    y, (source, encoding) = fit.y, encoded(fit.data)
    if 2 * folds > len(y):
        raise InputError(f"{folds} folds are too many for {len(y)} samples.")
    # As numbers, so that a level which one fold lacks is no error.
    covariates = Covariates(fit.data.covariates, len(y)).columns
    predicted = np.empty(len(y))
    with progress_bar(folds, "Folds") as bar:
        for train, test in KFold(folds, shuffle=True, random_state=seed).split(y):
            model = clone(fit.model)
            if fit.X is not None:
                predicted[test] = model.fit(fit.X.iloc[train], y[train]).predict(fit.X.iloc[test])
            else:
                seen, unseen = (
                    Encoded(RowSubset(source, rows), encoding) for rows in (train, test)
                )
                model.fit(seen, y[train], covariates[train])
                given = unseen, covariates[test] if covariates.size else None
                binary = hasattr(model, "classes_")
                predicted[test] = (
                    model.predict_proba(*given)[:, 1] if binary else model.predict(*given)
                )
            bar.update()
    return float(1 - np.mean((y - predicted) ** 2) / y.var())
