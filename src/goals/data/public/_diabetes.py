"""The diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004), as scikit-learn ships it."""

import numpy as np
import pandas as pd
from sklearn.datasets import load_diabetes

from goals.data.tables._table import Table

BLOOD_TESTS = {
    "s1": "total_cholesterol",
    "s2": "ldl",
    "s3": "hdl",
    "s4": "cholesterol_to_hdl",
    "s5": "log_triglycerides",
    "s6": "glucose",
}


def load() -> tuple[Table, Table]:
    X, y = load_diabetes(return_X_y=True, as_frame=True, scaled=False)
    ids = np.arange(1, len(X) + 1)
    features = X.rename(columns=BLOOD_TESTS | {"bp": "blood_pressure"}).assign(id=ids)
    bands = pd.cut(X["age"], [0, 39, 49, 59, 200], labels=["19–39", "40–49", "50–59", "60–79"])
    outcomes = pd.DataFrame({"id": ids, "progression": y, "age_band": bands})
    return Table.from_frame("diabetes", features), Table.from_frame("diabetes outcomes", outcomes)
