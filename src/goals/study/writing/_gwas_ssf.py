"""Summary statistics in the GWAS Catalog's GWAS-SSF layout."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from goals.utils._chromosomes import HUMAN, chromosome_keys, could_be_human
from goals.utils._tables import write_tsv

NEEDED = {"chromosome", "position", "counted_allele", "other_allele"}
CODES = {"X": 23, "XY": 23, "Y": 24, "MT": 25}
LAST_CODE = 25
# Human coordinates, which tell PLINK's 25 and 26 from another species' autosomes.
BETWEEN_PARS = (3e6, 88e6)
LONGEST_MT = 1e6


def write_gwas_ssf(path: Path, variants: pd.DataFrame, samples: int, others: Path) -> str | None:
    """`variants` is indexed by name, and has NEEDED, z, beta, standard_error, frequency and called.

    The rows that the standard does not allow go to `others`, and are counted in a notice.
    """
    keys = pd.Series(chromosome_keys(variants["chromosome"]), variants.index)
    keys = keys.replace(HUMAN) if _has_plink_numbers(keys, variants["position"]) else keys
    autosomes = pd.to_numeric(keys.where(keys.str.isdecimal()))
    codes = autosomes.fillna(
        keys.map({k: c for k, c in CODES.items() if c not in autosomes.values})
    )
    table = pd.DataFrame(
        {
            "chromosome": keys,
            "base_pair_location": variants["position"].astype("Int64"),
            "effect_allele": variants["counted_allele"],
            "other_allele": variants["other_allele"],
            "beta": variants["beta"],
            "standard_error": variants["standard_error"],
            "effect_allele_frequency": variants["frequency"],
            "p_value": _p_as_text(variants["z"]),
            "rsid": variants.index.str.extract(r"^(rs\d+)(?:$|[@;:_])")[0].to_numpy(),
            "n": np.where(keys == "Y", variants["called"], samples).astype(int),
        }
    )
    bases = (
        table[["effect_allele", "other_allele"]]
        .astype(str)
        .apply(lambda a: a.str.fullmatch("[ACGTacgt]+"))
    )
    faults = {
        "a chromosome without a number of its own from 1 to 25": ~codes.between(1, LAST_CODE),
        "no position": ~table["base_pair_location"].ge(0).fillna(False).astype(bool),
        "alleles that are not nucleotides": ~bases.all(axis=1),
        "no estimate, as for a covariate": ~np.isfinite(table["beta"] + table["standard_error"]),
        "a frequency outside 0 to 1": ~table["effect_allele_frequency"].between(0, 1),
    }
    reasons = np.select(list(faults.values()), list(faults), "")
    allowed = table[reasons == ""].assign(chromosome=codes[reasons == ""].to_numpy(int))
    allowed = allowed.sort_values(["chromosome", "base_pair_location"], kind="stable")
    write_tsv(path, allowed, digits=8, missing="#NA")
    write_tsv(others, table.assign(reason=reasons)[reasons != ""].reset_index(), digits=8)
    counts = pd.Series(reasons[reasons != ""]).value_counts()
    listed = "; ".join(f"{count:,} with {reason}" for reason, count in counts.items())
    return (
        f"GWAS-SSF does not allow some variants, which are in {others.name}: {listed}."
        if listed
        else None
    )


def _has_plink_numbers(keys: pd.Series, positions: pd.Series) -> bool:
    autosomal = (positions[keys == "26"] > LONGEST_MT).any()
    return could_be_human(keys.unique()) and not (
        autosomal or positions[keys == "25"].between(*BETWEEN_PARS).any()
    )


def _p_as_text(z: pd.Series) -> list[str]:
    """From its logarithm, because the standard allows no p of 0."""
    logs = np.minimum(np.log(2) + log_ndtr(-z.abs().to_numpy()), 0) / np.log(10)
    return [f"{10 ** (log % 1):.6f}e{np.floor(log):.0f}" for log in logs]
