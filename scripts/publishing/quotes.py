"""The docs' quotations of published numbers.

A number is followed by its source, which Markdown hides: `0.86<!--auc.auc interactions rf-->` is
the column `auc` of `auc.tsv`, in the one row that has the cells `interactions` and `rf`. A table's
name may have its run's before it, as in `benchmarks_auc`. These words have a meaning of their own:

- `column=cell` looks in that column alone;
- `%` multiplies the value by 100, and `-` negates it;
- `@mean`, `@geometric`, `@min` and `@max` sum up several rows;
- `/cell` divides by the same summary of the rows that have this cell in place of the one before;
- `@lead` makes the number bold if its row is `leading`, and adds † if some of its fits failed.
"""

import re
from pathlib import Path

import pandas as pd
from publishing.runs import PUBLISHED, published_runs
from scipy.stats import gmean

from goals.utils._errors import InputError

QUOTE = re.compile(
    r"(?P<bold>\*\*)?(?:none|−?\d[\d,]*(?:\.(?P<decimals>\d+))?)"
    r"(?P<source><!--(?P<table>\w+)\.(?P<column>\w+)(?P<words>[^>]*)-->)(?(bold)\*\*)(?: †)?"
)
SUMMARIES = {"@mean": "mean", "@geometric": gmean, "@min": "min", "@max": "max"}


def pages(root: Path) -> list[Path]:
    return [path for path in (root / "README.md", *sorted(root.glob("docs/*.md"))) if path.exists()]


def published_tables(replaced: dict[str, Path] | None = None) -> dict[str, Path]:
    """A name alone is the paper's table, or else that of the first run that has one."""
    folders = {name: PUBLISHED / name for name in published_runs()} | (replaced or {})
    tables: dict[str, Path] = {}
    for run, folder in folders.items():
        for path in folder.glob("tables/*.tsv"):
            tables.setdefault(path.stem, path)
            tables[f"{run}_{path.stem}"] = path
    return tables


def refreshed(text: str, tables: dict[str, Path]) -> str:
    """With each quoted number as the tables have it, to as many decimals as before."""

    def number(quote: re.Match[str]) -> str:
        if quote["table"] not in tables:
            raise InputError(f"{quote['source']} names a table that is not published.")
        table = pd.read_csv(tables[quote["table"]], sep="\t", dtype=str)
        words = quote["words"].split()
        cells = [word for word in words if word[0] not in "@/" and word not in ("%", "-")]
        value = _value(table, cells, quote) * 100 ** words.count("%") * (-1) ** words.count("-")
        for other in (word[1:] for word in words if word[0] == "/"):
            value /= _value(table, [*cells[:-1], other], quote)
        decimals = 3 if "none<" in quote[0] else len(quote["decimals"] or "")
        shown = "none" if pd.isna(value) else f"{value:z,.{decimals}f}".replace("-", "−")
        bold, dagger = quote["bold"] or "", ""
        if "@lead" in words:
            row = _rows(table, cells).iloc[0]
            bold = "**" * (row["leading"] == "yes")
            dagger = " †" * (row["failed"] != "0" and shown != "none")
        return f"{bold}{shown}{quote['source']}{bold}{dagger}"

    return QUOTE.sub(number, text)


def _rows(table: pd.DataFrame, words: list[str]) -> pd.DataFrame:
    for word in words:
        column, _, cell = word.replace("+", " ").rpartition("=")
        table = table[(table[[column] if column else table.columns] == cell).any(axis=1)]
    return table


def _value(table: pd.DataFrame, cells: list[str], quote: re.Match[str]) -> float:
    values = _rows(table, cells)[quote["column"]].astype(float)
    summary = next((SUMMARIES[word] for word in quote["words"].split() if word in SUMMARIES), None)
    if summary and len(values):
        return float(summary(values) if callable(summary) else values.agg(summary))
    if len(values) != 1:
        raise InputError(f"{quote['source']} names {len(values)} rows, not one.")
    return float(values.iloc[0])
