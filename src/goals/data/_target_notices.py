"""What a user should know about a continuous target. One trait and many get the same notices."""

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.utils._errors import examples


def note_targets(targets: pd.DataFrame, log: QualityLog) -> None:
    """`targets` has a column for each trait that is modelled as continuous, with NaN for gaps."""
    ordered = np.sort(targets.to_numpy(float), axis=0)
    distinct = 1 + (np.diff(ordered, axis=0) > 0).sum(axis=0)
    if len(binary := targets.columns[distinct == 2]):
        log.notice(
            f"{_named(binary)} binary, and modelled as continuous. --outcome binary models the "
            f"chance of being a case."
        )


def _named(names: pd.Index) -> str:
    return (
        f"The target {names[0]!r} is" if len(names) == 1 else f"The targets {examples(names)} are"
    )
