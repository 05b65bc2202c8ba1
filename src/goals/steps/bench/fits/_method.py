"""A method's one result, which every stage that ranks, selects or attributes then shares."""

from importlib import import_module

import numpy as np

from goals.methods._result import method_result
from goals.steps.bench._replicates import Replicate
from goals.utils._types import Arrays, Settings


def blanks(features: int) -> Arrays:
    """What the stored format promises, even where every fit failed."""
    return {"scores": np.full(features, np.nan)}


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    options = settings["options"] | {"seed": replicate.seed, "threads": settings["threads"]}
    method = import_module(settings["module"])
    return method_result(method, replicate.design, replicate.y, settings["wanted"], **options)
