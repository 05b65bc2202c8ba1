"""The one reading of chromosome names, for genotypes, maps, scans and output."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from goals.utils._errors import InputError
from goals.utils._types import Array

PREFIX = re.compile(r"chr(om(osome)?)?[ _.-]?(?=.)", re.IGNORECASE)
NUMBER = re.compile(r"\d+([.,]\d*)?([eE]\+?\d\d?)?", re.ASCII)
# A spreadsheet's error, a gap, a formula or a date that a number has become.
BROKEN = re.compile(r"|[#=].*|err:\d+|n/?a|nan|null|none|\d{4}-\d\d-\d\d.*", re.IGNORECASE)
LETTERS = {"X": "X", "Y": "Y", "XY": "XY", "PAR1": "XY", "PAR2": "XY", "M": "MT", "MT": "MT"}
HUMAN = {"23": "X", "24": "Y", "25": "XY", "26": "MT"}  # as PLINK numbers them


def chromosome_key(label: Any) -> str:
    """The same for every spelling: 1, 01 and chr1, or chrM and MT. X is not 23."""
    text = unicodedata.normalize("NFKC", str(label)).strip()
    bare = text[prefix.end() :] if (prefix := PREFIX.match(text)) else text
    if NUMBER.fullmatch(bare) and (number := float(bare.replace(",", "."))).is_integer():
        return str(int(number))
    return LETTERS.get(bare.upper(), bare)


def chromosome_keys(labels: Any) -> Array:
    codes, names = pd.factorize(np.asarray(labels, dtype=object), use_na_sentinel=False)
    return np.array([chromosome_key(name) for name in names], dtype=object)[codes]


def checked_chromosomes(labels: Any, place: Callable[[int], str]) -> Array:
    """The labels as written, unless some chromosome has two spellings: then all are plain."""
    codes, found = pd.factorize(np.asarray(labels, dtype=object), use_na_sentinel=False)
    names = [str(name).strip() for name in found]
    names = [chromosome_key(n) if NUMBER.fullmatch(n) and not n.isdigit() else n for n in names]
    for code, name in enumerate(names):
        if BROKEN.fullmatch(name):
            raise InputError(
                f"{place(int(np.argmax(codes == code)))}: {name!r} is not a chromosome. Correct "
                f"it, or write 0 for a variant without a place."
            )
    keys = [chromosome_key(name) for name in names]
    mixed = len(set(keys) - {"XY"}) < len(
        {n for n, k in zip(names, keys, strict=True) if k != "XY"}
    )
    return np.array(keys if mixed else names, dtype=object)[codes]


def is_plain(key: str) -> bool:
    return key.isdecimal() or key in LETTERS


def could_be_human(keys: Iterable[str]) -> bool:
    """Whether 23 to 26 may be PLINK's numbers for X, Y, XY and MT, and not autosomes."""
    present = set(keys)
    both = present & set(HUMAN) and present & set(LETTERS)
    return not both and all(int(key) <= 26 for key in present if key.isdecimal())


def in_order(keys: Iterable[str]) -> list[str]:
    """Numbers, then the sex chromosomes and mitochondria, then any others."""

    def rank(key: str) -> tuple[int, int, str]:
        if key.isdecimal():
            return 0, int(key), key
        return (1, list(LETTERS).index(key), key) if key in LETTERS else (2, 0, key)

    return sorted(set(keys), key=rank)
