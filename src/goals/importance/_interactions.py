"""Which features interact: the mean second difference of the fitted function."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from goals.ground._errors import InputError, examples
from goals.importance._collect import collect
from goals.importance._explain import DEFAULT_XI, make_scorer, plan_for
from goals.importance._plan import locate


def interactions(
    model: Any,
    X: Any = None,
    xi: Any = DEFAULT_XI,
    *,
    top: int = 50,
    features: Any = None,
    xi_unit: str | None = None,
    levels: Mapping[Any, Any] | None = None,
    target_class: Any = None,
    scale: str | None = None,
    batch_size: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Score pairs by the mean of f̂(x + ξeⱼ + ξeₗ) − f̂(x + ξeⱼ) − f̂(x + ξeₗ) + f̂(x).

    It pairs up `features`, or else the `top` features by rms, which is all of them for small J.
    The other parameters are those of `goals.explain`.

    Returns
    -------
    DataFrame with columns first, second and score (signed), largest magnitude first.
    """
    if top < 2:
        raise InputError("top must be at least 2.")
    if features is not None and top != 50:
        warnings.warn("top has no effect, since features names those to pair up.", stacklevel=2)
    scorer = make_scorer(model, X, target_class, batch_size, levels, scale)
    plan = plan_for(scorer, xi, xi_unit)
    chosen = np.arange(len(plan)) if features is None else locate(plan.names, features, "features")
    labelled = np.flatnonzero(np.isin(plan.members, list(scorer.encoding.levels)))
    if len(categorical := np.intersect1d(chosen, labelled)):
        skipped = examples(plan.names[categorical])
        warnings.warn(f"Pairs leave out the categorical features {skipped}.", stacklevel=2)
    chosen = np.setdiff1d(chosen, labelled)
    alone, _ = collect(scorer, plan.only(chosen), scorer.sign, False, False, progress)
    ranked = np.argsort(-alone["rms"], kind="stable")
    best = np.sort(ranked[:top] if features is None else ranked)
    first, second = (best[side] for side in np.triu_indices(len(best), k=1))
    members = plan.members[chosen[np.stack([first, second], 1)]]
    pairs = plan.with_units(pd.RangeIndex(len(first)), list(members))
    together, _ = collect(scorer, pairs, scorer.sign, False, False, progress)
    table = pd.DataFrame(
        {
            "first": plan.names[chosen[first]],
            "second": plan.names[chosen[second]],
            "score": together["mean"] - alone["mean"][first] - alone["mean"][second],
        }
    )
    return table.sort_values("score", key=np.abs, ascending=False, kind="stable", ignore_index=True)
