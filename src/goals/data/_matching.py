"""Find each table's sample identifiers, and match tables by them. Order is never used."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data.tables._numbers import NUMBER
from goals.data.tables._table import Table, name_key
from goals.utils._dates import looks_like_date
from goals.utils._errors import InputError, examples
from goals.utils._types import Array

WHO = "sample|subject|individual|participant|patient|person|animal|mouse|row|record"
ROW_NAMES = ("", "unnamed: 0", "rownames", "row.names", "row_names", "rowname")
SAMPLE_NAME = re.compile(rf"[ie]?id|identifier|({WHO})[ ._-]?(id|name|no|number)")
ID_NAME = re.compile(rf"{SAMPLE_NAME.pattern}|fid|.+[ ._-]id")
LIKELY_ID_NAME = re.compile(rf"{WHO}|name|index")


def looks_like_identifier(table: Table, name: str) -> bool:
    if name_key(name) in ROW_NAMES or ID_NAME.fullmatch(name_key(name)):
        return True
    if re.search("[a-z]I[Dd]$", name) or _is_running_number(table, name):
        return True
    if table.columns[name].dtype != object and not LIKELY_ID_NAME.fullmatch(name_key(name)):
        return False
    cells = table.text(name)
    if len(set(cells)) < len(cells) or looks_like_date(cells[0]):
        return False
    has_words = all(
        re.search(r"[^\W\d_]", c) and not NUMBER.fullmatch(c.replace(",", ".")) for c in cells
    )
    has_units = all(re.fullmatch(r"[-+]?[\d.,]+\s\S+", cell) for cell in cells)
    zero_padded = all(map(str.isdigit, cells)) and any(c != "0" and c[0] == "0" for c in cells)
    named = LIKELY_ID_NAME.fullmatch(name_key(name)) and not any("." in cell for cell in cells)
    return (has_words and not has_units) or zero_padded or bool(named)


def names_subjects(name: str) -> bool:
    """Whether a column's name suggests that it says whose row each is."""
    return bool(ID_NAME.fullmatch(name_key(name)) or LIKELY_ID_NAME.fullmatch(name_key(name)))


def _is_running_number(table: Table, name: str) -> bool:
    """A first column that holds an unbroken run of whole numbers, in any order."""
    if name != next(iter(table.columns)) or len(table.columns) < 3:
        return False
    cells = table.text(name)
    numbers = {int(cell) for cell in cells if cell.isdecimal()}
    return len(numbers) == len(cells) and max(numbers) - min(numbers) == len(cells) - 1


def id_column(table: Table, wanted: str | None, taken: set[str]) -> str | None:
    """`taken` holds the columns that have another role."""
    for name in (wanted, "IID"):
        if name and (found := table.find(name)) is not None:
            return found
    free = [name for name in table.columns if name not in taken and name_key(name) != "fid"]
    # A "cage_id" that repeats is just a label, but an "id" that repeats is a fault to report.
    plain = [name for name in free if SAMPLE_NAME.fullmatch(name_key(name))]
    others = [name for name in free if name not in plain and looks_like_identifier(table, name)]
    distinct = [name for name in plain + others if len(set(table.text(name))) == len(table)]
    ranked = sorted(distinct + plain, key=lambda name: name_key(name) in ROW_NAMES)
    return ranked[0] if ranked else None


@dataclass
class Identifiers:
    table: Table
    column: str | None

    def __post_init__(self) -> None:
        if self.column is None:
            self.own = np.arange(1, len(self.table) + 1).astype(str).astype(object)
        else:
            self.own = self.table.text(self.column)
            if not self.own.all():
                place = self.table.place(self.column, int(np.argmax(self.own == "")))
                raise InputError(f"{place}: the sample identifier is empty.")
        family = self.table.find("FID")
        self.family = None if family is None else self.table.text(family)
        source = self.table.find("SID") if self.column == self.table.find("IID") else None
        self.person = self.own
        self.source = None if source is None else self.table.text(source)
        pairs = pd.DataFrame({"family": self.family, "own": self.own})
        if self.source is not None:
            self.tell_apart(set(self.own[pairs.duplicated().to_numpy()]))

    def tell_apart(self, people: set[str]) -> None:
        """PLINK 2 tells one person's samples apart by their SID."""
        assert self.source is not None
        several = pd.Index(self.person).isin(people) & (self.source != "0")
        self.own = np.where(several, self.person + "_" + self.source, self.person)

    @property
    def told_apart(self) -> set[str]:
        return set(self.person[self.own != self.person])

    @property
    def repeats(self) -> bool:
        return len(set(self.own)) < len(self.own)

    def keys(self, with_family: bool) -> pd.Index:
        joined = with_family and self.family is not None
        keys = pd.Index(self.family + "_" + self.own if joined else self.own, dtype=object)  # type: ignore[operator]
        if keys.has_duplicates:
            repeated = keys[keys.duplicated()].unique()
            first, second = self.table.lines[keys == repeated[0]][:2]
            raise InputError(
                f"{self.table.path}, {self.table.row_word}s {first} and {second}: duplicate sample "
                f"identifier {repeated[0]!r} in column {self.column!r} ({len(repeated)} in "
                f"all). Keep one row a sample, or choose another identifier column (--id). "
                f"In a single table, repeated measures need --cluster."
            )
        return keys

    @property
    def are_row_numbers(self) -> bool:
        counting = np.arange(len(self.own))
        numbered = any((self.own == (counting + first).astype(str)).all() for first in (0, 1))
        return self.column is None or (name_key(self.column) in ROW_NAMES and numbered)


def match_rows(main: Identifiers, other: Identifiers, log: QualityLog) -> Array:
    """For each sample of `main`, its row in `other`, or −1."""
    for side in (main, other):
        if side.column is None or (main.are_row_numbers and other.are_row_numbers):
            raise InputError(
                f"{side.table.path}: no column identifies the samples, and files are never matched "
                f"by row order. Name the identifier column (--id)."
            )
    if main.told_apart and other.source is None:
        log.notice(f"{other.table.path} has no SID, so samples of one IID share its row there.")
        return _shared_rows(main, other, log)
    if main.source is not None and other.source is not None:
        other.tell_apart(main.told_apart or other.told_apart)
        if not main.told_apart:
            main = replace(main)
            main.tell_apart(other.told_apart)
    # PLINK identifiers need be unique only within a family.
    with_family = main.repeats or other.repeats
    mine = main.keys(with_family)
    theirs = other.keys(with_family)
    one_has_family = (main.family is None) != (other.family is None)
    if (
        one_has_family
        and not mine.isin(theirs).any()
        and main.keys(True).isin(other.keys(True)).any()
    ):
        mine = main.keys(True)
        theirs = other.keys(True)  # PLINK writes FID_IID into a VCF
    rows = theirs.get_indexer(mine)
    only_mine = mine[rows < 0]
    only_theirs = theirs[~theirs.isin(mine)]
    paths = main.table.path, other.table.path
    respelt = {_loose(key): key for key in only_theirs}
    if pairs := [(key, respelt[_loose(key)]) for key in only_mine if _loose(key) in respelt]:
        raise InputError(
            f"{paths[0]} has the sample {pairs[0][0]!r} where {paths[1]} has {pairs[0][1]!r} "
            f"({len(pairs)} such in all). They differ only in leading zeros, letter case or a "
            f"decimal point, as when a spreadsheet has rewritten them. Make the two files agree."
        )
    if (rows < 0).all():
        raise InputError(
            f"No sample identifier is in both files. {paths[0]} (column {main.column!r}) has "
            f"{examples(mine)}; {paths[1]} (column {other.column!r}) has {examples(theirs)}. "
            f"If the samples stand in a header, say so (--features-in-rows)."
        )
    log.remove("sample", only_theirs, f"in {paths[1]} but without features")
    if main.family is not None and other.family is not None:
        ours = main.family[rows >= 0]
        others = other.family[rows[rows >= 0]]
        if differing := ((ours != others) & (ours != "0") & (others != "0")).sum():
            log.notice(f"{differing} samples were matched by IID though their FID differs.")
    return rows


def _shared_rows(main: Identifiers, other: Identifiers, log: QualityLog) -> Array:
    people = pd.DataFrame({"FID": main.family, "IID": main.person}).dropna(axis=1)
    codes = people.groupby(list(people), sort=False).ngroup()
    first = ~people.duplicated()
    table = replace(main.table, columns={name: people[name].to_numpy(object) for name in people})
    return match_rows(Identifiers(table.only(first.to_numpy()), "IID"), other, log)[codes]


def _loose(identifier: str) -> str:
    return identifier.casefold().removesuffix(".0").lstrip("0")
