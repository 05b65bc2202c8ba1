"""A study's tables of pairs, and of features against covariates."""

import numpy as np
import pandas as pd

from goals.data.tables._table import name_key
from goals.importance._interactions import pair_table, with_scores
from goals.importance._scored import Scored
from goals.importance._tester import Tester
from goals.models._encoding import Encoding
from goals.study.analysis._fit import Fit, Options
from goals.study.writing._findings import PAIR_LEVEL
from goals.utils._numbers import from_logs

MOST_UNASKED = 30  # pairs; each one's score costs a product


def interaction_tables(
    fit: Fit, options: Options, scored: Scored, tester: Tester | None
) -> dict[str, pd.DataFrame]:
    assert scored.origin
    scorer = scored.origin.scorer
    plan = scored.origin.plan
    tables = {}
    data = fit.data
    if options.pairs:
        best = np.sort(np.argsort(-scored.table["rms"].to_numpy(), kind="stable")[: options.pairs])
        tables["pairs"] = pair_table(scorer, plan, best, tester, False)
    elif tester and "p_interaction" in scored.table:
        found = tester.significant_pairs(PAIR_LEVEL)
        if len(found) > MOST_UNASKED:
            data.log.notice(
                f"pairs.tsv has the strongest {MOST_UNASKED} of {len(found)} pairs (--pairs)."
            )
        tables["pairs"] = with_scores(scorer, plan, found.iloc[:MOST_UNASKED])
    if "pairs" in tables and data.positions is not None:
        for side in ("first", "second"):
            places = data.positions.filter(["chromosome", "position_cm", "position"])
            tables["pairs"] = tables["pairs"].join(places.add_prefix(f"{side}_"), on=side)
    if (
        tester
        and "p_interaction" in scored.table
        and not tester.is_table
        and not tester.genome.scan.searched
    ):
        data.log.notice(
            "There are too many features to scan all pairs, so p_interaction sees only those "
            "with a partner that has an effect of its own."
        )
    if options.interact_with and (tester is None or data.covariates is None):
        data.log.notice("interact_with has no effect: it needs a Gaussian process with covariates.")
    elif options.interact_with and tester and data.covariates is not None:
        wanted = set(map(name_key, options.interact_with))
        parts = []
        for name in (name for name in data.covariates if name_key(name) in wanted):
            covariate = data.covariates[[name]].infer_objects()
            tests = tester.with_environment(
                Encoding.of(covariate, text_is_categorical=True).encode(covariate)
            )
            parts.append(
                pd.DataFrame({"feature": scorer.encoding.names, "covariate": name} | tests)
            )
        tables["environment"] = pd.concat(parts).sort_values("p", kind="stable")
    return {name: from_logs(table, tiny=True) for name, table in tables.items()}


def partners_in(pairs: pd.DataFrame | None) -> dict[str, str]:
    """Each feature's strongest partner, among the pairs that pass."""
    found: dict[str, str] = {}
    if pairs is not None and "q" in pairs:
        for first, second in pairs.loc[pairs["q"] < PAIR_LEVEL, ["first", "second"]].to_numpy():
            found = {first: second, second: first} | found
    return found
