"""The docs' quotations of published numbers.

A number is followed by its source, which Markdown hides: `0.86<!--auc.auc interactions rf-->` is
the column `auc` of `auc.tsv`, in the one row that has the cells `interactions` and `rf`. A word may
also be `column=cell`. After `%` the value is multiplied by 100, and after `-` it is negated.
"""

import re
from pathlib import Path

import pandas as pd

from goals.utils._errors import InputError

QUOTE = re.compile(
    r"−?\d[\d,]*(?:\.(?P<decimals>\d+))?"
    r"(?P<source><!--(?P<table>\w+)\.(?P<column>\w+)(?P<words>[^>]*)-->)"
)


def pages(root: Path) -> list[Path]:
    return [root / "README.md", *sorted(root.glob("docs/*.md"))]


def refreshed(text: str, tables: Path) -> str:
    """With each quoted number as the tables have it, to as many decimals as before."""

    def number(quote: re.Match[str]) -> str:
        rows = pd.read_csv(tables / f"{quote['table']}.tsv", sep="\t", dtype=str)
        factor = 1
        for word in quote["words"].split():
            column, _, cell = word.replace("+", " ").rpartition("=")
            if word in ("%", "-"):
                factor *= 100 if word == "%" else -1
            else:
                rows = rows[(rows[[column] if column else rows.columns] == cell).any(axis=1)]
        if len(rows) != 1:
            raise InputError(f"{quote['source']} names {len(rows)} rows, not one.")
        value, decimals = factor * float(rows[quote["column"]].iloc[0]), quote["decimals"] or ""
        return f"{value:z,.{len(decimals)}f}".replace("-", "−") + quote["source"]

    return QUOTE.sub(number, text)
