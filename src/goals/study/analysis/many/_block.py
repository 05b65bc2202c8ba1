"""What is found for a block of traits, by whichever route."""

from dataclasses import dataclass

import pandas as pd

from goals.utils._types import Array


@dataclass(frozen=True)
class Block:
    """`fits` has a row for each trait, and `mean`, `z` and `q` a row of `features` for each.

    z is NaN for a feature that fails quality control among that trait's samples. `annotation` and
    `loci` are None without chromosomes.
    """

    fits: pd.DataFrame
    features: pd.Index
    annotation: pd.DataFrame | None
    mean: Array
    z: Array
    q: Array
    loci: pd.DataFrame | None
