"""Run our test of interactions and its two peers on a batch of simulated traits."""

import numpy as np
import pandas as pd

from goals.association._null_models import additive_null
from goals.evaluate._interaction_peers import best_pair, equal_partners
from goals.importance._explain import make_scorer, make_tester, plan_for
from goals.methods._design import Design
from goals.mixed_model._pvalues import sidak
from goals.models._gaussian_process import GaussianProcess
from goals.steps._each_trait import measure_each
from goals.steps._job import Job
from goals.steps._replicates import Replicate, Replicates
from goals.utils._types import Array, Arrays

PAIR_LEVEL = 0.1  # the q at which a trait counts as showing a pair


def run(job: Job) -> None:
    replicates = Replicates(job)
    labels = replicates.panel.chromosome

    def scan_of_pairs(replicate: Replicate, sets: Array) -> Array:
        """Traits on one design share most of the work."""
        design = replicate.design
        if job.settings["redraw"]:
            return best_pair(design.standard, replicate.y[None], sets)[0]
        scans = design.shared("pairs", lambda: best_pair(design.standard, replicates.traits, sets))
        return scans[replicates.seeds.index(replicate.seed)]

    def measure(model: GaussianProcess, replicate: Replicate) -> Arrays:
        design = replicate.design
        scorer = make_scorer(model, None)
        tester = make_tester(scorer, labels if len(labels) else None)
        if tester.is_table:
            ours = tester.in_table(plan_for(scorer, 1.0), True, False).interaction
            null = additive_null(tester.unbiased.posterior, design.X[:, :0])
        else:
            ours = tester.genome.by_feature.interaction
            null = tester.genome.null
        sets = _unpaired_sets(design, labels)
        return {
            "goals_interaction": np.exp(ours),
            "equal_partners": _by_feature(design, equal_partners(design.standard, null, sets)),
            "plink_pairs": _by_feature(design, scan_of_pairs(replicate, sets)),
            "pairs": np.array(len(tester.significant_pairs(PAIR_LEVEL))),
        }

    measure_each(job, replicates, measure)


def _unpaired_sets(design: Design, chromosomes: Array) -> Array:
    """A number for each column. Those of one chromosome, or of one category, are never paired."""
    if len(set(chromosomes)) > 1:
        return pd.factorize(chromosomes)[0]
    widths = np.diff(design.encoding.starts)
    return np.repeat(np.arange(len(widths)), widths)


def _by_feature(design: Design, p: Array) -> Array:
    """A category counts by its best level, allowing for their number."""
    least = design.by_feature(p, np.minimum)
    widths = np.diff(design.encoding.starts)
    with np.errstate(divide="ignore"):
        return np.where(widths > 1, np.exp(sidak(np.log(least), widths)), least)
