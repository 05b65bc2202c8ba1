"""Error rates and power of the tests of each feature's interactions."""

import numpy as np
import pandas as pd

from goals.evaluate._measures import Truth, named, share
from goals.evaluate._summaries import led_by, means_and_errors
from goals.utils._types import Arrays, Settings

STRICT = {"level": 0.001}


def type_i_error(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(result["p"] < options["level"], truth.unlinked_to(truth.interacting))


def power(result: Arrays, truth: Truth, options: Settings) -> float:
    return share(result["p"] < options["level"], truth.interacting)


def strict_type_i_error(result: Arrays, truth: Truth, options: Settings) -> float:
    return type_i_error(result, truth, STRICT)


def strict_power(result: Arrays, truth: Truth, options: Settings) -> float:
    return power(result, truth, STRICT)


def traits_with_a_pair(result: Arrays, truth: Truth, options: Settings) -> float:
    return float(result["pairs_found"] > 0) if "pairs_found" in result else np.nan


MEASURES = named(type_i_error, power, strict_type_i_error, strict_power, traits_with_a_pair)


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    rates = led_by(means_and_errors(replicates, MEASURES), "replicates")
    rates = rates.drop(columns="traits_with_a_pair_se").rename(columns={"method": "test"})
    return {"interaction_tests": rates}
