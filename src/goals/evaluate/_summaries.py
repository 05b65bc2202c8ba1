"""Means and standard errors over replicates."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

KEYS = ["scenario", "method"]
MEASURES = ["auc", "pauc", "average_precision"]
# The first columns of a table of areas. Readers of earlier releases count on their places.
FIRST_COLUMNS = [*KEYS, "auc", "auc_se", "pauc", "replicates", "pauc_se"]
FIRST_COLUMNS += ["average_precision", "average_precision_se"]
TIE_LEVEL = 0.05  # a difference with a larger p is called a tie


def means_and_errors(replicates: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    """`replicates` has a row per scenario, method and replicate, with NaN where `failed` is 1."""
    groups = replicates.groupby(KEYS, sort=False)
    columns = {}
    for name in measures:
        columns[name] = groups[name].mean()
        columns[f"{name}_se"] = groups[name].sem()
    failed = groups["failed"].sum()
    return pd.DataFrame(
        columns | {"replicates": groups.size() - failed, "failed": failed}
    ).reset_index()


def summarise(areas: pd.DataFrame) -> pd.DataFrame:
    summary = means_and_errors(areas, [*MEASURES, "power"]).assign(leading=leading(areas, "auc"))
    return summary[[*FIRST_COLUMNS, *summary.columns.drop(FIRST_COLUMNS)]]


def leading(replicates: pd.DataFrame, measure: str) -> list[str]:
    """For each scenario and method: "yes" if its mean is the highest, or if a paired t test on the
    same traits cannot tell it from the highest."""
    verdicts = []
    for _, rows in replicates.groupby("scenario", sort=False):
        values = rows.pivot(index="replicate", columns="method", values=measure)
        values = values[rows["method"].unique()]
        if values.isna().all(axis=None):
            verdicts += ["no"] * values.shape[1]
            continue
        gaps = values.rsub(values[values.mean().idxmax()], axis=0)
        margin = stdtrit(gaps.count() - 1, 1 - TIE_LEVEL / 2) * gaps.sem()
        behind = (gaps.mean() > margin) | values.isna().all()
        verdicts += np.where(behind, "no", "yes").tolist()
    return verdicts


def paired_differences(areas: pd.DataFrame, reference: str) -> pd.DataFrame:
    """The reference's areas less each other method's, on the traits where neither failed."""
    is_reference = areas["method"] == reference
    paired = areas[~is_reference].merge(
        areas[is_reference], on=["scenario", "replicate"], suffixes=("", "_reference")
    )
    for name in MEASURES:
        paired[name] = paired[f"{name}_reference"] - paired[name]
    paired["failed"] = np.maximum(paired["failed"], paired["failed_reference"])
    summary = means_and_errors(paired, MEASURES)
    table = summary[KEYS].assign(reference=reference, replicates=summary["replicates"])
    for name in MEASURES:
        difference = summary[name]
        error = summary[f"{name}_se"]
        table[f"{name}_difference"] = difference
        table[f"{name}_difference_se"] = error
        table[f"{name}_z"] = (difference / error).where(difference != 0, 0)
    table.insert(table.columns.get_loc("pauc_z") + 1, "auc_gap", np.abs(table["auc_difference"]))
    return table.assign(failed=summary["failed"])


def between_group_share(values: pd.Series, labels: pd.Series) -> float:
    """The share of variance that the labels explain, adjusted so that chance gives 0."""
    dof = len(values) - labels.nunique(dropna=False)
    within = ((values - values.groupby(labels, dropna=False).transform("mean")) ** 2).sum()
    return 1 - within / dof / values.var() if dof and values.var() else np.nan
