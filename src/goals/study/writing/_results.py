"""Read a results folder back, for its page and for a study's tables and figures."""

import json
from functools import cached_property
from pathlib import Path

import pandas as pd

from goals.importance._saved import load_scores
from goals.importance._scored import Scored
from goals.study.writing._folder import FORMAT_VERSION, SUMMARY
from goals.utils._errors import InputError
from goals.utils._tables import read_tsv
from goals.utils._types import Settings

ALLELES = ["counted_allele", "other_allele"]
ANNOTATION = ["chromosome", "position_cm", "position", "gene", *ALLELES, "ploidy"]
TEXT = [
    "feature",
    "sample",
    "group",
    "first",
    "second",
    "members",
    "trait",
    "class",
    "reference",
    "covariate",
    "level",
    "changed_to",
    "shape",
    "partners",
    "largest_for",
    "smallest_for",
    "first_chromosome",
    "second_chromosome",
    "chromosome",
    *ALLELES,
]
TEXT_OF = {"effects": ["change"], "rows": ["value"]}  # which are numbers in other tables


class Results:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self.summary: Settings = json.loads((self.folder / SUMMARY).read_text(encoding="utf-8"))
        if (version := self.summary["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{folder}: these results have format version {version}, but this release reads "
                f"up to version {FORMAT_VERSION}. Upgrade GOALS."
            )

    def extra(self, name: str) -> pd.DataFrame | None:
        """A table that only some analyses have."""
        listed = f"{name}.tsv" in self.summary["files"]
        text = TEXT_OF.get(name.removeprefix("classes_"), [])
        return read_tsv(self.folder / f"{name}.tsv", *TEXT, *text) if listed else None

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every feature, ranked, with its annotation."""
        return read_scores(self.folder / "global.tsv")

    @property
    def positions(self) -> pd.DataFrame | None:
        return self.table.filter(ANNOTATION) if "chromosome" in self.table else None

    @cached_property
    def scored(self) -> Scored:
        return load_scores(self.folder / "explanation.zip")


def read_scores(path: str | Path) -> pd.DataFrame:
    return read_tsv(path, *TEXT).set_index("feature")
