"""The table's tests. Those of the average effect differ in what their null model may explain."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from goals.association._null_models import loco_null_models, pooled, whole_null_model
from goals.association._scan import (
    BACKGROUND,
    CHROMOSOME_OUT,
    FEATURE_OUT,
    LEVEL,
    REGRESSION,
    SPARSE,
    Scan,
    levels_z,
    scan,
)
from goals.importance._collect import collect, ratio
from goals.importance._plan import Plan
from goals.importance._tester import Tester
from goals.importance.scorers._forms import as_slice
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._switches import level_switches
from goals.mixed_model._null_model import NullModel
from goals.mixed_model._precision import project_out
from goals.mixed_model._pvalues import normal_log_p, p_and_q
from goals.mixed_model._score_test import Association
from goals.models._posterior import Posterior
from goals.utils._chromosomes import (
    checked_chromosomes,
    chromosome_keys,
)
from goals.utils._columns import Columns, Selection
from goals.utils._errors import InputError, examples
from goals.utils._types import Array, Arrays

DESCRIPTIONS = {
    REGRESSION: "by a regression on the covariates, which does not correct for relatedness",
    BACKGROUND: "against a background that holds every feature, the tested one too",
    FEATURE_OUT: "with the tested feature left out of the background",
    CHROMOSOME_OUT: "with the tested feature's chromosome left out of the background",
    SPARSE: "with its chromosome left out of the background, and other chromosomes' leads in it",
}
MARGINAL = (
    "There are too many features for a curve each, so they are tested as a genome's are. The tests "
    "are marginal: a feature that is only correlated with a cause can pass."
)
TAKEN_FOR_GENOME = (
    "The features are many and lie between 0 and 2, so they are tested as a genome's are. Those "
    "tests are marginal: a feature that is only correlated with a cause can pass. To test each "
    'given the others, use --test conditional (in Python, test="conditional").'
)
CONDITIONAL = "conditional"
TESTS = ("auto", CONDITIONAL, SPARSE, BACKGROUND)
OF_TRAINING_ROWS = (
    "The p values are those of the training rows, and only the scores are those of the new rows."
)
LEARNT = (
    "The weights were learnt from y. sd and lfsr are conditional on them, and so too confident; "
    "the tests are not biased by them."
)


@dataclass(frozen=True)
class Tested:
    """The table's columns z, ln p and ln q; and `test` too, if it differs between rows.

    `estimates` holds each numeric feature's unshrunk effect per input unit, and its standard error.
    """

    name: str
    columns: Arrays
    estimates: Association
    scan: Scan | None = None
    partners: dict[int, int] = field(default_factory=dict)  # of the units that have a likely one


class Directions(Columns):
    """What each unit's average shift would add to y, were its effect linear. It is in steps of
    that shift, and free of the covariates if `adjusted`."""

    def __init__(self, posterior: Posterior, plan: Plan, adjusted: bool = False) -> None:
        self.posterior = posterior
        self.plan = plan
        self.mean_shift = plan.mean_shift
        self.shape = (len(posterior.residual), len(plan))
        self.adjusted = adjusted

    def take(self, columns: Selection) -> Array:
        features = self.posterior.training
        encoding = self.posterior.geometry.encoding
        plan = self.plan.only(np.arange(len(self.plan))[columns])
        shift = self.mean_shift[plan.members]
        x = features.take(as_slice(encoding.starts[plan.members]))
        x *= shift / np.repeat(np.maximum(plan.total(shift**2), 1e-300), np.diff(plan.bounds))
        for member in np.flatnonzero(np.isin(plan.members, list(encoding.levels))):
            one_hot = features.source.take(encoding.columns_of(plan.members[member]))
            rows, targets, weights = level_switches(one_hot.argmax(axis=1), one_hot.shape[1])
            change = weights @ (np.eye(one_hot.shape[1])[targets] - one_hot[rows])
            x[:, member] = (one_hot - one_hot.mean(axis=0)) @ change.mean(axis=0)
        x = plan.total(x)
        return project_out(self.posterior.covariates, x) if self.adjusted else x


def check_request(
    test: str, chromosomes: Any, uncertainty: bool, interactions: bool = False
) -> None:
    if interactions and not uncertainty:
        raise InputError("interaction_tests needs uncertainty=True.")
    if test not in TESTS:
        raise InputError(f'test={test!r} is not "auto", "conditional", "sparse" or "background".')
    if not uncertainty and (test != "auto" or chromosomes is not None):
        raise InputError("test and chromosomes concern z, p and q, which need uncertainty=True.")
    if test == BACKGROUND and chromosomes is not None:
        warnings.warn('test="background" makes no use of chromosomes.', stacklevel=3)


def check_sparse(chromosomes: Any, continuous: bool) -> None:
    if chromosomes is None or len(set(chromosomes)) < 2:
        raise InputError(
            "The sparse test takes the other chromosomes' leads into the background, so it needs "
            "features on at least two known chromosomes."
        )
    if not continuous:
        raise InputError(
            "The sparse test subtracts the leads' effects from y, so it needs a continuous outcome."
        )


def chromosome_labels(chromosomes: Any, names: pd.Index) -> Array:
    """A label per feature, from a mapping or Series by name, or from a sequence in X's order."""
    if isinstance(chromosomes, Mapping):
        chromosomes = pd.Series(chromosomes)
    if isinstance(chromosomes, pd.Series) and not isinstance(chromosomes.index, pd.RangeIndex):
        if chromosomes.index.has_duplicates:
            repeated = chromosomes.index[chromosomes.index.duplicated()]
            raise InputError(f"chromosomes lists {examples(repeated)} more than once.")
        chromosomes = chromosomes.reindex(names)
    labels = np.asarray(chromosomes, dtype=object)
    if labels.shape != (len(names),):
        raise InputError(
            f"chromosomes must hold a label for each of the {len(names):,} features, but has "
            f"shape {labels.shape}."
        )
    if (gaps := pd.isna(labels)).any():
        raise InputError(f"chromosomes has no label for {examples(names[gaps])}.")
    checked = checked_chromosomes(labels, lambda row: f"chromosomes, feature {names[row]!r}")
    return chromosome_keys(checked).astype(str)


def run_test(
    tester: Tester,
    plan: Plan,
    sign: int,
    scores: Arrays,
    test: str,
    interactions: bool,
    progress: bool | None,
) -> Tested:
    """`scores` holds each unit's mean and its three sds."""
    if tester.is_taken_for_genome and test == "auto":
        warnings.warn(TAKEN_FOR_GENOME, stacklevel=4)
    if test in (SPARSE, BACKGROUND) and not tester.data.family.serves_genomes:
        raise tester.data.family.refusal(f"The test {test!r}")
    if test == SPARSE:
        check_sparse(tester.labels, tester.scorer.posterior.family.is_linear)
    if tester.is_table and test != BACKGROUND:
        units = tester.in_table(plan, interactions, progress)
        tested = Tested(FEATURE_OUT, _from_z(sign * units.z), Association.untested(len(plan)))
    else:
        tested = _average_effects(tester, plan, sign, scores, test, progress)
        if interactions and tester.is_table:
            units = tester.in_table(plan, True, progress)
        elif interactions:
            units = tester.in_genome(plan, _members_z(tester, plan, tested, test, progress))
    if not interactions:
        return tested
    more = p_and_q(units.any_effect, "_any") | p_and_q(units.interaction, "_interaction")
    with_partner = np.flatnonzero((units.interaction < np.log(LEVEL)) & (units.partner >= 0))
    partners = {unit: int(units.partner[unit]) for unit in with_partner.tolist()}
    return replace(tested, columns=tested.columns | more, partners=partners)


def _members_z(
    tester: Tester, plan: Plan, tested: Tested, test: str, progress: bool | None
) -> Array:
    """Of each feature on its own, where the units may be groups."""
    if len(plan.members) > len(plan):
        alone = plan.with_units(pd.RangeIndex(len(plan.members)), list(plan.members[:, None]))
        tested = _average_effects(tester, alone, 1, None, test, progress)
    return tested.columns["z"]


def _from_z(z: Array) -> Arrays:
    return {"z": z} | p_and_q(normal_log_p(z))


def _average_effects(
    tester: Tester, plan: Plan, sign: int, scores: Arrays | None, test: str, progress: bool | None
) -> Tested:
    scorer = tester.unbiased
    plan = scorer.adopted(plan, tester.scorer)
    if scorer.rows.count != len(plan.subset):  # clusters have been averaged
        plan = replace(plan, xi=plan.mean_shift[None], subset=np.zeros(scorer.rows.count, int))
    levels = _one_hot_columns(scorer, plan)

    # Units that lie on one chromosome are tested with that chromosome left out.
    scanned = None
    found = Association.untested(len(plan))
    if test != BACKGROUND and tester.labels is not None:
        scanned = _loco_scan(tester, plan, test, levels, progress)
        found.fill(slice(None), scanned.found)

    # The others are tested through the posterior.
    rest = np.isnan(found.z)
    if rest.any():
        same_model = scorer.rows is tester.scorer.rows and type(tester.scorer) is KernelScorer
        if scores is None or not same_model:
            scores = collect(scorer, plan, sign, True, False, progress)[0]
        found.fill(rest, _from_posterior(scorer, plan, scores, sign, test != BACKGROUND).only(rest))
    if levels and rest.all() and test != BACKGROUND:
        null = whole_null_model(scorer.posterior)
        found.z[list(levels)] = [levels_z(null, one_hot) for one_hot in levels.values()]

    if scorer.posterior.sampling.dependence:
        factors = (
            tester.design_effects(plan)
            if tester.is_table
            else np.maximum.reduceat(tester.moulton_factors[plan.members], plan.bounds[:-1])
        )
        found = Association(found.z / np.sqrt(factors), found.slope, found.error * np.sqrt(factors))
        scanned = scanned and replace(scanned, found=found)

    columns = _from_z(sign * found.z)
    if rest.all():
        name = BACKGROUND if test == BACKGROUND else FEATURE_OUT
    else:
        assert tester.labels is not None
        name = SPARSE if test == SPARSE else CHROMOSOME_OUT
        name = REGRESSION if len(set(tester.labels)) == 1 else name
        if rest.any():
            columns["test"] = np.where(rest, FEATURE_OUT, name)
    return Tested(name, columns, _per_input_unit(scorer, plan, found), scanned)


def _one_hot_columns(scorer: KernelScorer, plan: Plan) -> dict[int, Array]:
    """Of each unit that is a category with three or more levels."""
    encoding = scorer.encoding
    features = plan.members[plan.bounds[:-1]].tolist() if encoding.levels else []
    return {
        unit: scorer.posterior.training.source.take(encoding.columns_of(feature))
        for unit, feature in enumerate(features)
        if len(encoding.levels.get(feature, ())) > 2
    }


def _loco_scan(
    tester: Tester, plan: Plan, test: str, levels: dict[int, Array], progress: bool | None
) -> Scan:
    assert tester.labels is not None
    posterior = tester.unbiased.posterior
    sets = pooled(tester.labels)
    lowest = np.minimum.reduceat(sets[plan.members], plan.bounds[:-1])
    highest = np.maximum.reduceat(sets[plan.members], plan.bounds[:-1])
    set_of_unit = np.where(lowest == highest, lowest, -1)  # a group may span chromosomes
    sparse = test == SPARSE or (tester.has_learnt_weights and posterior.family.is_linear)
    nulls = loco_null_models(posterior, sets, np.unique(set_of_unit[set_of_unit >= 0]), sparse)
    return scan(nulls, Directions(posterior, plan), set_of_unit, progress, levels)


def _per_input_unit(scorer: KernelScorer, plan: Plan, found: Association) -> Association:
    """Only a single numeric feature has such a slope."""
    encoding = scorer.encoding
    features = plan.members[plan.bounds[:-1]]
    numeric = (np.diff(plan.bounds) == 1) & ~np.isin(features, list(encoding.levels))
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = plan.mean_shift[features] * scorer.rows.Z.scale[encoding.starts[features]]
        shift = np.where(numeric, shift, np.nan)
        return Association(found.z, found.slope / shift, found.error / np.abs(shift))


def _from_posterior(
    scorer: KernelScorer, plan: Plan, scores: Arrays, sign: int, left_out: bool
) -> Association:
    """The slope is the unshrunk effect of each unit's shift."""
    mean = sign * scores["mean"]
    sd = scores["sd"]
    prior_variance = sd**2 + scores["null_sd"] ** 2
    null_sd = scores["centred_sd" if left_out else "null_sd"]
    z = ratio(mean, null_sd)
    if left_out:  # conditioning the prior on a mean effect of 0 takes the feature out of it
        z = np.sign(z) * np.hypot(z, ratio(mean, np.where(sd, sd, np.inf)))
    null_sd = np.where(null_sd > 0, null_sd, np.nan)
    error = (np.sqrt(prior_variance) * sd if left_out else prior_variance) / null_sd
    found = Association(z, mean * prior_variance / null_sd**2, error)

    posterior = scorer.posterior
    if not posterior.family.is_linear:  # whose normal tails need no pass over the features
        null = NullModel.regression(posterior.residual, posterior.covariates, posterior.family)
        columns = Directions(posterior, plan)
        for span in columns.spans():
            x = columns.take(span)
            found.fill(span, null.family.calibrated(found.only(span), x, null.covariates, None))
    return found
