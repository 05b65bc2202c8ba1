"""Put a continuous target on another scale."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from goals.data._log import QualityLog
from goals.utils._errors import InputError


def transformed(y: pd.Series, how: str, log: QualityLog) -> pd.Series:
    """Gaps stay gaps. "rank" is the rank-based inverse normal transform."""
    if how == "rank":
        return ndtri((y.rank() - 0.5) / y.count())
    if y.min() > 0:
        return np.log(y)
    if y.min() == 0 and (y.dropna() % 1 == 0).all():
        log.notice("A count that has zeros is put on the scale of ln(1 + y).")
        return np.log1p(y)
    raise InputError(
        f"--transform log: {y.name!r} is {y.min():g} for sample {y.idxmin()!r}, which has no "
        f"logarithm. Use --transform rank."
    )
