"""What a table's leading features do: their shapes, their partners, and for whom they act most."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from goals.importance._changes import accumulated_effects, moving, scores_of, two_values
from goals.importance._scored import Origin, Scored
from goals.importance._subgroups import SubgroupEffects, subgroup_effects
from goals.importance.scorers._scorer import Scorer
from goals.models._encoding import level_name
from goals.study.analysis._contrasts import ratio_of
from goals.study.analysis._fit import Fit, ModelSpec, Options
from goals.study.writing._findings import LEVEL, PAIR_LEVEL
from goals.utils._numbers import readable
from goals.utils._types import Array, Settings

LEADING = 5  # features that are described
MOST_PARTNERS = 3
BANDS = 5  # of a number's range, by its quantiles: enough to see two turns
MOST_VALUES = 8  # up to which a number's values are groups as they stand


def describe_effects(
    X: pd.DataFrame,
    scored: Scored,
    ranked: pd.DataFrame,
    pairs: pd.DataFrame | None,
    steps: pd.Series,
    on_link: Scorer | None,
) -> pd.DataFrame:
    """A row for each leading feature that the tests support. `steps` are ξ in its own units.

    `on_link` scores the same fit on the scale of its link, which gives the ratios.
    """
    supported = ranked[ranked["q_any"] < LEVEL] if "q_any" in ranked else ranked
    rows = []
    origin = scored.origin
    assert origin
    for name in supported.index[:LEADING]:
        linked = None if on_link is None else replace(origin, scorer=on_link)
        column = X[name]
        own = scored
        if (flag := two_values(origin.scorer, int(origin.plan_of(name).members[0]))) is not None:
            own = scores_of(moving(origin, name, *flag))
            linked = linked and moving(linked, name, *flag)
            labels = [f"{value:.12g}" for value in flag]
            codes = (column > flag.mean()).astype(int)
            column = pd.Series(pd.Categorical.from_codes(codes, labels), name=name)
        row: Settings = {"feature": name, "change": _change(column, steps[name])}
        row |= _effect(own, column, X[_partners(name, pairs)])
        rows.append(row | (ratio_of(linked, name) if linked else {}))
    return pd.DataFrame(rows)


def _effect(scored: Scored, column: pd.Series, partners: pd.DataFrame) -> Settings:
    name = column.name
    is_number = column.dtype != "category"
    by = partners.iloc[:, 0] if partners.size else column
    labels, groups = _bands(by)
    within = subgroup_effects(scored, name, groups)
    row = _estimate(subgroup_effects(scored, name, np.zeros(len(column), int)), 0, "")
    row["shape"] = ""
    if is_number:
        along = subgroup_effects(scored, name, _bands(column)[1]) if partners.size else within
        row["shape"] = _shape(along)
    row["partners"] = ", ".join(partners.columns)
    differs = within.p_differ < LEVEL and (partners.size or is_number or len(labels) > 2)
    for prefix, place in ("largest_", within.means.argmax()), ("smallest_", within.means.argmin()):
        row[f"{prefix}for"] = f"{by.name} is {labels[place]}" if differs else ""
        row |= _estimate(within, int(place), prefix)
    return row


def curves(origin: Origin, names: pd.Index) -> pd.DataFrame:
    """Of those features that are numbers with more than two values."""
    scorer = origin.scorer
    parts = [
        accumulated_effects(origin, name)
        for name, feature in zip(names, scorer.encoding.names.get_indexer(names), strict=True)
        if feature not in scorer.encoding.levels and two_values(scorer, feature) is None
    ]
    return pd.concat(parts) if parts else pd.DataFrame()


def effects_by_level(fit: Fit, spec: ModelSpec, options: Options, covariate: str) -> pd.DataFrame:
    """Each feature's effect at each level of a covariate, from a fit that has it as a feature.

    As a fixed effect, a covariate could not change any feature's effect.
    """
    data = fit.data
    assert data.covariates is not None
    levels = data.covariates[covariate].astype("category")
    others = data.covariates.drop(columns=covariate)
    moved = replace(
        data,
        X=data.frame().assign(**{covariate: levels}),
        covariates=others if others.size else None,
    )
    if isinstance(spec.feature_weights, list):
        spec = replace(spec, feature_weights=[*spec.feature_weights, 1])
    scored = Fit(moved, spec).score(options, local=True)
    parts = []
    for name in data.X.columns:
        found = subgroup_effects(scored, name, levels.cat.codes.to_numpy())
        columns = {"feature": name, "covariate": covariate, "level": levels.cat.categories}
        numbers = {
            "n": np.bincount(levels.cat.codes),
            "mean": found.means,
            "lower": found.lower,
            "upper": found.upper,
        }
        parts.append(pd.DataFrame(columns | numbers))
    return pd.concat(parts)


def _estimate(effects: SubgroupEffects, group: int, prefix: str) -> Settings:
    return {
        f"{prefix}mean": effects.means[group],
        f"{prefix}lower": effects.lower[group],
        f"{prefix}upper": effects.upper[group],
    }


def _partners(name: str, pairs: pd.DataFrame | None) -> list[str]:
    """Strongest first."""
    found = []
    if pairs is not None and "q" in pairs:
        passing = pairs.loc[pairs["q"].astype(float) < PAIR_LEVEL, ["first", "second"]].to_numpy()
        found = [a if b == name else b for a, b in passing if name in (a, b)]
    return found[:MOST_PARTNERS]


def _change(column: pd.Series, step: float) -> str:
    if column.dtype != "category":
        return f"a {'rise' if step > 0 else 'fall'} of {readable(abs(step))}"
    first, *others = map(level_name, column.cat.categories)
    return f"{others[0] if len(others) == 1 else 'another level'} in place of {first}"


def _bands(column: pd.Series) -> tuple[list[str], Array]:
    """The groups' descriptions, in order, and each row's group."""
    if column.dtype == "category":
        used = column.cat.remove_unused_categories()
        return list(map(level_name, used.cat.categories)), used.cat.codes.to_numpy()
    few = column.nunique() <= MOST_VALUES
    keys = column if few else (column.rank() - 0.5) * BANDS // len(column)
    groups = np.unique(keys, return_inverse=True)[1]
    ends = column.groupby(groups).agg(["min", "max"]).to_numpy()
    return [
        readable(low) if low == high else f"{readable(low)} to {readable(high)}"
        for low, high in ends
    ], groups


def _shape(bands: SubgroupEffects) -> str:
    """From the bands whose intervals leave out 0."""
    signs = (bands.lower > 0).astype(int) - (bands.upper < 0)
    turns = [{1: "rises", -1: "falls"}[sign] for sign, _ in groupby(signs[signs != 0])]
    if len(turns) != 1:
        return ", then ".join(turns)
    return f"{turns[0]} steadily" if bands.p_differ >= LEVEL else f"{turns[0]}, but unevenly"
