"""What was observed. It knows nothing of any model, and a table's tests need nothing else."""

from dataclasses import dataclass, field

import numpy as np

from goals.mixed_model.families._family import Family
from goals.models._encoding import Encoding
from goals.models._sampling import Sampling
from goals.utils._columns import Columns
from goals.utils._types import Array


@dataclass(frozen=True)
class Data:
    """
    source, encoding : X in its own units, and which of its columns make up each feature
    residual, covariates : y less its mean and covariates; and those, centred and orthonormal
    family : the kind of outcome
    sampling : y as it was given, and its clusters, time and gaps
    ignored : the features that the user gave a weight of 0
    """

    source: Columns
    encoding: Encoding
    residual: Array
    covariates: Array
    family: Family
    sampling: Sampling
    ignored: Array = field(default_factory=lambda: np.empty(0, dtype=int))
