"""Measure one method's local scores against the true ones, for a batch of replicates."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from goals.evaluate._local_accuracy import MEASURES, coverage, mean_width, relative_error
from goals.importance._shifts import Shifts
from goals.methods._local import LocalScores, local_scores
from goals.simulate._traits import Trait
from goals.steps._isolated import JobFault, isolated_fits, outcome_arrays
from goals.steps._job import Job
from goals.steps._panels import trait_of
from goals.steps._replicates import Replicate, Replicates
from goals.utils._files import save_arrays
from goals.utils._types import Array, Arrays

DRAWN = 600  # scores kept for the figure, of features with an effect, and as many of the others


def run(job: Job) -> None:
    outcomes = isolated_fits(job, _prepare, len(job.settings["seeds"]))
    blanks = {name: np.array(np.nan) for name in MEASURES}
    blanks["drawn"] = np.full((2, 2, DRAWN), np.nan, dtype=np.float32)
    arrays = outcome_arrays(job, outcomes, blanks)
    faults = np.array([str(outcome.results.get("fault", "")) for outcome in outcomes])
    arrays["failure"] = np.where(faults != "", faults, arrays["failure"])
    save_arrays(job.output["scores"], arrays)


def _prepare(job: Job) -> Callable[[int], Arrays]:
    method = import_module(job.settings["module"])
    replicates = Replicates(job)

    def fit(index: int) -> Arrays:
        replicate = replicates[index]
        shifts = Shifts(replicate.design.frame, job.settings["xi"], job.settings["shift"])
        trait, truth = _truth(job, replicate, index, shifts)
        options = job.settings["options"] | {"seed": replicate.seed, "threads": job.threads}
        wanted = np.flatnonzero(trait.causal)
        found = local_scores(method, replicate.design, replicate.y, shifts, wanted, **options)
        return _measured(found, truth, trait.causal)

    return fit


def _truth(job: Job, replicate: Replicate, index: int, shifts: Shifts) -> tuple[Trait, Array]:
    """A fault here is the scenario's, and must not count against the method."""
    place = f"scenarios.{job.settings['name']}"
    try:
        trait = trait_of(job, replicate.panel, index)
        truth = trait.local_scores(replicate.panel.frame, shifts)
    except Exception as error:
        raise JobFault(f"{place}: {error}") from error
    if not np.allclose(trait.y, replicate.y):
        raise JobFault(f"{place}: its function gives other values in each run. Draw from its seed.")
    if not truth.any():
        raise JobFault(f"{place}: no shift changes the signal, so every true score is 0. Raise xi.")
    return trait, truth


def _measured(found: LocalScores, truth: Array, causal: Array) -> Arrays:
    if not np.isfinite(found.scores).all():
        return {"fault": np.array("some of its local scores are missing or infinite.")}
    if np.ptp(found.scores) == 0:
        return {"fault": np.array(f"it gave constant local scores ({found.scores[0, 0]:zg}).")}
    measures = {"error": relative_error(found.scores, truth)}
    if found.intervals is not None and found.mean_intervals is not None:
        measures["coverage"] = coverage(found.intervals, truth[:, causal])
        measures["mean_coverage"] = coverage(found.mean_intervals, truth[:, causal].mean(axis=0))
        measures["width"] = mean_width(found.intervals)
    drawn = [_some(truth[:, among], found.scores[:, among]) for among in (causal, ~causal)]
    return {name: np.array(value) for name, value in measures.items()} | {"drawn": np.array(drawn)}


def _some(truth: Array, scores: Array) -> Array:
    """The same cells for every method: the true scores, and then the estimated ones."""
    cells = np.random.default_rng(0).choice(truth.size, min(truth.size, DRAWN), replace=False)
    drawn = np.full((2, DRAWN), np.nan, dtype=np.float32)
    drawn[:, : len(cells)] = truth.flat[cells], scores.flat[cells]
    return drawn
