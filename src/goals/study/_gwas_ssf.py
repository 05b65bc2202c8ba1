"""Summary statistics in the GWAS Catalog's GWAS-SSF layout."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from goals.ground._tables import write_tsv

NEEDED = {"chromosome", "position", "counted_allele", "other_allele"}
CODES = {"X": "23", "Y": "24", "MT": "25", "M": "25"}


def write_gwas_ssf(path: str | Path, variants: pd.DataFrame, samples: int) -> None:
    """`variants` is indexed by name, and has NEEDED, z, beta, standard_error and frequency."""
    chromosome = plain_chromosomes(variants["chromosome"])
    names = variants.index.to_series()
    table = pd.DataFrame(
        {
            "chromosome": chromosome,
            "base_pair_location": variants["position"].astype("Int64"),
            "effect_allele": variants["counted_allele"],
            "other_allele": variants["other_allele"],
            "beta": variants["beta"],
            "standard_error": variants["standard_error"],
            "effect_allele_frequency": variants["frequency"],
            "p_value": _p_as_text(variants["z"]),
            "rsid": names.where(names.str.fullmatch(r"rs\d+")),
            "n": samples,
        }
    )
    numbers = pd.to_numeric(chromosome, errors="coerce").fillna(np.inf)
    order = np.lexsort((variants["position"], pd.factorize(chromosome)[0], numbers))
    write_tsv(path, table.iloc[order], digits=8, missing="#NA")


def plain_chromosomes(labels: pd.Series) -> pd.Series:
    """Without "chr", and with the standard's numbers for X, Y and MT."""
    plain = labels.astype(str).str.replace(r"(?i)^chr", "", regex=True)
    plain = plain.str.replace(r"^0+(?=\d)", "", regex=True)
    return plain.str.upper().map(CODES).fillna(plain)


def _p_as_text(z: pd.Series) -> list[str]:
    """From its logarithm, because the standard allows no p of 0."""
    logs = np.minimum(np.log(2) + log_ndtr(-z.abs().to_numpy()), 0) / np.log(10)
    return [f"{10 ** (log % 1):.6f}e{np.floor(log):.0f}" for log in logs]
