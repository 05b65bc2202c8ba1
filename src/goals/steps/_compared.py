"""Each method's scores against the truth, for a stage that compares methods."""

import pandas as pd

from goals.evaluate._roc import evaluate, precision_curve
from goals.evaluate._summaries import KEYS
from goals.steps._batches import load_batches
from goals.steps._job import Job


def compare(job: Job) -> list[pd.DataFrame]:
    """Each replicate's areas and time, the mean ROC curves, and the mean precision curves."""
    areas, roc, precision = {}, {}, {}
    for scenario in job.settings["scenarios"]:
        causal = load_batches(job, "traits", scenario)["causal"]
        for method in job.settings["methods"]:
            fits = load_batches(job, "scores", scenario, method)
            area, roc[scenario, method] = evaluate(fits["scores"], causal)
            areas[scenario, method] = area.assign(cpu_seconds=fits["seconds"])
            precision[scenario, method] = precision_curve(fits["scores"], causal)
    return [pd.concat(parts, names=KEYS).reset_index(KEYS) for parts in (areas, roc, precision)]
