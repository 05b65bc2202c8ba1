"""What a summary says of a fit: its settings, how well it predicts, and what to try next."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from goals.association._scan import CHROMOSOME_OUT, REGRESSION
from goals.data._dataset import Dataset
from goals.data._log import QUALIFIES
from goals.importance._scored import Scored
from goals.importance._significance import LEARNT
from goals.importance._support import Support
from goals.mixed_model.families._by_name import COLUMNS
from goals.models._covariates import Covariates
from goals.models._fitting import MOST_NYSTROM_COLUMNS
from goals.models._posterior import posterior_of
from goals.models._process import Process
from goals.models._settings import ADAPTIVE, DEFAULT_FOLDS
from goals.study.analysis._fit import Fit, Options
from goals.study.analysis._validation import (
    adaptive_gain,
    boosted_trees,
    cross_validated,
    fewest_in_stratum,
    fold_groups,
)
from goals.utils._errors import examples
from goals.utils._types import Settings

# Up to here a model without a leave-one-out R² is cross-validated unasked. That takes seconds.
CHEAP_SAMPLES = 3000
CHEAP_CELLS = 5e6
# Boosted trees are a fair and quick yardstick from so many samples, and up to so many features.
FEWEST_COMPARED = 100
MOST_COMPARED = 200
BETTER = {"r2": 0.05, "auc": 0.03}  # gaps beyond the usual error of cross-validation
NO_SIGNAL = 1000  # σ² over the kernel's variance, at which the features explain 0.1%
FEWEST_TO_TELL_APART = 50  # features; with fewer, different samples often have the same row
LEADING = 10  # the features that the summary shows
LEAST_SUPPORT = 0.5
OFTEN = 0.25  # of the rows; for a uniform feature, a shift of one sd takes about this many beyond
MANY_LOCI = 10  # about where the loci explain enough variance for the sparse test to gain power


def describe(fit: Fit, options: Options) -> Settings:
    data = fit.data
    facts = {
        "target": data.y.name,
        "samples": data.X.shape[0],
        "features": data.X.shape[1],
        "covariates": [] if data.covariates is None else list(data.covariates),
        "model": type(fit.model).__name__,
    }
    facts |= _of_process(fit) if isinstance(fit.model, Process) else {}
    facts |= sampling_facts(data)
    facts["standardize"] = fit.unit == "sd"
    facts |= _of_outcome(fit, options)
    facts |= _accuracy(fit, options, facts)
    measures = (facts.get(key) for key in ("loo_r2", "cv_r2", "cv_deviance_explained"))
    if next((value for value in measures if value is not None), 1) <= 0:
        data.log.warn("The model predicts no better than the mean, so the ranking may be noise.")
    return facts


def _of_outcome(fit: Fit, options: Options) -> Settings:
    roles = fit.data.roles
    facts: Settings = {"outcome": roles.outcome}
    facts |= {key: name for key in (*COLUMNS, "weights") if (name := getattr(roles, key))}
    if roles.kind.most_labels:
        facts |= {"case": roles.case, "scale": "probability"}
    facts |= {"scale": options.scale} if options.scale else {}
    facts |= {"classes": list(roles.classes)} if roles.classes else {}
    return facts | (posterior_of(fit.model).family.facts if isinstance(fit.model, Process) else {})


def sampling_facts(data: Dataset) -> Settings:
    keys = ("cluster", "time", "space", "pcs", "transform")
    return {key: value for key in keys if (value := getattr(data.roles, key))}


def note_scores(fit: Fit, scored: Scored, ranked: pd.Index) -> None:
    log = fit.data.log
    origin = scored.origin
    if scored.test == REGRESSION:
        log.notice(
            "With one chromosome there is no background, so the test is a regression on the "
            "covariates, and relatedness is not corrected. Give every chromosome's file together."
        )
        log.notice(
            "With one chromosome, tests of interactions pair its markers with each other. Two that "
            "tag an unseen cause can pass for an interaction, so such pairs can mislead."
        )
    if not origin or origin.plan.limits is not None or not fit.data.is_table:
        return
    scorer = origin.scorer
    plan = origin.plan.only(origin.plan.names.get_indexer(ranked[:LEADING]))
    often = (scorer.ways(replace(plan, limits=scorer.observed_range())) < 0).mean(axis=0) > OFTEN
    named = plan.names[often & ~np.isin(plan.members, list(scorer.encoding.levels))]
    if len(named) and getattr(fit.model, "kernel", "") != "linear":
        log.notice(
            f"For {examples(named)} the shift takes over a quarter of the rows beyond the "
            f"observed range, where the fit is a guess. --shift inward keeps them inside.",
            QUALIFIES,
        )


def note_support(fit: Fit, scored: Scored, table: pd.DataFrame) -> None:
    """Of shifts that leave the data though they stay within the feature's own range."""
    origin = scored.origin
    assert origin
    leading = table[:LEADING]
    if "q_any" in table:  # or a large score that the data cannot vouch for
        leading = leading[(leading["q_any"] < 0.05) | (leading["rms"] > leading["rms"].max() / 4)]
    few = leading["support"][leading["support"] < LEAST_SUPPORT]
    if len(few):
        plan = origin.plan.only(origin.plan.names.get_indexer(few.index))
        inward = replace(plan, limits=origin.scorer.observed_range())
        few = few[Support(origin.scorer).stays(inward).mean(axis=0) < LEAST_SUPPORT]
    if len(few):
        named = ", ".join(f"{name!r} ({share:.0%})" for name, share in few.items())
        fit.data.log.notice(
            f"Few shifts stay among the data for {named}. Given the other features, such rows do "
            f"not occur, so those scores are the model's guess. support.tsv marks the rows, and a "
            f"smaller --xi keeps more of them among the data.",
            QUALIFIES,
        )


def note_approximation(data: Dataset, error: float) -> None:
    linear = data.X.shape[1] > MOST_NYSTROM_COLUMNS
    how = "It takes the kernel to be linear" if linear else "It uses inducing points"
    data.log.notice(
        f"The solver is approximate, with an error of about {error:.1%}. {how}, does not look for "
        f"near-duplicate samples, and gives R² only with --folds. --solver exact approximates "
        f"nothing, but takes far more time and memory."
    )


def note_leads(data: Dataset, test: str, loci: pd.DataFrame) -> None:
    suits = test == CHROMOSOME_OUT and data.family.is_linear
    if suits and len(loci) >= MANY_LOCI and loci["chromosome"].nunique() > 1:
        data.log.notice(
            f"With {len(loci):,} loci, --test sparse is likely to find more. It puts the other "
            f"chromosomes' leads into the background, at little extra cost."
        )


def _of_process(fit: Fit) -> Settings:
    data = fit.data
    model = fit.model
    if model.kernel == ADAPTIVE:
        return (
            {"kernel": model.kernel, "unexplained_share": model.noise_}
            if data.family.is_linear
            else {"kernel": model.kernel}
        )
    facts = {
        "kernel": model.kernel,
        "theta": model.theta_,
        "noise": np.asarray(model.noise_).tolist(),
    }
    if model.solver_ == "exact" and data.X.shape[1] >= FEWEST_TO_TELL_APART:
        pairs = [" and ".join(pair) for pair in data.y.index.to_numpy()[fit.basis.near_duplicates]]
        data.log.count("pairs of near-duplicate samples kept", len(pairs))
        if pairs:
            data.log.notice(
                f"Near-duplicate samples (--drop-near-duplicates): {examples(pairs, 10)}."
            )
    elif model.solver_ != "exact":
        facts |= {"solver": model.solver_, "approximation_error": model.approximation_error_}
        note_approximation(data, model.approximation_error_)
    # A row that is left out alone is predicted by its cluster or its neighbours, which flatters R².
    r2 = np.nan if data.dependence.size else getattr(model, "loo_r2_", np.nan)
    if not np.isnan(r2):
        facts["loo_r2"] = r2
    no_signal = model.noise == "auto" and np.min(model.noise_) > NO_SIGNAL
    if not r2 <= 0 and (r2 <= _covariates_r2(fit) or (no_signal and model.kernel != "linear")):
        data.log.warn("The features add nothing to the prediction, so the ranking may be noise.")
    if model.inclusion_ is not None:
        data.log.notice(LEARNT)
        facts |= {"feature_weights": "learnt", "converged": model.converged_}
    return facts


def _covariates_r2(fit: Fit) -> float:
    """Leave-one-out, as the model's is."""
    covariates = Covariates(fit.data.covariates, len(fit.y))
    y = fit.y
    known = ~covariates.fitted_exactly
    errors = covariates.residual(y)[known] / (1 - (covariates.columns[known] ** 2).sum(axis=1))
    return float(1 - np.mean(errors**2) / np.mean((y - y.mean())[known] ** 2))


def _accuracy(fit: Fit, options: Options, facts: Settings) -> Settings:
    data = fit.data
    samples, features = fit.data.X.shape
    family = data.family
    enough = fewest_in_stratum(family.strata) >= 2 * DEFAULT_FOLDS
    groups = fold_groups(fit, DEFAULT_FOLDS)
    enough &= samples >= 2 * DEFAULT_FOLDS and (groups is None or groups.max() >= DEFAULT_FOLDS)
    is_adaptive = getattr(fit.model, "kernel", "") == ADAPTIVE
    needs_folds = not family.is_linear or groups is not None or is_adaptive
    found: Settings = {}
    if options.folds:
        found = cross_validated(fit, options.folds, options.seed)
    elif needs_folds and enough and samples <= CHEAP_SAMPLES and samples * features <= CHEAP_CELLS:
        with warnings.catch_warnings(action="ignore"):  # the whole fit has given its own
            found = cross_validated(fit, DEFAULT_FOLDS, options.seed)
    elif not family.is_linear:
        data.log.notice(f"For a held-out {' and '.join(family.measured.values())}, add --folds 5.")
    elif is_adaptive:
        data.log.notice("For a held-out R², add --folds 5.")
    elif needs_folds:
        data.log.notice("For an R² that keeps clusters or periods together, add --folds 5.")
    name = family.headline
    has_yardstick = name in BETTER and not family.is_weighted and data.is_table
    if has_yardstick and enough and samples >= FEWEST_COMPARED and features <= MOST_COMPARED:
        found |= boosted_trees(fit, options.seed)
        ours = found.get(f"cv_{name}", facts.get(f"loo_{name}"))
        theirs = found[f"trees_{name}"]
        if getattr(fit.model, "kernel", ADAPTIVE) == ADAPTIVE or not isinstance(fit.model, Process):
            return found
        gain = adaptive_gain(fit, options.seed) if fit.model.inclusion_ is None else None
        if gain:
            data.log.notice(
                f"The adaptive kernel predicts better: on {gain.rows:,} held-out rows, its "
                f"{family.measured[name]} is {gain.adaptive:.2f}, where this model's is "
                f"{gain.present:.2f}. For truer local scores, try --kernel adaptive."
            )
        elif ours is not None and theirs > max(ours, 0) + BETTER[name]:
            data.log.notice(
                f"Boosted trees predict better ({theirs:.2f} against {ours:.2f}), so this fit "
                f"misses something. Try --kernel adaptive."
            )
    return found
