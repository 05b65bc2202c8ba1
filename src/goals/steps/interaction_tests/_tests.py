"""Run our test of interactions and its two peers on a batch of simulated traits."""

import numpy as np
import pandas as pd

from goals.association._leads import additive_null
from goals.evaluate._interaction_peers import best_pair, equal_partners
from goals.ground._files import load_arrays
from goals.ground._types import Array, Arrays
from goals.importance._explain import make_scorer, make_tester, plan_for
from goals.models._gaussian_process import GaussianProcess
from goals.simulate._panel import Panel
from goals.steps._design import load_design
from goals.steps._each_trait import measure_each
from goals.steps._job import Job


def run(job: Job) -> None:
    design, labels = load_design(job), Panel.load(job.input["design"]).chromosome
    sets = pd.factorize(labels)[0] if len(set(labels)) > 1 else np.arange(design.X.shape[1])
    traits = load_arrays(job.input["traits"])["y"]
    plink = dict(zip(job.settings["seeds"], best_pair(design.X, traits, sets), strict=True))

    def measure(model: GaussianProcess, y: Array, seed: int) -> Arrays:
        tester = make_tester(scorer := make_scorer(model, None), labels if len(labels) else None)
        if tester.is_table:
            ours = tester.in_table(plan_for(scorer, 1.0), True, False)[2]
            null = additive_null(tester.unbiased.posterior, design.X[:, :0])
        else:
            ours, null = tester.genome.by_feature[0], tester.genome.null
        return {
            "goals_interaction": np.exp(ours),
            "equal_partners": equal_partners(design.X, null, sets),
            "plink_pairs": plink[seed],
            "pairs": np.array(len(tester.significant_pairs(0.1))),
        }

    measure_each(job, design, measure)
