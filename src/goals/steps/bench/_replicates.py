"""The replicates of a batch: each one's design, trait and seed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from goals.methods._design import Design
from goals.simulate import _random_table
from goals.simulate._outcomes import further_columns
from goals.simulate._panel import Panel
from goals.simulate._traits import Trait, simulate_trait
from goals.steps._job import Job
from goals.utils._errors import InputError
from goals.utils._files import load_arrays
from goals.utils._types import Array, Arrays, Settings


@dataclass(frozen=True)
class Replicate:
    """`traits` has the y of each of the batch's replicates, and this one is at `index`."""

    panel: Panel
    design: Design
    traits: Array
    index: int
    seed: int

    @property
    def y(self) -> Array:
        return self.traits[self.index].copy()


class Replicates:
    """Unless the design is drawn anew for each, they share it and the work done on it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.stored = load_arrays(job.input["traits"])
        self.panel = Panel.load(job.input["design"])

    def __getitem__(self, index: int) -> Replicate:
        settings = self.job.settings
        panel = panel_of(settings, self.panel, index)
        design = self._shared_design if panel is self.panel else as_design(panel, {})
        design.clusters = panel.population if "clusters" in settings["dependence"] else None
        design.time = np.arange(len(panel.values)) if "time" in settings["dependence"] else None
        design.chromosomes = panel.chromosome if len(panel.chromosome) else None
        design.outcome = settings["scenario"].get("outcome")
        design.beside = beside_y(settings["scenario"], self.stored, index)
        return Replicate(panel, design, self.stored["y"], index, settings["seeds"][index])

    @cached_property
    def _shared_design(self) -> Design:
        return as_design(self.panel, stored_factors(self.job))


def beside_y(scenario: Settings, traits: Arrays, index: int) -> Arrays:
    return {name: traits[name][index] for name in further_columns(scenario)}


def panel_of(settings: Settings, shared: Panel, index: int) -> Panel:
    """A random table is quicker to draw again than to store for every replicate."""
    if (redraw := settings["redraw"]) is None:
        return shared
    rng = np.random.default_rng(redraw["seeds"][index])
    return getattr(_random_table, redraw["kind"])(rng, **redraw["options"])


def trait_of(settings: Settings, panel: Panel, index: int) -> Trait:
    rng = np.random.default_rng(settings["trait_seeds"][index])
    try:
        return simulate_trait(panel, settings["scenario"], rng)
    except InputError as error:
        raise InputError(f"scenarios.{settings['name']}: {error}") from None


def as_design(panel: Panel, factors: dict[str, Arrays]) -> Design:
    if panel.levels or panel.gaps.size:
        return Design.of_table(panel.observed(), factors)
    return Design(panel.standardized, factors, table=panel.observed)


def stored_factors(job: Job) -> dict[str, Arrays]:
    """The work on the design that earlier jobs did."""
    stored = zip(job.settings["factors"], job.input["factors"], strict=True)
    return {key: load_arrays(path) for key, path in stored}
