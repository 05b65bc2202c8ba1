"""Read a stage's batches back as one array per name, replicates first, and label its tables."""

import numpy as np
import pandas as pd

from goals.steps._job import Job
from goals.utils._files import load_arrays
from goals.utils._types import Array, Arrays

NO_FEATURE = -1


def load_batches(job: Job, folder: str, scenario: str, method: str = "") -> Arrays:
    settings = job.settings
    place = f"{settings['results']}/{folder}/{scenario}/{method}"
    parts = [load_arrays(f"{place}/{batch}.npz") for batch in settings["batches"][scenario]]
    joined = {}
    for name in parts[0]:
        if (folder, name) == ("traits", "pairs"):
            joined[name] = stacked_pairs([pairs for part in parts for pairs in part[name]])
        else:
            joined[name] = np.concatenate([part[name] for part in parts])
    return {name: values[: settings["replicates"]] for name, values in joined.items()}


def stacked_pairs(each: list[Array]) -> Array:
    """Replicates × pairs × 2. A replicate with fewer pairs than others is padded."""
    stacked = np.full((len(each), max(map(len, each)), 2), NO_FEATURE)
    for row, pairs in zip(stacked, each, strict=True):
        row[: len(pairs)] = pairs
    return stacked


def true_pairs(job: Job, scenario: str) -> list[Array]:
    stacked = load_batches(job, "traits", scenario)["pairs"]
    return [pairs[pairs[:, 0] != NO_FEATURE] for pairs in stacked]


def with_swept_columns(job: Job, table: pd.DataFrame) -> pd.DataFrame:
    """In place of each point's name: its scenario's, and a column for each swept key."""
    points = pd.DataFrame.from_dict(job.settings["columns"], orient="index", dtype=object)
    # As text, so that no rounding of a table's other numbers makes two points alike.
    points = points.map(lambda value: "NA" if pd.isna(value) else _as_text(value))
    table = table.reset_index(drop=True)
    labels = points.loc[table["scenario"]].reset_index(drop=True)
    place = table.columns.get_loc("scenario")
    return pd.concat([table.iloc[:, :place], labels, table.iloc[:, place + 1 :]], axis=1)


def _as_text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def interacting_features(job: Job, scenario: str, shape: tuple[int, ...]) -> Array:
    """Replicates × features: those in a true pair."""
    interacting = np.zeros(shape, dtype=bool)
    for features, pairs in zip(interacting, true_pairs(job, scenario), strict=True):
        features[pairs.ravel()] = True
    return interacting
