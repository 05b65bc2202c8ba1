"""How well the pair scores of GOALS recover the true pairs."""

import pandas as pd

from goals.evaluate._measures import Truth, as_given, named
from goals.evaluate._summaries import means_and_errors
from goals.utils._errors import InputError
from goals.utils._types import Array, Arrays, Settings


def true_pairs(result: Arrays, truth: Truth, options: Settings) -> float:
    return len(truth.pairs)


def recall(result: Arrays, truth: Truth, options: Settings) -> float:
    """The share of the k true pairs that are among the top k."""
    if not (wanted := set(map(tuple, truth.pairs))):
        raise InputError("it cannot be scored. It needs interactions.")
    return len(wanted & set(map(tuple, result["ranked"][: len(wanted)]))) / len(wanted)


def all_on_top(result: Arrays, truth: Truth, options: Settings) -> float:
    return float(recall(result, truth, options) == 1)


def interacting(result: Arrays, truth: Truth, options: Settings) -> Array:
    return truth.pairs.ravel()


MEASURES = named(true_pairs, all_on_top, recall)
EXAMPLES = named(interacting) | as_given("ranked", "pair_scores")


def tables(replicates: pd.DataFrame, options: Settings) -> dict[str, pd.DataFrame]:
    means = means_and_errors(replicates, MEASURES)
    return {"pairs": means.drop(columns=["method", "true_pairs_se", "all_on_top_se"])}
