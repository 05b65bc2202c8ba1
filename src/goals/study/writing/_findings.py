"""What the tests found, in words."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from goals.importance._subgroups import INTERVAL_Z
from goals.mixed_model._pvalues import benjamini_hochberg, sidak
from goals.study.writing._results import Results
from goals.utils._types import Settings

LEVEL = 0.05
PAIR_LEVEL = 0.1  # the false discovery rate at which pairs of loci are usually reported
MOST_NAMED = 8


def findings(
    table: pd.DataFrame,
    extra: Callable[[str], Any],
    positions: pd.DataFrame | None,
    facts: Settings,
    caveats: Settings,
) -> Iterator[str]:
    """`extra` gives a further table by its name, or None."""
    if reasons := caveats.get("unreliable"):
        yield f"No feature is named, because the tests cannot be trusted here. {' '.join(reasons)}"
        return
    together = caveats.get("together", [])
    if (classes := extra("classes")) is not None:
        yield from _of_classes(classes)
        yield from together
        return
    matter = "These matter, given the other features"
    if not facts.get("conditional", positions is None):
        matter = "These are associated with the target, themselves or through correlated features"

    def named(features: Iterable[str]) -> str:
        if positions is None:
            return _listed(features)
        chromosomes = positions.loc[list(features), "chromosome"].astype(str)
        names = chromosomes.unique()
        return f"markers on chromosome{'s' * (len(names) > 1)} {_listed(names)}"

    if "q_any" in table:
        for column, some, none in (
            ("any", matter, f"No feature can be shown to matter{' on its own' * bool(together)}"),
            (
                "interaction",
                "These have an effect that depends on others",
                "No feature's effect can be shown to depend on others",
            ),
        ):
            found = (
                table[table[f"q_{column}"] < LEVEL].sort_values(f"p_{column}", kind="stable").index
            )
            yield f"{some} (q < {LEVEL}): {named(found)}." if len(found) else f"{none}."
        if facts.get("conditional") and "sd" in table:
            yield from _of_intervals(table)
    yield from together
    if (
        (pairs := extra("pairs")) is not None
        and "q" in pairs
        and (passing := pairs["q"] < PAIR_LEVEL).any()
    ):
        names = [f"{a} with {b}" for a, b in pairs.loc[passing, ["first", "second"]].to_numpy()]
        yield f"These interact (q < {PAIR_LEVEL}): {_listed(names, 5, '; ')}."
        if faded := (~pairs.loc[passing].get("survives", passing).astype(bool)).loc[passing].sum():
            yield f"{faded} of those pairs fade on normal scores, so may come from y's scale."
    if (tests := extra("environment")) is not None:
        for name, covariate_tests in tests.groupby("covariate", sort=False):
            found = covariate_tests.loc[covariate_tests["q"] < LEVEL, "feature"]
            yield (
                f"These have an effect that depends on {name} (q < {LEVEL}): {named(found)}."
                if len(found)
                else f"No feature's effect can be shown to depend on {name}."
            )


def _of_intervals(table: pd.DataFrame) -> Iterator[str]:
    unproven = (table["mean"].abs() > INTERVAL_Z * table["sd"]) & (table["q_any"] >= LEVEL)
    if unproven.any():
        yield (
            f"For {_listed(table.index[unproven])}, the interval of the mean leaves out 0 though "
            f"the test finds nothing. Go by the test: it allows for trying every feature, and "
            f"does not trust the model."
        )


def _of_classes(table: pd.DataFrame) -> Iterator[str]:
    """Each class's tests are against the rest. The first sentence allows for trying them all."""
    test = "p_any" if "p_any" in table else "p"
    best = (
        table[test].astype(float).clip(lower=1e-300).groupby(table["feature"]).min().sort_values()
    )
    log_q = benjamini_hochberg(sidak(np.log(best.to_numpy()), table["class"].nunique()))
    if not len(found := best.index[log_q < np.log(LEVEL)]):
        yield "No feature can be shown to matter."
        return
    yield f"These matter to some class, given the other features (q < {LEVEL}): {_listed(found)}."
    for label, own in table.groupby("class", sort=False):
        own = own[own[test.replace("p", "q")].astype(float) < LEVEL].sort_values(
            test, kind="stable"
        )
        yield f"For “{label}” against the rest: {_listed(own['feature']) or 'none'}."


def _listed(names: Iterable[str], most: int = MOST_NAMED, mark: str = ", ") -> str:
    every = list(map(str, names))
    return mark.join(every[:most]) + f"{mark}and {len(every) - most:,} more" * (len(every) > most)


def findings_of(results: Results) -> list[str]:
    summary = results.summary
    caveats = summary.get("caveats", {})
    return list(findings(results.table, results.extra, results.positions, summary["fit"], caveats))
