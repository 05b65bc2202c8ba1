"""What a study found for one trait, and the tables that follow from those values alone."""

from pathlib import Path

import pandas as pd

from goals.evaluate._summaries import between_group_share
from goals.study.writing._results import Results, read_scores
from goals.utils._tables import read_tsv

TOP = 10
FACTS = ["samples", "features", "theta", "noise", "loo_r2", "test", "cv_r2"]
PLACES = ["chromosome", "gene"]


def trait_values(trait: str, models: dict[str, str], methods: dict[str, str]) -> pd.DataFrame:
    """From the paths of its fits and of its other methods' scores: a row for each, with its
    leading features and their scores, and the `total` of every feature's score."""
    rows = []
    fits = {model: Results(folder) for model, folder in models.items()}
    rankings = [
        ("goals", model, fit.table[fit.summary["options"]["rank_by"]])
        for model, fit in fits.items()
    ]
    for label, path in methods.items():
        scores = read_scores(path)["score"]
        rankings.append(
            (
                label,
                next(iter(fits)),
                scores[scores > 0].sort_values(ascending=False, kind="stable"),
            )
        )
    for method, model, scores in rankings:
        top = fits[model].table.filter(PLACES).loc[scores.index[:TOP]].reset_index()
        row = {"trait": trait, "method": method, "model": model, "total": scores.abs().sum()}
        row |= top.assign(score=scores.to_numpy()[:TOP]).to_dict("list")
        if method == "goals":
            row |= {key: fits[model].summary["fit"].get(key) for key in FACTS}
        rows.append(row)
    return pd.DataFrame(rows)


def top_hits(values: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for _, rows in values.groupby("trait", sort=False):
        for _, row in rows.iterrows():
            top = pd.DataFrame(row.filter(["feature", *PLACES]).to_dict())
            keys = row[["trait", "method", "model"]].to_dict() | {"rank": top.index + 1}
            shared = top["feature"].isin(rows["feature"].iloc[0]).astype(int)
            parts.append(pd.DataFrame(keys).join(top).assign(in_goals_top_ten=shared))
    return pd.concat(parts)


def fit_table(values: pd.DataFrame) -> pd.DataFrame:
    fits = values.loc[values["method"] == "goals", ["trait", "model", *FACTS]]
    return fits.astype({"samples": int, "features": int})


def top_local(folder: str) -> pd.DataFrame:
    return read_tsv(Path(folder, "top_local.tsv"), "sample", "feature", "group")


def group_shares(trait: str, local: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (
            trait,
            feature,
            method,
            own["group"].nunique(),
            between_group_share(own[method], own["group"]),
        )
        for method in ("goals", "shapley")
        if local[method].notna().any()
        for feature, own in local.groupby("feature", sort=False)
    ]
    columns = ["trait", "feature", "method", "groups", "between_group_share"]
    return pd.DataFrame(rows, columns=columns)


def robustness_of(trait: str, path: str) -> pd.DataFrame:
    table = read_tsv(path, "model", "noise_setting", "feature", "chromosome", "top_in")
    table.insert(0, "trait", trait)
    return table
