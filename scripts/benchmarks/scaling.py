"""Time and memory as N and J each grow tenfold."""

from typing import Any

from benchmarks.common import genotypes, in_new_process, seconds, show

import goals
from goals.utils._memory import peak_gb

SHAPES = [(500, 2000), (5000, 2000), (500, 20_000), (5000, 20_000)]


def measure(samples: int, features: int) -> dict[str, Any]:
    X, y = genotypes(samples, features)
    model = goals.GaussianProcess()
    times = {"fit, s": seconds(model.fit, X, y), "explain, s": seconds(goals.explain, model, X)}
    return {"N": samples, "J": features} | times | {"peak memory, GB": peak_gb()}


if __name__ == "__main__":
    show("Arrays in memory, all cores", [in_new_process(measure, *shape) for shape in SHAPES])
