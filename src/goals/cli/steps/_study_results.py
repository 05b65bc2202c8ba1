"""Read a trait's results back for its tables and figures."""

import json
from pathlib import Path

import pandas as pd

from goals._tables import read_tsv
from goals._types import Settings

ANNOTATION = [
    "chromosome",
    "position_cm",
    "position",
    "gene",
    "counted_allele",
    "other_allele",
    "ploidy",
]


def read_summary(folder: str) -> Settings:
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def read_scores(path: str | Path) -> pd.DataFrame:
    table = read_tsv(path, "feature", "chromosome", "counted_allele", "other_allele")
    return table.set_index("feature")


def read_annotation(table: pd.DataFrame) -> pd.DataFrame | None:
    return table[[name for name in ANNOTATION if name in table]] if "chromosome" in table else None
