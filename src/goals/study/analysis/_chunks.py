"""Test a chunk of a genotype file against a stored fit."""

import numpy as np
import pandas as pd

from goals.association._scan import BACKGROUND, REGRESSION, scan
from goals.data._log import QualityLog
from goals.data._matching import Identifiers
from goals.data._quality import clean
from goals.data._sources import open_genotypes
from goals.data._spec import DataSpec
from goals.data.tables._table import Table
from goals.study.analysis._stored_fit import StoredFit
from goals.utils._columns import ArrayColumns, Columns
from goals.utils._errors import InputError, examples
from goals.utils._types import Array


def score_chunk(
    fits: dict[str, StoredFit], spec: DataSpec, listed: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A row per trait and variant, with the reason in `left_out` for any that is not tested.

    The variants are read once for all the traits. `listed` is the chunk's part of their list. A VCF
    has none, and is read whole.
    """
    log = QualityLog()
    path = str(spec.path)
    if (genotypes := open_genotypes(path, spec, log, listed)) is None:
        raise InputError(f"{path}: a scan reads .bed, .pgen, BGEN and VCF files, and no tables.")
    rows = {trait: _rows(genotypes.samples, fit.samples) for trait, fit in fits.items()}
    every = pd.Index(np.concatenate(list(rows.values()))).unique()
    raw, variants = genotypes.read(every.to_numpy())
    parts = {trait: [_left_out(log)] for trait in fits}
    for span in raw.spans():
        block = raw.take(span).T
        for trait, fit in fits.items():
            trait_part = ArrayColumns(block.take(every.get_indexer(rows[trait]), axis=1).T)
            parts[trait] += _score_block(fit, spec, trait_part, variants.iloc[span])
    tables = {
        trait: pd.concat(trait_part[1:] + trait_part[:1]) for trait, trait_part in parts.items()
    }
    return pd.concat(tables, names=["trait", "feature"]).reset_index("trait")


def _score_block(
    fit: StoredFit, spec: DataSpec, raw: Columns, variants: pd.DataFrame
) -> list[pd.DataFrame]:
    log = QualityLog()
    ploidy = np.asarray(variants.get("ploidy", 2))
    cleaned = clean(raw, variants.index, None, spec, log, dosages=True, ploidy=ploidy)
    variants = variants.iloc[cleaned.kept]
    sets = fit.null_for(variants["chromosome"])
    nulls = ((number, fit.nulls[number]) for number in np.unique(sets))
    found = scan(nulls, cleaned, sets, None).found
    names = np.where(sets == len(fit.nulls) - 1, BACKGROUND, fit.test)
    tested = variants.assign(
        frequency=(cleaned.means / ploidy)[cleaned.kept],
        beta=found.slope,
        standard_error=found.error,
        z=found.z,
        called=cleaned.called[cleaned.kept],
        test=names if len(fit.nulls) > 1 else REGRESSION,
    )
    return [tested, _left_out(log)]


def _left_out(log: QualityLog) -> pd.DataFrame:
    return log.removed_table().set_index("name")["reason"].astype(str).to_frame("left_out")


def _rows(table: Table, samples: Array) -> Array:
    """Each fitted sample's row in the file, by IID or else by FID_IID."""
    ids = Identifiers(table, "IID")
    tries = [ids.keys(joined).get_indexer(samples) for joined in (ids.repeats, True)]
    if ((rows := max(tries, key=lambda found: (found >= 0).sum())) < 0).any():
        raise InputError(
            f"{table.path} lacks {(rows < 0).sum():,} of the fitted samples: "
            f"{examples(samples[rows < 0].tolist())}. Fit only those that it has (keep)."
        )
    return rows
