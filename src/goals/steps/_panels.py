"""A replicate's own design and trait, which follow from its seeds."""

import numpy as np

from goals.simulate import _random_table
from goals.simulate._panel import Panel
from goals.simulate._traits import Trait, simulate_trait
from goals.steps._job import Job
from goals.utils._errors import InputError


def panel_of(job: Job, shared: Panel, index: int) -> Panel:
    """A random table is quicker to draw again than to store for every replicate."""
    redraw = job.settings["redraw"]
    if redraw is None:
        return shared
    rng = np.random.default_rng(redraw["seeds"][index])
    return getattr(_random_table, redraw["kind"])(rng, **redraw["options"])


def trait_of(job: Job, panel: Panel, index: int) -> Trait:
    rng = np.random.default_rng(job.settings["trait_seeds"][index])
    try:
        return simulate_trait(panel, job.settings["scenario"], rng)
    except InputError as error:
        raise InputError(f"scenarios.{job.settings['name']}: {error}") from None
