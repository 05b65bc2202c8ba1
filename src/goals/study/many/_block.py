"""What is found for a block of traits, by whichever route."""

from dataclasses import dataclass

import pandas as pd

from goals.ground._types import Array


@dataclass(frozen=True)
class Block:
    """`fits` has a row for each trait, and `mean`, `z` and `q` a row of features for each.

    `loci` is None without chromosomes.
    """

    fits: pd.DataFrame
    mean: Array
    z: Array
    q: Array
    loci: pd.DataFrame | None
