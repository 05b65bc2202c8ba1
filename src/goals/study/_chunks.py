"""Test a chunk of a genotype file against a stored fit."""

import numpy as np
import pandas as pd

from goals.association._scan import BACKGROUND, CHROMOSOME_OUT, REGRESSION, scan
from goals.data._log import QualityLog
from goals.data._matching import Identifiers
from goals.data._quality import clean
from goals.data._sources import open_genotypes
from goals.data._spec import DataSpec
from goals.data.tables._table import Table
from goals.ground._errors import InputError, examples
from goals.ground._types import Array
from goals.study._stored_fit import StoredFit


def score_chunk(fit: StoredFit, spec: DataSpec, listed: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row per variant, with the reason in `left_out` for any that is not tested.

    `listed` is the chunk's part of the list of variants. A VCF has none, and is read whole.
    """
    log, path = QualityLog(), str(spec.path)
    if (genotypes := open_genotypes(path, spec, log, listed)) is None:
        raise InputError(f"{path}: a scan reads .bed, .pgen, BGEN and VCF files, and no tables.")
    raw, variants = genotypes.read(_rows(genotypes.samples, fit.samples))
    ploidy = np.asarray(variants.get("ploidy", 2))
    cleaned = clean(raw, variants.index, None, spec, log, dosages=True, ploidy=ploidy)
    variants = variants.iloc[cleaned.kept]
    sets = fit.null_for(variants["chromosome"])
    z, slope, error = scan(
        ((own, fit.nulls[own]) for own in np.unique(sets)), cleaned, sets, None
    ).found
    names = np.where(sets == len(fit.nulls) - 1, BACKGROUND, CHROMOSOME_OUT)
    tested = variants.assign(
        frequency=(cleaned.means / ploidy)[cleaned.kept],
        beta=slope,
        standard_error=error,
        z=z,
        called=cleaned.called[cleaned.kept],
        test=names if len(fit.nulls) > 1 else REGRESSION,
    )
    left_out = log.removed_table().set_index("name")["reason"].rename("left_out")
    return pd.concat([tested, left_out.astype(str)]).rename_axis("feature")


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
