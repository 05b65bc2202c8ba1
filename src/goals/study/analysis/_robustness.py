"""How far a study's leading features depend on the noise, the covariates and duplicate samples."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from goals.data._dataset import Dataset
from goals.study.analysis._fit import Fit, ModelSpec, Options

FOLLOWED = 2

# Called with: whether to read the covariates, and whether to drop near-duplicate samples.
Loader = Callable[[bool, bool], Dataset]


def robustness(
    load: Loader,
    models: dict[str, ModelSpec],
    noises: list[float],
    options: Options,
    has_covariates: bool,
) -> pd.DataFrame:
    """Vary the first model, and follow the top features of every model through each fit."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*near-duplicate")  # their effect is what is measured
        fits = list(_fits(load, models, noises, options, has_covariates))
    followed: dict[str, str] = {}
    for facts, ranks, _ in fits:
        if facts["variant"] == "model":
            followed |= {f: facts["model"] for f in ranks.index[:FOLLOWED] if f not in followed}
    rows = []
    for facts, ranks, chromosomes in fits:
        top = chromosomes.reindex(ranks.index[:10]).dropna().value_counts()
        summary = ", ".join(f"{name} ({count})" for name, count in top.items())
        for feature, model in followed.items():
            place = {"feature": feature, "chromosome": chromosomes.get(feature), "top_in": model}
            rows.append(
                facts | place | {"rank": ranks.get(feature), "top_ten_chromosomes": summary}
            )
    return pd.DataFrame(rows)


def _fits(
    load: Loader,
    models: dict[str, ModelSpec],
    noises: list[float],
    options: Options,
    has_covariates: bool,
) -> Iterator[tuple[dict[str, Any], pd.Series, pd.Series]]:
    name, first = next(iter(models.items()))
    for other, spec in models.items():
        fit = Fit(load(spec.adjust, False), spec, options.seed)
        yield _describe(fit, options, other, "model")
        if other == name:
            configured = fit
    settings: list[str | float] = ["auto", *noises]
    variants = {"as_configured": (first.adjust, False), "no_near_duplicates": (first.adjust, True)}
    if has_covariates:
        variants["no_covariates" if first.adjust else "covariates"] = (not first.adjust, False)
    for variant, choice in variants.items():
        fit = configured if variant == "as_configured" else Fit(load(*choice), first)
        for noise in settings:
            yield _describe(fit.with_noise(noise), options, name, variant)


def _describe(
    fit: Fit, options: Options, model: str, variant: str
) -> tuple[dict[str, Any], pd.Series, pd.Series]:
    scores = fit.score(options).table[options.rank_by].abs()
    ranked = scores.sort_values(ascending=False, kind="stable").index
    annotation = fit.data.positions
    facts = {
        "variant": variant,
        "model": model,
        "noise_setting": str(getattr(fit.model, "noise", "NA")),
        "noise": getattr(fit.model, "noise_", None),
        "samples": len(fit.y),
        "features": len(scores),
        "loo_r2": getattr(fit.model, "loo_r2_", None),
    }
    chromosomes = pd.Series(dtype=object) if annotation is None else annotation["chromosome"]
    return facts, pd.Series(range(1, len(ranked) + 1), ranked), chromosomes
