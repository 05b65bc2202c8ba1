"""Test a chunk of a genotype file against a stored fit."""

import numpy as np
import pandas as pd

from goals.association._scan import variant_tests
from goals.data._log import QualityLog
from goals.data._matching import Identifiers
from goals.data._quality import clean
from goals.data._sources import open_genotypes
from goals.data._spec import DataSpec
from goals.data.tables._table import Table
from goals.ground._columns import Subset
from goals.ground._errors import InputError, examples
from goals.ground._types import Array
from goals.importance._significance import BACKGROUND, CHROMOSOME_OUT, REGRESSION
from goals.study._stored_fit import StoredFit


def score_chunk(fit: StoredFit, spec: DataSpec, chunk: slice) -> pd.DataFrame:
    """A row per variant, with the reason in `left_out` for any that is not tested."""
    log, path = QualityLog(), str(spec.path)
    if (genotypes := open_genotypes(path, spec, log)) is None:
        raise InputError(f"{path}: a scan reads .bed, .pgen, BGEN and VCF files, and no tables.")
    raw, variants = genotypes.read(_rows(genotypes.samples, fit.samples))
    if chunk.start:  # the first chunk lists what the whole file lost
        log.removed.clear()
    raw, variants = Subset(raw, np.arange(len(variants))[chunk]), variants.iloc[chunk]
    ploidy = np.asarray(variants.get("ploidy", 2))
    cleaned = clean(raw, variants.index, None, spec, log, dosages=True, ploidy=ploidy)
    variants, (z, slope, error) = variants.iloc[cleaned.kept], np.empty((3, len(cleaned.kept)))
    nulls = fit.null_for(variants["chromosome"])
    for number in np.unique(nulls):
        null, own = fit.nulls[number], np.flatnonzero(nulls == number)
        columns = Subset(cleaned, own)
        for span in columns.spans():
            found, _ = variant_tests(null, columns.take(span), fit.cases, fit.covariates)
            z[own[span]], slope[own[span]], error[own[span]] = found
    tested = variants.assign(
        frequency=(cleaned.means / ploidy)[cleaned.kept],
        beta=slope,
        standard_error=error,
        z=z,
        called=cleaned.called[cleaned.kept],
        test=np.where(
            nulls == len(fit.nulls) - 1,
            BACKGROUND,
            CHROMOSOME_OUT if len(fit.nulls) > 2 else REGRESSION,
        ),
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
