"""Tables with a row per feature: marker matrices, HapMap and PLINK's .traw."""

from collections.abc import Set

import numpy as np
import pandas as pd

from goals.data._log import QualityLog
from goals.data.genotypes._allele_letters import letter_dosages
from goals.data.genotypes._genotypes import annotate
from goals.data.genotypes._map import ROLES, positions_of
from goals.data.tables._readers import Cells
from goals.data.tables._samples_in_columns import share_a_header_of_samples
from goals.data.tables._table import Table, name_key
from goals.utils._errors import InputError
from goals.utils._types import Array

HAPMAP_WIDTH = 11
TRAW = ["chr", "snp", "(c)m", "pos", "counted", "alt"]
ALLELES = {"counted": "counted_allele", "alt": "other_allele"}
OTHER_FACTS = {"cm", "(c)m", "ref", "alt", "a1", "a2", "alleles", "strand", "gene", "description"}


def has_features_in_rows(main: Cells, sides: list[Cells]) -> bool:
    """By a format's own header, or because another file's identifiers stand in the header."""
    header = main.header()
    keys = [name_key(name) for name in header]
    if _is_hapmap(keys) or keys[:6] == TRAW:
        return True
    if any(share_a_header_of_samples(main, side) for side in sides):
        return True
    for ids in (column for side in sides for column in side.leading()):
        across = len(ids.intersection(header[1:]))
        enough = across >= 3 and 2 * across > min(len(ids), len(header) - 1) - 2
        if enough and all(len(ids & down) < across for down in main.leading()):
            return True
    return False


def transpose(table: Table, samples: Set[str], codes: frozenset[str], log: QualityLog) -> Table:
    """`samples` are the identifiers that other files hold."""
    header = list(table.columns)
    keys = [name_key(name) for name in header]
    hapmap = _is_hapmap(keys)
    traw = keys[:6] == TRAW
    width = HAPMAP_WIDTH if hapmap else len(TRAW) if traw else 1
    while width < len(keys) and (keys[width] in ROLES or keys[width] in OTHER_FACTS):
        width += 1
    if width >= len(header):
        raise InputError(f"{table.path}: no column is left for samples beside {header[-1]!r}.")
    facts = dict(zip(keys[:width], header, strict=False))
    roles = {ROLES[key]: name for key, name in reversed(facts.items()) if key in ROLES}
    annotation = _annotation(table, roles.get("feature", header[0]), roles, log)
    cells = np.column_stack([table.text(name) for name in header[width:]])
    ids = np.array(header[width:], dtype=object)
    lines = dict(zip(annotation.index, table.lines.tolist(), strict=True))
    turned = Table(table.path, _identifiers(ids, samples, traw), np.arange(len(ids)) + width + 1)
    if clash := set(turned.columns) & set(lines):
        raise InputError(f"{table.path}: a feature may not be named {clash.pop()!r}.")
    turned.row_word = "column"
    turned.feature_lines = lines
    turned.decimal = table.decimal
    turned.grouping = table.grouping
    listed = table.text(header[1]) if hapmap else None
    rows, alleles = letter_dosages(cells, annotation.index, listed, codes, turned.place, log)
    turned.columns |= rows
    if traw:
        alleles = pd.DataFrame({new: table.text(facts[old]) for old, new in ALLELES.items()})
        alleles.index = annotation.index
    turned.annotation = annotation.join(alleles) if len(alleles) else annotation
    log.notice(f"{table.path} is read with its features in rows and its samples in columns.")
    if not hapmap and not traw:
        unused = [name for name in header[1:width] if name not in roles.values()]
        log.remove("column", unused, "describes the features")
    return turned


def _is_hapmap(keys: list[str]) -> bool:
    """The HapMap project itself wrote SNPalleles."""
    roles = [ROLES.get(key, key) for key in keys[2:5]]
    return roles == ["chromosome", "position", "strand"] and keys[1] in ("alleles", "snpalleles")


def _annotation(
    table: Table, named_by: str, roles: dict[str, str], log: QualityLog
) -> pd.DataFrame:
    names = pd.Series(table.text(named_by), dtype=object)
    if (names == "").any():
        raise InputError(
            f"{table.place(named_by, int((names == '').argmax()))}: the name is empty."
        )
    if {"chromosome", "position"} <= set(roles):
        places = positions_of(table, roles["chromosome"], roles["position"])
        return annotate(places.assign(name=names), table.path, log)
    if names.duplicated().any():
        row = int(names.duplicated().argmax())
        raise InputError(f"{table.place(named_by, row)}: the feature {names[row]!r} comes twice.")
    return pd.DataFrame(index=pd.Index(names, name="feature"))


def _identifiers(ids: Array, samples: Set[str], traw: bool) -> dict[str, Array]:
    """PLINK joins FID and IID by an underscore, which either may itself hold."""
    if traw and samples.isdisjoint(ids):
        pairs = []
        for name in ids:
            cuts = [(name[:i], name[i + 1 :]) for i, mark in enumerate(name) if mark == "_"]
            known = [cut for cut in cuts if cut[1] in samples or cut[0] == cut[1]]
            pairs.append((known or cuts or [("0", name)])[0])
        return dict(zip(("FID", "IID"), np.array(pairs, dtype=object).T, strict=True))
    return {"IID": ids}
