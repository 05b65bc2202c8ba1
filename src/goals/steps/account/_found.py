"""A run's results in a few sentences."""

from collections.abc import Container, Iterator
from pathlib import Path

import pandas as pd

from goals.ground._tables import read_tsv
from goals.ground._types import Settings
from goals.study._findings import PAIR_LEVEL, findings
from goals.study._results import Results


def of_simulations(tables: Path, stages: Container[str], titles: Settings) -> Iterator[str]:
    for stage, name, among in (
        ("comparison", "auc", "Among the paper's methods"),
        ("learnt_weights", "learnt_weights", "With learnt weights among them"),
    ):
        if stage in stages:
            table = read_tsv(tables / f"{name}.tsv", "scenario", "method").dropna(subset="auc")
            best = table.loc[table.groupby("scenario", sort=False)["auc"].idxmax()]
            each = (
                f"{titles['methods'].get(row['method'], row['method'])} in "
                f"“{titles['scenarios'].get(row['scenario'], row['scenario'])}” ({row['auc']:.2f})"
                for row in best.to_dict("records")
            )
            if len(best):
                yield f"{among}, the highest AUC is that of {'; '.join(each)}."
    for name, test, column, what in (
        ("calibration", "goals_z", "unlinked_type_i_error", "an average effect"),
        ("interaction_tests", "goals_interaction", "type_i_error", "interactions"),
    ):
        if name in stages:
            own = read_tsv(tables / f"{name}.tsv", "scenario").query(f"test == '{test}'")
            error, power = _range(own[column]), _range(own["power"])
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
    said = list(findings(results.table, results.extra, results.positions))
    return " ".join(counted + said) or f"{results.table.index[0]} ranks first."


def _range(shares: pd.Series) -> str:
    if shares.isna().all():
        return "an unmeasured share"
    return " to ".join(dict.fromkeys(f"{end:.1%}" for end in (shares.min(), shares.max())))
