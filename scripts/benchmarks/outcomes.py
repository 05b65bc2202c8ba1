"""The time of each outcome beside a binary one's: scripts/benchmark outcomes[:ROWS].

Each run is a fit of 20 features, their scores and sds, and all three tests. Of several classes, it
is the whole fit and every class's scores and tests, over the number of classes.
"""

import sys
from typing import Any

import numpy as np
from benchmarks.common import seconds, show
from scipy.special import expit

import goals
from goals.mixed_model.families._by_name import FAMILIES
from goals.models._by_name import process_for


def analyse(outcome: str, kernel: str, X: Any, columns: dict[str, Any]) -> None:
    beside = {name: values for name, values in columns.items() if name not in ("y", "horizon")}
    model = process_for(FAMILIES[outcome], None, kernel).fit(X, columns["y"], **beside)
    for label in model.classes_ if outcome == "classes" else [None]:
        goals.explain(model, uncertainty=True, interaction_tests=True, target_class=label)


def main(rows: int = 5000, *kernels: str) -> None:
    rng = np.random.default_rng(0)
    X = rng.standard_normal((rows, 20))
    latent = (X[:, 0] + np.sin(2 * X[:, 1]) + X[:, 2] * X[:, 3]) / 2
    settings = {"exposure": np.exp(X[:, 4]), "dispersion": 0.5, "classes": 3}
    settings |= {"censoring": 0.5, "time_step": 0.05}
    drawn = {"binary": {"y": rng.random(rows) < expit(latent)}}
    for name in ("count", "survival", "classes"):
        drawn[name] = FAMILIES[name].simulated(latent, settings, rng)
    drawn["continuous"] = {"y": latent + rng.standard_normal(rows), "sample_weight": expit(X[:, 5])}
    for kernel in kernels or ("rbf", "adaptive"):
        times = {name: seconds(analyse, name, kernel, X, each) for name, each in drawn.items()}
        times["classes"] /= settings["classes"]
        times["weighted"] = times.pop("continuous")
        found = [
            {"outcome": k, "seconds": v, "ratio": v / times["binary"]} for k, v in times.items()
        ]
        show(f"{rows:,} × 20, with the kernel {kernel}", found)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
