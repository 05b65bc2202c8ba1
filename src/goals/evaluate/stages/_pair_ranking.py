"""How well a method ranks the pairs of features that interact."""

import numpy as np
import pandas as pd

from goals.evaluate import _roc
from goals.evaluate._measures import Truth, lacking, named
from goals.evaluate._summaries import leading, plain_tables
from goals.utils._types import Array, Arrays, Settings


def fault(result: Arrays) -> str:
    return lacking({"pairs": _each_pair(result["pairs"])} if "pairs" in result else {}, "pairs")


def auc(result: Arrays, truth: Truth, options: Settings) -> float:
    interact = np.zeros(result["pairs"].shape, dtype=bool)
    interact[tuple(truth.pairs.T)] = True
    return _roc.auc(_each_pair(result["pairs"]), _each_pair(interact))


MEASURES = named(auc)


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    found = plain_tables("pair_ranking", replicates, MEASURES, options["reference"])
    found["pair_ranking"]["leading"] = leading(replicates, "auc")
    return found


def _each_pair(matrix: Array) -> Array:
    """The larger of a pair's two cells, so that either triangle will do."""
    return np.fmax(matrix, matrix.T)[np.triu_indices(len(matrix), 1)]
