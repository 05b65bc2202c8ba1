"""The usual regression for each outcome, from statsmodels, as a method of one's own."""

from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.optimize import minimize_scalar

import goals


def test(
    X: pd.DataFrame,
    y: np.ndarray,
    *,
    exposure: np.ndarray | None = None,
    event: np.ndarray | None = None,
    sample_weight: np.ndarray | None = None,
) -> goals.MethodResult:
    """Wald's test of each feature. The workflow passes the columns that the scenario has."""
    blocks = [pd.get_dummies(X[[name]], drop_first=True).to_numpy(float) for name in X]
    owner = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    columns = np.hstack(blocks)
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    design = sm.add_constant(columns, prepend=False)
    fit: Any
    if event is not None:
        fit = sm.PHReg(y, columns, status=event, ties="efron").fit()
    elif exposure is not None:
        mean = sm.GLM(y, design, sm.families.Poisson(), exposure=exposure).fit().mu

        def deviance(alpha: float) -> float:
            return -sm.families.NegativeBinomial(alpha=alpha).loglike(y, mean)

        family = sm.families.NegativeBinomial(alpha=minimize_scalar(deviance, bounds=(1e-4, 20)).x)
        fit = sm.GLM(y, design, family, exposure=exposure).fit()
    elif sample_weight is not None:
        fit = sm.WLS(y, design, sample_weight).fit(cov_type="HC2")
    else:
        fit = sm.MNLogit(y, design).fit(disp=False)
        owner = np.tile(np.append(owner, -1), len(np.unique(y)) - 1)
    rows = np.eye(np.size(fit.params))[: len(owner)]
    p = [fit.wald_test(rows[owner == j], scalar=True).pvalue for j in range(X.shape[1])]
    return goals.MethodResult(p=np.array(p, dtype=float))
