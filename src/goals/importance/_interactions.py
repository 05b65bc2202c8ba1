"""Which features interact: second differences of the fitted function, and their tests."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._collect import collect
from goals.importance._explain import DEFAULT_XI, make_scorer, make_tester, plan_for
from goals.importance._pair_scores import pair_scores
from goals.importance._plan import Plan, locate
from goals.importance._significance import check_request
from goals.importance._tester import Tester
from goals.importance.scorers._scorer import Scorer
from goals.utils._errors import InputError
from goals.utils._numbers import from_logs
from goals.utils._types import Array


def interactions(
    model: Any,
    X: Any = None,
    xi: Any = DEFAULT_XI,
    *,
    top: int = 50,
    features: Any = None,
    uncertainty: bool = False,
    chromosomes: Any = None,
    shift: str = "forward",
    xi_unit: str | None = None,
    levels: Mapping[Any, Any] | None = None,
    target_class: Any = None,
    scale: str | None = None,
    batch_size: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Score pairs by the mean of f̂(x + ξeⱼ + ξeₗ) − f̂(x + ξeⱼ) − f̂(x + ξeₗ) + f̂(x).

    A categorical feature switches its level. Other parameters are those of `goals.explain`.

    Parameters
    ----------
    top : pair up this many features, those of largest rms
    features : pair up these instead
    uncertainty : test each pair, for a Gaussian process
        q allows for all the pairs that could have been chosen. Among many features, the test
        searches beyond the `top` ones.
    chromosomes : a label per feature, which makes each row a pair of loci

    Returns
    -------
    DataFrame
        With columns first, second, score (signed) and rms, largest |score| first. With
        `uncertainty` also p and q, strongest evidence first.

    Examples
    --------
    >>> import numpy as np, goals
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 4))
    >>> y = 2 * X[:, 0] + X[:, 1] * X[:, 2] + 0.3 * rng.normal(size=200)
    >>> model = goals.GaussianProcess().fit(X, y)
    >>> goals.interactions(model, uncertainty=True).loc[0, ["first", "second"]].tolist() == [1, 2]
    True
    """
    if top < 2:
        raise InputError("top must be at least 2.")
    if features is not None and top != 50:
        warnings.warn("top has no effect, since features names those to pair up.", stacklevel=2)
    check_request("auto", chromosomes, uncertainty)
    scorer = make_scorer(model, X, target_class, batch_size, levels, scale)
    plan = plan_for(scorer, xi, xi_unit, shift=shift)
    tester = make_tester(scorer, chromosomes) if uncertainty else None
    if features is not None:
        named = np.unique(locate(plan.names, features, "features"))
        return from_logs(pair_table(scorer, plan, named, tester, True, progress))
    best = np.arange(len(plan))
    if len(plan) > top:
        sizes = collect(scorer, plan, 1, False, False, progress)[0]["rms"]
        best = np.sort(np.argsort(-sizes, kind="stable")[:top])
    return from_logs(pair_table(scorer, plan, best, tester, False, progress))


def pair_table(
    scorer: Scorer,
    plan: Plan,
    units: Array,
    tester: Tester | None,
    named: bool,
    progress: bool | None = None,
) -> pd.DataFrame:
    pairs = plan.members[units][np.column_stack(np.triu_indices(len(units), k=1))]
    if tester:
        return with_scores(scorer, plan, tester.pairs(pairs, named, len(units)), progress)
    table = with_scores(scorer, plan, pd.DataFrame(pairs, columns=["first", "second"]), progress)
    return table.sort_values("score", key=np.abs, ascending=False, kind="stable", ignore_index=True)


def with_scores(
    scorer: Scorer, plan: Plan, table: pd.DataFrame, progress: bool | None = None
) -> pd.DataFrame:
    """`table` has pairs by their positions, and perhaps their tests, as logarithms."""
    pairs = table[["first", "second"]].to_numpy(int)
    names = scorer.encoding.names
    score, rms = pair_scores(scorer, plan, pairs, progress)
    found = pd.DataFrame(
        {"first": names[pairs[:, 0]], "second": names[pairs[:, 1]], "score": score, "rms": rms}
    )
    return found.join(table.iloc[:, 2:].reset_index(drop=True))
