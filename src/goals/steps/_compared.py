"""Each method's scores against the truth, for a stage that compares their rankings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from goals.evaluate._roc import evaluate, feature_ranks, precision_curve, ranking_fault
from goals.evaluate._summaries import KEYS
from goals.simulate._panel import Panel
from goals.steps._batches import load_batches
from goals.steps._failures import Failures
from goals.steps._job import Job
from goals.utils._errors import InputError
from goals.utils._types import Array

MOST_RANKED = 100  # features; a longer table of their ranks would not be read
RANK_COLUMNS = [*KEYS, "feature", "causal", "score", "rank", "rank_se"]


@dataclass(frozen=True)
class Comparison:
    """Tables by scenario and method. A failed fit has NaN in `replicates`, and is in no mean."""

    replicates: pd.DataFrame
    roc: pd.DataFrame
    precision: pd.DataFrame
    ranks: pd.DataFrame


def compare(job: Job) -> Comparison:
    """It also writes the stage's failures."""
    areas = {}
    roc = {}
    precision = {}
    ranks = {}
    failures = Failures(job, "scores")
    for scenario in job.settings["scenarios"]:
        causal = _causal(job, scenario)
        for method in job.settings["methods"]:
            key = (scenario, method)
            fits = load_batches(job, "scores", scenario, method)
            faults = np.array([ranking_fault(scores) for scores in fits["scores"]])
            causes = np.where(fits["failure"] != "", fits["failure"], faults)
            failures.add(scenario, method, causes, fits["fatal"])
            sound = causes == ""
            scores = fits["scores"][sound]
            truth = causal[sound]
            measures, roc[key] = evaluate(scores, truth)
            measures = measures.assign(cpu_seconds=fits["seconds"][sound])
            measures = measures.set_axis(np.flatnonzero(sound)).reindex(range(len(sound)))
            areas[key] = measures.assign(replicate=measures.index + 1, failed=(~sound).astype(int))
            precision[key] = precision_curve(scores, truth)
            if causal.shape[1] <= MOST_RANKED and sound.any():
                names = Panel.load(job.settings["designs"][scenario]).labels
                ranks[key] = feature_ranks(scores, truth).assign(feature=names)
    failures.write()
    ranked = _stacked(ranks)[RANK_COLUMNS] if ranks else pd.DataFrame(columns=RANK_COLUMNS)
    return Comparison(_stacked(areas), _stacked(roc), _stacked(precision), ranked)


def _causal(job: Job, scenario: str) -> Array:
    causal = load_batches(job, "traits", scenario)["causal"]
    if causal.all(axis=1).any():
        raise InputError(
            f"scenarios.{scenario}: every feature is causal, so a ranking has none to tell them "
            f"from. Give the design more features."
        )
    return causal


def _stacked(parts: dict[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, names=KEYS).reset_index(KEYS).reset_index(drop=True)
