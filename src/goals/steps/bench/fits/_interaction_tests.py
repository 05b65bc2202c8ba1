"""Our test of interactions, and its two peers."""

import numpy as np
import pandas as pd

from goals.association._null_models import additive_null
from goals.evaluate._interaction_peers import best_pair, equal_partners
from goals.importance._explain import make_scorer, make_tester, plan_for
from goals.methods._design import Design
from goals.methods._factors import fit_for_tests
from goals.mixed_model._pvalues import sidak
from goals.steps.bench._replicates import Replicate
from goals.utils._types import Array, Arrays, Settings

PAIR_LEVEL = 0.1  # the q at which a trait counts as showing a pair


def fit(replicate: Replicate, settings: Settings) -> Arrays:
    design = replicate.design
    scorer = make_scorer(fit_for_tests(design, replicate.y, **settings["model"]), None)
    tester = make_tester(scorer, design.chromosomes)
    if tester.is_table:
        ours = tester.in_table(plan_for(scorer, 1.0), True, False).interaction
        null = additive_null(tester.unbiased.posterior, design.X[:, :0])
    else:
        ours = tester.genome.by_feature.interaction
        null = tester.genome.null
    sets = _unpaired_sets(design, replicate.panel.chromosome)
    if settings["redraw"]:
        scan = best_pair(design.standard, replicate.y[None], sets)[0]
    else:  # traits on one design share most of the work
        scans = design.shared("pairs", lambda: best_pair(design.standard, replicate.traits, sets))
        scan = scans[replicate.index]
    return {
        "goals_interaction/p": np.exp(ours),
        "goals_interaction/pairs_found": np.array(len(tester.significant_pairs(PAIR_LEVEL))),
        "equal_partners/p": _by_feature(design, equal_partners(design.standard, null, sets)),
        "plink_pairs/p": _by_feature(design, scan),
    }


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
