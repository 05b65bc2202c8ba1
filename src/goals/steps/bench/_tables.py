"""A stage's tables as their readers get them."""

from functools import partial
from pathlib import Path

import pandas as pd

from goals.utils._tables import write_summary, write_tsv
from goals.utils._types import Settings


def write_tables(tables: dict[str, pd.DataFrame], settings: Settings, folder: str | Path) -> None:
    for name, kind in settings["tables"].items():
        write = write_summary if name in settings["summaries"] else partial(write_tsv, digits=6)
        write(Path(folder, f"{name}.tsv"), labelled(tables[kind], settings["columns"]))


def labelled(table: pd.DataFrame, columns: Settings) -> pd.DataFrame:
    """In place of each point of a sweep: its scenario or method, and a column per swept key."""
    table = table.reset_index(drop=True)
    for key, points in columns.items():
        if key in table:
            values = pd.DataFrame.from_dict(points, orient="index", dtype=object)
            # As text, so that no rounding of a table's other numbers makes two points alike.
            labels = values.map(_as_text).loc[table[key]].reset_index(drop=True)
            place = table.columns.get_loc(key)
            table = pd.concat([table.iloc[:, :place], labels, table.iloc[:, place + 1 :]], axis=1)
    return table


def _as_text(value: object) -> str:
    if pd.isna(value):
        return "NA"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
