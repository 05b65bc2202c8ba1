"""The error rates and the power of a method's p values, or of the set that it selects."""

import numpy as np
import pandas as pd

from goals.evaluate._measures import Truth, named, share
from goals.evaluate._summaries import plain_tables
from goals.mixed_model._pvalues import benjamini_hochberg
from goals.utils._types import Array, Arrays, Settings

STRICT = 0.001


def fault(result: Arrays) -> str:
    return "" if "p" in result or "selected" in result else "it gave neither `p` nor `selected`."


def type_i(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(result["p"] < options["level"], ~truth.causal) if "p" in result else np.nan


def fdr(result: Arrays, truth: Truth, options: Settings) -> float:
    """An empty set has no false discovery."""
    chosen = _chosen(result, options["fdr"])
    return np.sum(chosen & ~truth.causal) / max(chosen.sum(), 1)


def power(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(_chosen(result, options["fdr"]), truth.causal)


def strict_type_i(result: Arrays, truth: Truth, options: Settings) -> float:
    return type_i(result, truth, {"level": STRICT})


def power_at_level(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(result["p"] < options["level"], truth.causal) if "p" in result else np.nan


MEASURES = named(type_i, fdr, power, strict_type_i, power_at_level)


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    return plain_tables("selection", replicates, MEASURES, options["reference"])


def _chosen(result: Arrays, rate: float) -> Array:
    if "selected" in result:
        return result["selected"] == 1
    log_p = np.log(np.nan_to_num(result["p"], nan=1).clip(min=1e-300))
    return benjamini_hochberg(log_p) <= np.log(rate)
