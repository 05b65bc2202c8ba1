"""What can be known of a design before it is built, and the designs that cannot be built."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from goals.data.genotypes._paths import plink_files
from goals.data.public._tables import TABLES
from goals.pipeline._sizes import data_files, design_shape, design_table
from goals.simulate._kinds import KINDS
from goals.simulate._names import level_names, locate, numbered
from goals.utils._errors import InputError
from goals.utils._types import Settings

FEWEST_SAMPLES = 10  # ten-fold cross-validation needs one a fold


def check_design(design: Settings) -> None:
    kind = design["kind"]
    for key in KINDS[kind].required:
        if design.get(key) is None:
            raise InputError(f"a {kind} design needs `{key}`.")
    for path in data_files(design) if "path" in KINDS[kind].keys else []:
        if not Path(path).is_file():
            raise InputError(f"there is no file {path!r}.")
    if kind == "plink" and not plink_files(design["path"]):
        raise InputError(f"{design['path']!r} is not a PLINK .bed file.")
    if kind == "table":
        _check_user_table(design)
    if kind == "public" and (design["samples"] or 0) > (rows := TABLES[design["table"]].rows):
        raise InputError(f"`samples` is {design['samples']:,}, but the table has {rows:,} rows.")
    if kind in ("normal", "uniform"):
        _check_random_table(design)
    if population_count(design) > design_shape(design)[0]:
        raise InputError("there are more populations or clusters than samples.")


def design_names(design: Settings) -> list[str] | None:
    """None for real genotypes, whose filters decide which features there are."""
    if design["kind"] in ("mice", "plink"):
        return None
    if design["kind"] == "table":
        return list(design_table(design).X.columns)
    if design["kind"] == "public":
        return TABLES[design["table"]].features
    return numbered(design["features"])


def example_row(design: Settings, names: list[str]) -> pd.DataFrame:
    """A row with the design's columns and levels, on which a formula can be tried."""
    if design["kind"] == "table":
        return design_table(design).X.iloc[:1]
    row = pd.DataFrame(np.ones((1, len(names))), columns=names)
    for name, known in TABLES[design["table"]].levels.items() if design["kind"] == "public" else ():
        row[name] = pd.Categorical.from_codes([0], known)
    categories = design["categories"] if "categories" in KINDS[design["kind"]].keys else {}
    for position, levels in zip(locate(names, categories), categories.values(), strict=True):
        row.isetitem(position, pd.Categorical.from_codes([0], level_names(levels)))
    return row


def population_count(design: Settings) -> int:
    keys = KINDS[design["kind"]].keys
    if design["kind"] == "families":
        return -(-design["samples"] // design["siblings"])
    if design["kind"] == "table" and (labels := design_table(design).group) is not None:
        return min(labels.nunique(dropna=False), design_shape(design)[0])
    if "clusters" in keys and design["clusters"]:
        return design["clusters"]
    return design["populations"] if "populations" in keys else 2


def _check_user_table(design: Settings) -> None:
    if isinstance(design["clusters"], int):
        raise InputError("`clusters` of a table is the name of the column that labels them.")
    rows, features = design_table(design).X.shape
    if rows < FEWEST_SAMPLES or features < 2:
        raise InputError(
            f"{design['path']} has {rows} rows and {features} usable features, but a design needs "
            f"at least {FEWEST_SAMPLES} and 2."
        )
    if (design["samples"] or 0) > rows:
        raise InputError(
            f"`samples` is {design['samples']:,}, but {design['path']} has only {rows:,} rows."
        )


def _check_random_table(design: Settings) -> None:
    names = numbered(design["features"])
    if isinstance(design["clusters"], str):
        raise InputError(f"`clusters` of a {design['kind']} design is their number.")
    if design["kind"] == "uniform" and design["range"][0] >= design["range"][1]:
        raise InputError("`range` is the least value and then a greater one.")
    columns = {}
    for key in ("skewed", "flags", "categories", "gaps_in"):
        try:
            columns[key] = [] if design[key] == "all" else locate(names, design[key]).tolist()
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    laws = Counter(j for key in ("skewed", "flags", "categories") for j in columns[key])
    for twice in (j for j, count in laws.items() if count > 1):
        raise InputError(
            f"{names[twice]} is listed twice among `skewed`, `flags` and `categories`."
        )
    for category in set(columns["gaps_in"]) & set(columns["categories"]):
        raise InputError(f"gaps_in: {names[category]} is a category, and only numbers have gaps.")
    for name, levels in design["categories"].items():
        if 2 * levels > design["samples"]:
            raise InputError(f"categories: {levels} levels of {name} need two samples each.")
