"""What a summary says of a fit: its settings, how well it predicts, and what to try next."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from goals.association._scan import REGRESSION
from goals.ground._errors import examples
from goals.ground._types import Settings
from goals.importance._scored import Scored
from goals.importance._significance import LEARNT
from goals.models._covariates import Covariates
from goals.models._process import Process
from goals.study._fit import Fit, Options
from goals.study._validation import DEFAULT_FOLDS, boosted_trees, cross_validated

# Up to here a binary outcome is cross-validated unasked.
CHEAP_SAMPLES, CHEAP_CELLS = 3000, 5e6
FEWEST_COMPARED, MOST_COMPARED = 100, 200  # samples; features
BETTER = {"r2": 0.05, "auc": 0.03}
NO_SIGNAL = 1000  # σ² over the kernel's variance
FEWEST_TO_TELL_APART = 50  # features; with fewer, different samples often have the same row
LEADING, OFTEN = 10, 0.25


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
    facts["standardize"] = fit.unit == "sd"
    if data.roles.binary:
        facts |= {"case": data.roles.case, "scale": options.scale or "probability"}
    return facts | _accuracy(fit, options, facts)


def note_scores(fit: Fit, scored: Scored, ranked: pd.Index) -> None:
    log, origin = fit.data.log, scored.origin
    if scored.test == REGRESSION:
        log.notice(
            "With one chromosome there is no background, so the test is a regression on the "
            "covariates, and relatedness is not corrected. Give every chromosome's file together."
        )
    if not origin or origin.plan.limits is not None or not fit.data.is_table:
        return
    scorer, plan = origin.scorer, origin.plan.only(origin.plan.names.get_indexer(ranked[:LEADING]))
    often = (scorer.ways(replace(plan, limits=scorer.observed_range())) < 0).mean(axis=0) > OFTEN
    named = plan.names[often & ~np.isin(plan.members, list(scorer.encoding.levels))]
    if len(named) and getattr(fit.model, "kernel", "") != "linear":
        log.notice(
            f"For {examples(named)} the shift takes over a quarter of the rows beyond the "
            f"observed range, where the fit decays. --shift inward keeps them inside."
        )


def _of_process(fit: Fit) -> Settings:
    data, model = fit.data, fit.model
    facts = {"kernel": model.kernel, "theta": model.theta_, "noise": model.noise_}
    if model.solver_ == "exact" and data.X.shape[1] >= FEWEST_TO_TELL_APART:
        pairs = [" and ".join(pair) for pair in data.y.index.to_numpy()[fit.basis.near_duplicates]]
        data.log.count("pairs of near-duplicate samples kept", len(pairs))
        if pairs:
            data.log.notice(
                f"Near-duplicate samples (--drop-near-duplicates): {examples(pairs, 10)}."
            )
    elif model.solver_ != "exact":
        facts |= {"solver": model.solver_, "approximation_error": model.approximation_error_}
        data.log.notice(
            f"The solver is approximate, with an error of about {model.approximation_error_:.1%}. "
            f"It does not look for near-duplicate samples, and gives R² only with --folds."
        )
    if not np.isnan(r2 := getattr(model, "loo_r2_", np.nan)):
        facts["loo_r2"] = r2
    if r2 <= 0:
        data.log.notice("The model predicts no better than the mean, so the ranking may be noise.")
    elif r2 <= _covariates_r2(fit) or (
        model.noise == "auto" and model.noise_ > NO_SIGNAL and model.kernel != "linear"
    ):
        data.log.notice("The features add nothing to the prediction, so the ranking may be noise.")
    if model.inclusion_ is not None:
        data.log.notice(LEARNT)
        facts |= {"feature_weights": "learnt", "converged": model.converged_}
    return facts


def _covariates_r2(fit: Fit) -> float:
    """Leave-one-out, as the model's is."""
    covariates, y = Covariates(fit.data.covariates, len(fit.y)), fit.y
    known = ~covariates.fitted_exactly
    errors = covariates.residual(y)[known] / (1 - (covariates.columns[known] ** 2).sum(axis=1))
    return float(1 - np.mean(errors**2) / np.mean((y - y.mean())[known] ** 2))


def _accuracy(fit: Fit, options: Options, facts: Settings) -> Settings:
    data, (samples, features), binary = fit.data, fit.data.X.shape, "case" in facts
    enough = not binary or min(fit.y.sum(), samples - fit.y.sum()) >= 2 * DEFAULT_FOLDS
    found: Settings = {}
    if options.folds:
        found = cross_validated(fit, options.folds, options.seed)
    elif binary and enough and samples <= CHEAP_SAMPLES and samples * features <= CHEAP_CELLS:
        with warnings.catch_warnings(action="ignore"):  # the whole fit has given its own
            found = cross_validated(fit, DEFAULT_FOLDS, options.seed)
    elif binary:
        data.log.notice("For a held-out AUC and log loss, add --folds 5.")
    if data.is_table and enough and samples >= FEWEST_COMPARED and features <= MOST_COMPARED:
        found |= boosted_trees(fit, options.seed)
        name = "auc" if binary else "r2"
        ours, theirs = found.get(f"cv_{name}", facts.get(f"loo_{name}")), found[f"trees_{name}"]
        equal = getattr(fit.model, "inclusion_", 0) is None
        if equal and ours is not None and theirs > max(ours, 0) + BETTER[name]:
            data.log.notice(
                f"Boosted trees predict better ({theirs:.2f} against {ours:.2f}), so this fit "
                f"misses something. Try --feature-weights learn."
            )
    return found
