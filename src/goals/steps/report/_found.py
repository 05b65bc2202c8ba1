"""A run's results in a few sentences."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from goals.pipeline._sweeps import titled
from goals.study.writing._findings import PAIR_LEVEL, findings_of
from goals.study.writing._results import Results
from goals.utils._tables import read_tsv
from goals.utils._types import Settings

# By stage: its table, the column by which a method leads, and how a sentence on that begins.
CONTESTS = {
    "comparison": ("auc", "auc", "The highest AUC"),
    "learnt_weights": ("learnt_weights", "auc", "With learnt weights among them, the highest AUC"),
    "attribution": ("attribution", "auc", "The highest AUC of attributions"),
    "pair_ranking": ("pair_ranking", "auc", "The highest AUC of pairs"),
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
        title = titled(scenario["title"], {k: rows[k].iloc[0] for k in scenario.get("sweep") or {}})
        best = rows[rows["leading"] == "yes"].sort_values(column, ascending=column == "error")
        lines.append(f"{title}: {_verdict(best, column, settings['methods'])}")
    return {"opening": opening, "lines": lines}


def _verdict(best: pd.DataFrame, column: str, methods: Settings) -> str:
    named = [f"{_title(row, methods)} ({row[column]:.3f})" for _, row in best.iterrows()]
    if len(named) < 2:
        return f"{named[0]}." if named else "no fit could be measured."
    if len(named) > MOST_TIED:
        named = [*named[: MOST_TIED - 1], f"{len(named) - MOST_TIED + 1} more"]
    return f"a tie, within their error, between {'; '.join(named[:-1])} and {named[-1]}."


def _title(row: pd.Series, methods: Settings) -> str:
    method = methods[row["method"]]
    return titled(method["title"], {key: row[key] for key in method.get("sweep", {})})


def of_tests(tables: Path, stage: str, settings: Settings) -> Iterator[str]:
    if stage == "selection":
        table = read_tsv(tables / "selection.tsv", "scenario", "method").dropna(subset="fdr")
        titles = [_title(row, settings["methods"]) for _, row in table.iterrows()]
        for title, rows in table.groupby(pd.Series(titles, table.index), sort=False):
            error = f"Its p values pass {_range(rows['type_i'])} of features without an effect."
            yield (
                f"{title} selects {_range(rows['power'])} of the causes, at a false discovery rate "
                f"of {_range(rows['fdr'])}. {error * bool(rows['type_i'].count())}"
            )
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
