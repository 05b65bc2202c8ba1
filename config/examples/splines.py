"""A method for python_method.yaml: a ridge regression on a spline for each feature."""

import numpy as np
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.inspection import permutation_importance
from sklearn.linear_model import RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, SplineTransformer


def fit(X, y, *, knots):
    """A fitted model. The workflow shifts the features, and asks it for predictions."""
    columns = make_column_transformer(
        (SplineTransformer(knots), make_column_selector(dtype_include="number")),
        remainder=OneHotEncoder(sparse_output=False),
    )
    return make_pipeline(columns, RidgeCV(np.logspace(-2, 3))).fit(X, y)


def score(X, y, *, seed, knots):
    """A number for each column of X. Larger means more important."""
    return permutation_importance(fit(X, y, knots=knots), X, y, random_state=seed).importances_mean
