"""Genotypes written as letters (B, AG, A/G, H, IUPAC codes), as dosages from 0 to 2."""

import re
from collections.abc import Callable
from functools import cache
from itertools import compress

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data.tables._table import MISSING
from goals.utils._errors import InputError
from goals.utils._types import Array

CALL = re.compile(r"([A-Z+-])[/|:]?([A-Z+-])?")
NO_CALL = {"N", "NN", "N/N", "-", "--", "-/-", "./.", "0", "00", "?", "??"}
HALF_CALL = re.compile(r"[A-Z][/|:]?[N0.?]|[N0.?][/|:]?[A-Z]")
IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}


def letter_dosages(
    cells: Array,
    names: pd.Index,
    listed: Array | None,
    codes: frozenset[str],
    place: Callable[[str, int], str],
    log: QualityLog,
) -> tuple[dict[str, Array], pd.DataFrame]:
    """Each row as dosages if it holds calls and else as it is, and the alleles of the former.

    The second allele is counted: of those `listed` as A/G, or else in alphabetical order.
    """
    numbers, tokens = pd.factorize(cells.ravel())
    numbers = numbers.reshape(cells.shape)
    upper = [token.upper() for token in tokens]
    gap = np.array([t in MISSING or t in codes for t in tokens])
    no_call = np.array([token in NO_CALL or bool(HALF_CALL.fullmatch(token)) for token in upper])
    call = np.array([bool(CALL.fullmatch(token)) for token in upper]) & ~gap & ~no_call
    if listed is not None or len(set("".join(compress(upper, call))) - {"X"}) > 3:
        unread = call & (np.char.find(upper, "X") >= 0)  # X is no nucleotide
        call = call & ~unread
        no_call = no_call | unread
    counts = np.bincount(numbers.ravel())
    if counts[call].sum() <= counts[~call & ~gap].sum() and listed is None:
        return dict(zip(names, cells, strict=True)), pd.DataFrame()
    log.used |= {f"missing {code}" for code in codes.intersection(tokens)}
    single = {token for token, is_call in zip(upper, call, strict=True) if is_call}
    nucleotides = listed is not None or len(set("".join(single)) & set("ACGT")) > 2
    mixed = IUPAC if nucleotides else {"H": ""} if len(single - {"H"}) > 1 else {}

    @cache
    def decode(present: tuple[int, ...], stated: str) -> tuple[list[float], list[str]] | None:
        """A dosage for each of a row's tokens, and its alleles; None if there are over two."""
        stated = "" if stated in MISSING else stated.upper()
        parts = stated if len(stated) == 2 and stated.isalpha() else re.split("[/|,]", stated)
        alleles = [a for a in dict.fromkeys(parts) if a not in ("", "N", "0", "?", ".")]
        pairs = {}
        for i in present:
            if call[i] or (upper[i] in ("-", "--", "-/-") and "-" in alleles):
                letters = re.sub("[/|:]", "", upper[i])
                pairs[i] = mixed.get(letters, letters * (3 - len(letters)))
            elif upper[i] == "0" and set(alleles) == {"+", "-"}:  # an indel's heterozygote
                pairs[i] = "+-"
        if len(set("".join(pairs.values())).union(alleles)) > 2 and "-" not in alleles:
            pairs = {i: pair for i, pair in pairs.items() if "-" not in pair}  # half a call
        alleles += sorted(set("".join(pairs.values())) - set(alleles))
        if len(alleles) > 2:
            return None
        counted = alleles[1] if len(alleles) == 2 else "."
        dosages = {i: pair.count(counted) if pair else 1 for i, pair in pairs.items()}
        return [dosages.get(i, np.nan) for i in present], [counted, (alleles or ["."])[0]]

    rows = {}
    found = {}
    multiallelic = []
    for i, (name, row) in enumerate(zip(names, numbers, strict=True)):
        stray = ~(call | gap | no_call)[row]
        if stray.sum() > call[row].sum():  # a trait or covariate among the markers
            rows[name] = cells[i]
            continue
        if stray.any():
            sample = int(stray.argmax())
            raise InputError(
                f"{place(name, sample)}: {cells[i, sample]!r} is not a genotype. Correct it, or "
                f"say that it means missing (--missing)."
            )
        present, inverse = np.unique(row, return_inverse=True)
        if decoded := decode(tuple(present.tolist()), "" if listed is None else listed[i]):
            rows[name] = np.array(decoded[0], dtype=float)[inverse]
            found[name] = decoded[1]
        else:
            multiallelic.append(name)
    log.count("features read", len(multiallelic))
    log.remove("feature", multiallelic, "multi-allelic")
    return rows, pd.DataFrame.from_dict(found, "index", columns=["counted_allele", "other_allele"])
