"""Simulate a batch of replicates, and store each trait with its truth."""

import numpy as np

from goals.ground._files import save_arrays
from goals.simulate._panel import Panel
from goals.simulate._traits import simulate_trait
from goals.steps._job import Job


def run(job: Job) -> None:
    panel = Panel.load(job.input["design"])
    traits = [
        simulate_trait(panel, job.settings["scenario"], np.random.default_rng(seed))
        for seed in job.settings["seeds"]
    ]
    save_arrays(
        job.output["traits"],
        {
            "y": np.array([trait.y for trait in traits]),
            "causal": np.array([trait.causal for trait in traits]),
            "unlinked": np.array([panel.unlinked_to(trait.causal) for trait in traits]),
            "pairs": np.array([trait.pairs for trait in traits]),
        },
    )
