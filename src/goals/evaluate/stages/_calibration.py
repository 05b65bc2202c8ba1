"""Error rates and power of our tests. A result is p values, or what passed a family-wise threshold.

Standard errors are over replicates, because the features within one are correlated.
"""

import numpy as np
import pandas as pd

from goals.evaluate._measures import Truth, named, share
from goals.evaluate._summaries import led_by, means_and_errors
from goals.mixed_model._pvalues import benjamini_hochberg
from goals.utils._types import Array, Arrays, Settings


def type_i_error(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(_alone(result, options), ~_true(result, truth))


def family_wise_error(result: Arrays, truth: Truth, options: Settings) -> float:
    return float(_jointly(result, options)[~_true(result, truth)].any())


def power(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(_alone(result, options), _true(result, truth))


def family_wise_power(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(_jointly(result, options), _true(result, truth))


def unlinked_type_i_error(result: Arrays, truth: Truth, options: Settings) -> float:
    idle = ~truth.interacting if "of_interactions" in result else truth.unlinked_to(truth.causal)
    return share(_alone(result, options), idle)


def any_false_q(result: Arrays, truth: Truth, options: Settings) -> float:
    """Whether a summary would name a feature without the effect."""
    if "p" not in result:
        return np.nan
    q = np.exp(benjamini_hochberg(np.log(np.maximum(result["p"], 1e-300))))
    return float((q < options["level"])[~_true(result, truth)].any())


MEASURES = named(
    type_i_error, family_wise_error, power, family_wise_power, unlinked_type_i_error, any_false_q
)


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    rates = led_by(means_and_errors(replicates, MEASURES), "replicates")
    rates["any_false_q"] = rates.pop("any_false_q")  # the last column, as readers expect
    return {"calibration": rates.drop(columns="any_false_q_se").rename(columns={"method": "test"})}


def _true(result: Arrays, truth: Truth) -> Array:
    if "of_interactions" in result:
        return truth.interacting
    # If every feature has a small effect, they are the background, and none is a signal.
    return truth.causal & (truth.own_signal or not truth.causal.all())


def _alone(result: Arrays, options: Settings) -> Array | None:
    return result["p"] < options["level"] if "p" in result else None


def _jointly(result: Arrays, options: Settings) -> Array:
    if "p" in result:
        return result["p"] < options["level"] / len(result["p"])
    return result["selected"] == 1
