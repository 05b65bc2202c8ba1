"""A run's results in a few sentences."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from goals.study.writing._findings import PAIR_LEVEL, findings_of
from goals.study.writing._results import Results
from goals.utils._tables import read_tsv
from goals.utils._types import Settings

# By stage: its table, the column by which a method leads, and how a sentence on that begins.
CONTESTS = {
    "comparison": ("auc", "auc", "The highest AUC"),
    "learnt_weights": ("learnt_weights", "auc", "With learnt weights among them, the highest AUC"),
    "local_accuracy": ("local_accuracy", "error", "The least error of local scores"),
}
# By stage: each test that it measures, the column of its error, and what it is a test of.
TESTS = {
    "calibration": [
        ("goals_z", "unlinked_type_i_error", "an average effect"),
        ("goals_any", "unlinked_type_i_error", "any effect"),
    ],
    "interaction_tests": [("goals_interaction", "type_i_error", "interactions")],
}
MOST_TIED = 4  # methods that a sentence names


def leaders(tables: Path, stage: str, settings: Settings) -> Settings | None:
    """For each scenario, or each point of its sweep: the method that leads, or those that tie."""
    if stage not in CONTESTS:
        return None
    name, column, opening = CONTESTS[stage]
    table = read_tsv(tables / f"{name}.tsv", "scenario", "method", "leading")
    swept = list(table.columns[1 : table.columns.get_loc("method")])
    lines = []
    for _, rows in table.groupby(["scenario", *swept], sort=False, dropna=False):
        scenario = settings["scenarios"][rows["scenario"].iloc[0]]
        values = (f"{key} = {rows[key].iloc[0]:g}" for key in scenario.get("sweep", {}))
        best = rows[rows["leading"] == "yes"].sort_values(column, ascending=column == "error")
        verdict = _verdict(best, column, settings["methods"])
        lines.append(f"{', '.join([scenario['title'], *values])}: {verdict}")
    return {"opening": opening, "lines": lines}


def _verdict(best: pd.DataFrame, column: str, methods: Settings) -> str:
    named = [f"{methods[row['method']]['title']} ({row[column]:.3f})" for _, row in best.iterrows()]
    if len(named) < 2:
        return f"{named[0]}." if named else "every fit failed."
    if len(named) > MOST_TIED:
        named = [*named[: MOST_TIED - 1], f"{len(named) - MOST_TIED + 1} more"]
    return f"a tie, within their error, between {'; '.join(named[:-1])} and {named[-1]}."


def of_tests(tables: Path, stage: str) -> Iterator[str]:
    for test, column, what in TESTS.get(stage, []):
        rows = read_tsv(tables / f"{stage}.tsv", "scenario").query(f"test == '{test}'")
        if len(rows):
            error = _range(rows[column])
            power = _range(rows["power"])
            yield f"Our test of {what} passes {error} of null features, and {power} of true ones."


def of_study(folder: Path) -> str:
    results = Results(folder)
    loci = results.extra("loci")
    counted = [] if loci is None else [f"Loci: {len(loci):,}."]
    if "global.tsv" not in results.summary["files"]:
        return " ".join(counted)
    if loci is not None and len(loci):
        lead = loci.iloc[0]
        counted.append(f"The strongest is {lead['feature']}, on chromosome {lead['chromosome']}.")
        if (pairs := results.extra("pairs")) is not None and "q" in pairs:
            counted.append(
                f"Pairs that interact (q < {PAIR_LEVEL}): {(pairs['q'] < PAIR_LEVEL).sum()}."
            )
        return " ".join(counted)
    said = findings_of(results)
    return " ".join(counted + said) or f"{results.table.index[0]} ranks first."


def _range(shares: pd.Series) -> str:
    if shares.isna().all():
        return "an unmeasured share"
    return " to ".join(dict.fromkeys(f"{end:.1%}" for end in (shares.min(), shares.max())))
