"""Means and standard errors over replicates."""

import numpy as np
import pandas as pd

KEYS = ["scenario", "method"]
MEASURES = ["auc", "pauc", "average_precision"]


def summarise(areas: pd.DataFrame) -> pd.DataFrame:
    """`areas` has a row per scenario, method and replicate, with each of MEASURES."""
    summary = areas.groupby(KEYS, sort=False).agg(
        auc=("auc", "mean"),
        auc_se=("auc", "sem"),
        pauc=("pauc", "mean"),
        replicates=("replicate", "size"),
        pauc_se=("pauc", "sem"),
        average_precision=("average_precision", "mean"),
        average_precision_se=("average_precision", "sem"),
    )
    return summary.reset_index()


def paired_differences(areas: pd.DataFrame, reference: str) -> pd.DataFrame:
    """The reference's areas less each other method's, on the same traits."""
    is_reference = areas["method"] == reference
    paired = areas[~is_reference].merge(
        areas[is_reference], on=["scenario", "replicate"], suffixes=("", "_reference")
    )
    for name in MEASURES:
        paired[name] = paired[f"{name}_reference"] - paired[name]
    summary = summarise(paired)
    table = summary[KEYS].assign(reference=reference, replicates=summary["replicates"])
    for name in MEASURES:
        difference, error = summary[name], summary[f"{name}_se"]
        table[f"{name}_difference"], table[f"{name}_difference_se"] = difference, error
        table[f"{name}_z"] = (difference / error).where(difference != 0, 0)
    table.insert(table.columns.get_loc("pauc_z") + 1, "auc_gap", np.abs(table["auc_difference"]))
    return table


def between_group_share(values: pd.Series, labels: pd.Series) -> float:
    """The share of variance that the labels explain, adjusted so that chance gives 0."""
    freedom = len(values) - labels.nunique(dropna=False)
    within = ((values - values.groupby(labels, dropna=False).transform("mean")) ** 2).sum()
    return 1 - within / freedom / values.var() if freedom and values.var() else np.nan
