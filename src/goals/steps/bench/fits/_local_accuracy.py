"""A method's local scores, measured against the true ones."""

from importlib import import_module

import numpy as np

from goals.evaluate.stages._local_accuracy import OF_SCORES
from goals.importance._operator import Shifts
from goals.methods._local import local_scores
from goals.mixed_model.families._family import WEIGHTS
from goals.steps._isolated import JobFault, NoResult
from goals.steps.bench._replicates import Replicate, trait_of
from goals.utils._types import Array, Arrays, Settings

DRAWN = 600  # scores kept for the figure, of features with an effect, and as many of the others


def blanks(features: int) -> Arrays:
    """What the stored format promises, even where every fit failed."""
    drawn = np.full((2, 2, DRAWN), np.nan, dtype=np.float32)
    return {name: np.array(np.nan) for name in OF_SCORES} | {"drawn": drawn}


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    shifts = Shifts(replicate.design.frame, settings["xi"], settings["shift"])
    truth, causal = _truth(replicate, settings, shifts)
    options = settings["options"] | {"seed": replicate.seed, "threads": settings["threads"]}
    method = import_module(settings["module"])
    wanted = np.flatnonzero(causal)
    found = local_scores(method, replicate.design, replicate.y, shifts, wanted, **options)
    if not np.isfinite(found.scores).all():
        raise NoResult("some of its local scores are missing or infinite.")
    drawn = [_some(truth[:, among], found.scores[:, among]) for among in (causal, ~causal)]
    given = vars(found) | {"weights": replicate.design.beside.get(WEIGHTS)}
    measured = {name: np.array(of(given, truth, causal)) for name, of in OF_SCORES.items()}
    return measured | {"drawn": np.array(drawn)}


def _truth(replicate: Replicate, settings: Settings, shifts: Shifts) -> tuple[Array, Array]:
    """A fault here is the scenario's, and must not count against the method."""
    place = f"scenarios.{settings['name']}"
    try:
        trait = trait_of(settings, replicate.panel, replicate.index)
        truth = trait.local_scores(replicate.panel.frame, shifts)
    except Exception as error:
        raise JobFault(f"{place}: {error}") from error
    if not np.allclose(trait.y, replicate.y):
        raise JobFault(f"{place}: its function gives other values in each run. Draw from its seed.")
    if not truth.any():
        raise JobFault(f"{place}: no shift changes the signal, so every true score is 0. Raise xi.")
    return truth, trait.causal


def _some(truth: Array, scores: Array) -> Array:
    """The same cells for every method: the true scores, and then the estimated ones."""
    cells = np.random.default_rng(0).choice(truth.size, min(truth.size, DRAWN), replace=False)
    drawn = np.full((2, DRAWN), np.nan, dtype=np.float32)
    drawn[:, : len(cells)] = truth.flat[cells], scores.flat[cells]
    return drawn
