"""The table's tests. Those of the average effect differ in what their null model may explain."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from goals.association._laws import normal_tail, p_and_q
from goals.association._linear import beyond_normal, levels_test
from goals.association._null import NullModel
from goals.association._scan import (
    BACKGROUND,
    CHROMOSOME_OUT,
    FEATURE_OUT,
    LEVEL,
    REGRESSION,
    Scan,
    chromosome_nulls,
    pooled,
    scan,
)
from goals.ground._chromosomes import (
    checked_chromosomes,
    chromosome_keys,
)
from goals.ground._columns import Columns, Selection
from goals.ground._errors import InputError, examples
from goals.ground._types import Array, Arrays
from goals.importance._collect import collect, ratio
from goals.importance._plan import Plan
from goals.importance._tester import Tester
from goals.importance.scorers._forms import as_slice
from goals.importance.scorers._kernel import KernelScorer
from goals.importance.scorers._switches import level_switches
from goals.models._likelihood import Bernoulli
from goals.models._posterior import Posterior

DESCRIPTIONS = {
    REGRESSION: "by a regression on the covariates, which does not correct for relatedness",
    BACKGROUND: "against a background that holds every feature, the tested one too",
    FEATURE_OUT: "with the tested feature left out of the background",
    CHROMOSOME_OUT: "with the tested feature's chromosome left out of the background",
}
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
    estimates: Array
    scan: Scan | None = None
    partners: dict[int, int] = field(default_factory=dict)  # of the units that have a likely one


class Directions(Columns):
    """What each unit's average shift would add to y, were its effect linear. It is in steps of
    that shift, and free of the covariates if `adjusted`."""

    def __init__(self, posterior: Posterior, plan: Plan, adjusted: bool = False) -> None:
        self.posterior, self.plan, self.mean_shift = posterior, plan, plan.mean_shift
        self.shape, self.adjusted = (len(posterior.residual), len(plan)), adjusted

    def take(self, columns: Selection) -> Array:
        features, encoding = self.posterior.training, self.posterior.geometry.encoding
        plan = self.plan.only(np.arange(len(self.plan))[columns])
        shift = self.mean_shift[plan.members]
        x = features.take(as_slice(encoding.starts[plan.members]))
        x *= shift / np.repeat(np.maximum(plan.total(shift**2), 1e-300), np.diff(plan.bounds))
        for member in np.flatnonzero(np.isin(plan.members, list(encoding.levels))):
            one_hot = features.source.take(encoding.columns_of(plan.members[member]))
            rows, targets, weights = level_switches(one_hot.argmax(axis=1), one_hot.shape[1])
            change = weights @ (np.eye(one_hot.shape[1])[targets] - one_hot[rows])
            x[:, member] = (one_hot - one_hot.mean(axis=0)) @ change.mean(axis=0)
        x, covariates = plan.total(x), self.posterior.covariates
        return x - covariates @ (covariates.T @ x) if self.adjusted else x


def check_request(
    test: str, chromosomes: Any, uncertainty: bool, interactions: bool = False
) -> None:
    if interactions and not uncertainty:
        raise InputError("interaction_tests needs uncertainty=True.")
    if test not in ("auto", BACKGROUND):
        raise InputError(f'test={test!r} is not "auto" or "background".')
    if not uncertainty and (test != "auto" or chromosomes is not None):
        raise InputError("test and chromosomes concern z, p and q, which need uncertainty=True.")
    if test == BACKGROUND and chromosomes is not None:
        warnings.warn('test="background" makes no use of chromosomes.', stacklevel=3)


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
    found: Arrays,
    test: str,
    interactions: bool,
    progress: bool | None,
) -> Tested:
    """`found` holds mean and its three sds."""
    in_table, averaged = tester.is_table and test != BACKGROUND, None
    if not in_table:
        averaged = _average_effects(tester, plan, sign, found, test, progress)
        if not interactions:
            return averaged
    partners = {}
    if tester.is_table:
        z, *logs, partner = tester.in_table(plan, interactions, progress)
        partners = {u: int(partner[u]) for u in np.flatnonzero(logs[1] < np.log(LEVEL)).tolist()}
        averaged = averaged or Tested(
            FEATURE_OUT, _from_z(sign * z), np.full((2, len(plan)), np.nan)
        )
    else:
        members = averaged
        if len(plan.members) > len(plan):
            each = plan.with_units(pd.RangeIndex(len(plan.members)), list(plan.members[:, None]))
            members = _average_effects(tester, each, 1, None, test, progress)
        assert averaged and members
        logs = list(tester.in_genome(plan, members.columns["z"]))
    more = p_and_q(logs[0], "_any") | p_and_q(logs[1], "_interaction") if interactions else {}
    return replace(averaged, columns=averaged.columns | more, partners=partners)


def _from_z(z: Array) -> Arrays:
    return {"z": z} | p_and_q(normal_tail(z))


def _average_effects(
    tester: Tester, plan: Plan, sign: int, found: Arrays | None, test: str, progress: bool | None
) -> Tested:
    scorer, labels, scanned = tester.unbiased, tester.labels, None
    plan, posterior, encoding = (
        scorer.adopted(plan, tester.scorer),
        scorer.posterior,
        scorer.encoding,
    )
    first, columns = plan.members[plan.bounds[:-1]], Directions(posterior, plan)
    levels = {
        unit: posterior.training.source.take(encoding.columns_of(feature))
        for unit, feature in enumerate(first.tolist() if encoding.levels else [])
        if len(encoding.levels.get(feature, ())) > 2
    }
    z, slope, error = results = np.full((3, len(plan)), np.nan)
    if test != BACKGROUND and labels is not None:
        sets = pooled(labels)
        low, high = (
            f.reduceat(sets[plan.members], plan.bounds[:-1]) for f in (np.minimum, np.maximum)
        )
        of_unit = np.where(low == high, low, -1)  # a group may span chromosomes
        nulls = chromosome_nulls(posterior, sets, np.unique(of_unit[of_unit >= 0]), tester.sparse)
        results[:] = (scanned := scan(nulls, columns, of_unit, progress, levels)).found
    if (rest := np.isnan(z)).any():
        if (
            found is None
            or scorer.rows is not tester.scorer.rows
            or type(tester.scorer) is not KernelScorer
        ):
            found = collect(scorer, plan, sign, True, False, progress)[0]
        results[:, rest] = _from_posterior(scorer, plan, found, sign, test != BACKGROUND)[:, rest]
        if levels and rest.all() and test != BACKGROUND:
            (null,) = NullModel.without(posterior, [np.empty(0, dtype=int)])
            z[list(levels)] = [levels_test(null, one_hot) for one_hot in levels.values()]
    table, name = _from_z(sign * z), BACKGROUND if test == BACKGROUND else FEATURE_OUT
    whole = REGRESSION if labels is not None and len(set(labels)) == 1 else CHROMOSOME_OUT
    if rest.any() and not rest.all():
        table["test"] = np.where(rest, FEATURE_OUT, whole)
    numeric = (np.diff(plan.bounds) == 1) & ~np.isin(first, list(encoding.levels))
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = plan.mean_shift[first] * scorer.rows.Z.scale[encoding.starts[first]]
        estimates = np.where(numeric, [slope / shift, error / abs(shift)], np.nan)
    return Tested(name if rest.all() else whole, table, estimates, scanned)


def _from_posterior(
    scorer: KernelScorer, plan: Plan, found: Arrays, sign: int, left_out: bool
) -> Array:
    """z, the unshrunk effect of each unit's shift, and its standard error."""
    mean, sd, posterior = sign * found["mean"], found["sd"], scorer.posterior
    null_sd = found["centred_sd" if left_out else "null_sd"]
    z, prior = ratio(mean, null_sd), sd**2 + found["null_sd"] ** 2
    if left_out:  # conditioning the prior on a mean effect of 0 takes the feature out of it
        z = np.sign(z) * np.hypot(z, ratio(mean, np.where(sd, sd, np.inf)))
    null_sd = np.where(null_sd > 0, null_sd, np.nan)
    slope, error = mean * prior / null_sd**2, (np.sqrt(prior) * sd if left_out else prior) / null_sd
    results, x = np.array([z, slope, error]), Directions(posterior, plan)
    if isinstance(posterior.likelihood, Bernoulli):
        null = NullModel.regression(posterior.residual, posterior.covariates, posterior.likelihood)
        for span in x.spans():
            results[:, span] = beyond_normal(
                null, x.take(span), z[span], slope[span], error[span], None
            )
    return results
