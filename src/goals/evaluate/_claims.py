"""Judge each claim by a number drawn from the run's own tables."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from goals.utils._errors import InputError, suggestion
from goals.utils._types import Settings

COLUMNS = ["id", "claim", "measure", "value", "holds_if", "fails_if", "verdict", "table"]


def judge_claims(
    claims: dict[str, Settings], tables: dict[str, pd.DataFrame], small: Collection[str] = ()
) -> pd.DataFrame:
    """`small` names the tables that come from less than the paper's sizes."""
    rows = []
    for name, claim in claims.items():
        table = tables.get(claim["table"])
        value = None if table is None else _measure(name, claim, table)
        rows.append(
            (
                name,
                claim["claim"],
                claim["measure"],
                np.nan if value is None else value,
                _describe(claim["holds"]),
                _describe(claim["fails"]) if "fails" in claim else "otherwise",
                _verdict(claim, value),
                f"{claim['table']}.tsv",
                "yes" if value is not None and claim["table"] in small else "no",
            )
        )
    return pd.DataFrame(rows, columns=[*COLUMNS, "illustrative"])


def _measure(name: str, claim: Settings, table: pd.DataFrame) -> float | None:
    """None if the run lacks any of the rows that the claim is about. `table` holds text."""
    for column in (*claim["where"], claim["column"], claim.get("for_each", claim["column"])):
        if column not in table:
            hint = suggestion(column, table.columns)
            raise InputError(f"claims.{name}: {claim['table']} has no column {column!r}. {hint}")
    wanted = {column: set(map(str, values)) for column, values in claim["where"].items()}
    for column, values in wanted.items():
        table = table[table[column].isin(values)]
    if table.empty or any(set(table[column]) != values for column, values in wanted.items()):
        return None
    if "for_each" not in claim:
        return _summarise(claim, table[claim["column"]])
    # What is claimed of each is judged by the one that fits it least.
    each = [
        _summarise(claim, cells) for _, cells in table.groupby(claim["for_each"])[claim["column"]]
    ]
    low = claim["holds"].get("at_least", -np.inf)
    high = claim["holds"].get("at_most", np.inf)
    return max(each, key=lambda v: np.inf if np.isnan(v) else max(low - v, v - high))


def _summarise(claim: Settings, cells: pd.Series) -> float:
    listed = cells.isin(list(map(str, claim["among"]))) if "among" in claim else None
    if claim["summary"] == "distinct":
        return float((cells if listed is None else cells[listed]).nunique())
    if listed is not None:
        return float(listed.agg(claim["summary"]))
    return float(pd.to_numeric(cells, errors="coerce").agg(claim["summary"], skipna=False))


def _verdict(claim: Settings, value: float | None) -> str:
    if value is None:
        return "not run"
    if _within(claim["holds"], value):
        return "holds"
    fails = _within(claim.get("fails", {}), value)
    return "does not hold" if fails else "inconclusive"


def _within(bounds: Settings, value: float) -> bool:
    return bool(bounds.get("at_least", -np.inf) <= value <= bounds.get("at_most", np.inf))


def _describe(bounds: Settings) -> str:
    return " and ".join(f"{key.replace('_', ' ')} {limit:g}" for key, limit in bounds.items())
