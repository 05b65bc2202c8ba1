"""Simulate a batch of replicates, and store each trait with its truth."""

import numpy as np

from goals.simulate._outcomes import further_columns
from goals.simulate._panel import Panel
from goals.steps._job import Job
from goals.steps.bench._replicates import panel_of, trait_of
from goals.utils._files import save_arrays


def run(job: Job) -> None:
    shared = Panel.load(job.input["design"])
    traits = [
        trait_of(job.settings, panel_of(job.settings, shared, index), index)
        for index in range(len(job.settings["trait_seeds"]))
    ]
    pairs = np.full((len(traits), max(len(trait.pairs) for trait in traits), 2), -1)
    for padded, trait in zip(pairs, traits, strict=True):
        padded[: len(trait.pairs)] = trait.pairs
    arrays = {
        "y": np.array([trait.y for trait in traits]),
        "causal": np.array([trait.causal for trait in traits]),
        "unlinked": np.array([shared.unlinked_to(trait.causal) for trait in traits]),
    }
    for name in further_columns(job.settings["scenario"]):
        arrays[name] = np.array([trait.columns[name] for trait in traits])
    save_arrays(job.output["traits"], arrays | {"pairs": pairs})
