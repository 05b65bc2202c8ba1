"""A user's table of feature weights."""

import numpy as np

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.tables._readers import read_cells
from goals.utils._errors import InputError


def read_weights(path: str, spec: DataSpec, log: QualityLog) -> dict[str, float]:
    table = read_cells(path, spec, log).table(spec, log)
    feature = table.find("feature")
    weight = table.find("weight")
    if feature is None or weight is None:
        raise InputError(f"{path}: a table of weights needs the columns feature and weight.")
    names = table.text(feature)
    values = table.numbers(weight)
    if values is None:
        raise InputError(f"{path}, column {weight!r}: it holds words, but weights are numbers.")
    weights: dict[str, float] = {}
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        if name in weights:
            raise InputError(f"{table.place(feature, row)}: {name!r} is listed twice.")
        if not 0 <= value < np.inf:
            raise InputError(f"{table.place(weight, row)}: a weight is a number of at least 0.")
        weights[name] = float(value)
    return weights
