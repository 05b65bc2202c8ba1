"""Simulate a batch of replicates, and store each trait with its truth."""

import numpy as np

from goals.simulate._panel import Panel
from goals.steps._batches import stacked_pairs
from goals.steps._job import Job
from goals.steps._panels import panel_of, trait_of
from goals.utils._files import save_arrays


def run(job: Job) -> None:
    shared = Panel.load(job.input["design"])
    traits = [
        trait_of(job, panel_of(job, shared, index), index)
        for index in range(len(job.settings["trait_seeds"]))
    ]
    save_arrays(
        job.output["traits"],
        {
            "y": np.array([trait.y for trait in traits]),
            "causal": np.array([trait.causal for trait in traits]),
            "unlinked": np.array([shared.unlinked_to(trait.causal) for trait in traits]),
            "pairs": stacked_pairs([trait.pairs for trait in traits]),
        },
    )
