"""Summaries of a stage's replicates: a row for each scenario, method and replicate, which has its
measures' values, or NaN where `failed` is 1."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from goals.utils._types import Array

KEYS = ["scenario", "method"]
TIE_LEVEL = 0.05  # a difference with a larger p is called a tie


def plain_tables(
    name: str, replicates: pd.DataFrame, measures: Iterable[str], reference: str
) -> dict[str, pd.DataFrame]:
    return {
        name: means_and_errors(replicates, measures),
        "differences": paired_differences(replicates, reference, measures),
        "replicates": each_replicate(replicates, measures),
    }


def means_and_errors(replicates: pd.DataFrame, measures: Iterable[str]) -> pd.DataFrame:
    groups = replicates.groupby(KEYS, sort=False)
    columns = {}
    for name in measures:
        columns[name] = groups[name].mean()
        columns[f"{name}_se"] = groups[name].sem()
    failed = groups["failed"].sum()
    return pd.DataFrame(
        columns | {"replicates": groups.size() - failed, "failed": failed}
    ).reset_index()


def each_replicate(replicates: pd.DataFrame, measures: Iterable[str]) -> pd.DataFrame:
    return replicates[[*KEYS, "replicate", *measures, "failed"]]


def mean_curves(replicates: pd.DataFrame, y: str, x: str, grid: Array) -> pd.DataFrame:
    parts = []
    for (scenario, method), curves in replicates.groupby(KEYS, sort=False)[y]:
        mean = np.stack(curves.dropna()).mean(axis=0) if curves.notna().any() else np.nan
        parts.append(pd.DataFrame({"scenario": scenario, "method": method, x: grid, y: mean}))
    return pd.concat(parts, ignore_index=True)


def led_by(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """With these columns next to the keys."""
    return table[[*KEYS, *columns, *table.columns.drop([*KEYS, *columns])]]


def leading(replicates: pd.DataFrame, measure: str) -> list[str]:
    """For each scenario and method: "yes" if its mean is the highest, or if a paired t test on the
    same traits cannot tell it from the highest. A method with more failures than another may have
    been spared the hard traits, and so never leads."""
    verdicts = []
    for _, rows in replicates.groupby("scenario", sort=False):
        values = rows.pivot(index="replicate", columns="method", values=measure)
        values = values[rows["method"].unique()]
        if values.isna().all(axis=None):
            verdicts += ["no"] * values.shape[1]
            continue
        spared = values.count() < values.count().max()
        gaps = values.rsub(values[values.mean()[~spared].idxmax()], axis=0)
        margin = stdtrit(gaps.count() - 1, 1 - TIE_LEVEL / 2) * gaps.sem()
        behind = (gaps.mean() > margin) | spared
        verdicts += np.where(behind, "no", "yes").tolist()
    return verdicts


def paired_differences(
    replicates: pd.DataFrame, reference: str, measures: Iterable[str]
) -> pd.DataFrame:
    """The reference's values less each other method's, on the traits where neither failed."""
    is_reference = replicates["method"] == reference
    paired = replicates[~is_reference].merge(
        replicates[is_reference], on=["scenario", "replicate"], suffixes=("", "_reference")
    )
    for name in measures:
        paired[name] = paired[f"{name}_reference"] - paired[name]
    paired["failed"] = np.maximum(paired["failed"], paired["failed_reference"])
    summary = means_and_errors(paired, measures)
    table = summary[KEYS].assign(reference=reference, replicates=summary["replicates"])
    for name in measures:
        difference = summary[name]
        error = summary[f"{name}_se"]
        table[f"{name}_difference"] = difference
        table[f"{name}_difference_se"] = error
        table[f"{name}_z"] = (difference / error).where(difference != 0, 0)
    return table.assign(failed=summary["failed"])


def between_group_share(values: pd.Series, labels: pd.Series) -> float:
    """The share of variance that the labels explain, adjusted so that chance gives 0."""
    dof = len(values) - labels.nunique(dropna=False)
    within = ((values - values.groupby(labels, dropna=False).transform("mean")) ** 2).sum()
    return 1 - within / dof / values.var() if dof and values.var() else np.nan
