"""The replicates of a job's batch: each one's design, trait and seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from goals.methods._design import Design
from goals.simulate._panel import Panel
from goals.steps._job import Job
from goals.steps._panels import panel_of
from goals.utils._files import load_arrays
from goals.utils._types import Array, Arrays


@dataclass(frozen=True)
class Replicate:
    panel: Panel
    design: Design
    y: Array
    seed: int


class Replicates:
    """Unless the design is drawn anew for each, they share it and the work done on it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.seeds = job.settings["seeds"]
        self.traits = load_arrays(job.input["traits"])["y"]
        self.panel = Panel.load(job.input["design"])

    def __len__(self) -> int:
        return len(self.seeds)

    def __iter__(self) -> Iterator[Replicate]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: int) -> Replicate:
        panel = panel_of(self.job, self.panel, index)
        design = self.shared_design if panel is self.panel else as_design(panel, {})
        return Replicate(panel, design, np.array(self.traits[index]), self.seeds[index])

    @cached_property
    def shared_design(self) -> Design:
        return as_design(self.panel, stored_factors(self.job))


def as_design(panel: Panel, factors: dict[str, Arrays]) -> Design:
    if panel.levels or panel.gaps.size:
        return Design.of_table(panel.observed(), factors)
    return Design(panel.standardized, factors, table=panel.observed)


def stored_factors(job: Job) -> dict[str, Arrays]:
    """The work on the design that earlier jobs did."""
    stored = zip(job.settings["factors"], job.input["factors"], strict=True)
    return {key: load_arrays(path) for key, path in stored}
