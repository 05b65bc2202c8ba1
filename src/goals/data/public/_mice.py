"""The heterogeneous-stock mice of the Wellcome Trust Centre for Human Genetics.

Valdar et al. (2006), Nature Genetics 38:879 and Genetics 174:959, as distributed with BGLR and
GEMMA. Genes are Ensembl's, from annotables.
"""

import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import rdata

from goals.data.genotypes._genotypes import Genotypes
from goals.data.public._download import PublicFile
from goals.data.tables._table import Table
from goals.utils._columns import ArrayColumns

HOST = "https://raw.githubusercontent.com"
GEMMA = f"{HOST}/genetics-statistics/GEMMA/ce5e778cc36c40a2fa82f3dafe66403bb0e3a185/example"
MICE = PublicFile(
    "mice.RData",
    f"{HOST}/gdlc/BGLR-R/f66f9bc07a735803ddfb9625f6eea0fe46c3df57/data/mice.RData",
    "5aec95f7736460cbc98f90fbf02dc12693786d24353bea054768c0da8ae9e3a5",
)
CD8 = PublicFile(
    "mouse_hs1940.fam",
    f"{GEMMA}/mouse_hs1940.fam",
    "8b23d60fd5f25a004b3725f6f0c66001b3ddc8a58aca07525b005529b0e1f54c",
)
BASE_PAIRS = PublicFile(
    "mouse_hs1940.anno.txt",
    f"{GEMMA}/mouse_hs1940.anno.txt",
    "244acf01e93b220f50c3022536bac14256379251308a4390b2d26e56008a5035",
)
# Later commits hold GRCm39 coordinates under the same name.
GENES = PublicFile(
    "grcm38.rda",
    f"{HOST}/stephenturner/annotables/897db3d5b916cc94ca04d756989350c3e8614f57/data/grcm38.rda",
    "b34e4912b7ab48d991032b43531f1d7b03bcb42ebb33b6391abfbe8797aa9158",
)
COLUMNS = {
    "SUBJECT.NAME": "IID",
    "Biochem.HDL": "hdl",
    "Obesity.EndNormalBW": "body_weight",
    "GENDER": "sex",
    "Biochem.Age": "age",
    "Obesity.Date.Season": "season",
    "Obesity.Date.Year": "year",
}


def load() -> tuple[Genotypes, Table]:
    data = read_r(MICE)
    dosages = data["mice.X"]
    ids, snps = (dosages.coords[dimension].to_numpy() for dimension in dosages.dims)
    pheno = data["mice.pheno"].rename(columns=COLUMNS).astype({"IID": str, "year": "category"})
    fam = pd.read_csv(CD8.fetch(), sep=r"\s+", header=None, index_col=1)
    pheno["cd8"] = pheno["IID"].map(fam[5])
    annotation = _annotation(data["mice.map"].set_index("snp_id").loc[snps])
    samples = Table.from_frame("mouse genotypes", pd.DataFrame({"IID": ids}))
    genotypes = Genotypes(
        samples, len(snps), lambda rows: (ArrayColumns(dosages.to_numpy()[rows]), annotation)
    )
    return genotypes, Table.from_frame("mouse phenotypes", pheno)


@cache
def read_r(file: PublicFile) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # rdata has no class for R's tibbles
        return rdata.read_rda(file.fetch())


def _annotation(markers: pd.DataFrame) -> pd.DataFrame:
    names, counted = zip(*(name.rsplit("_", 1) for name in markers.index), strict=True)
    alleles = (pair.split(";") for pair in markers["alleles"])
    table = pd.DataFrame(
        {
            "chromosome": markers["chr"].to_numpy(dtype=object),
            "position_cm": markers["mbp"].to_numpy(),  # despite its name, it is in centimorgans
            "counted_allele": counted,
            "other_allele": [
                b if a == c else a for (a, b), c in zip(alleles, counted, strict=True)
            ],
        },
        pd.Index(names, name="feature"),
    )
    known = pd.read_csv(
        BASE_PAIRS.fetch(), sep=r"\s+", names=["name", "bp", "chr", "cm"], dtype={"chr": str}
    )
    known = known.drop_duplicates("name").set_index("name").reindex(table.index)
    agrees = (known["chr"] == table["chromosome"]) & (known["bp"] > 0)
    table.insert(2, "position", known["bp"].where(agrees).astype("Int64"))
    return table.assign(gene=_nearest_genes(table))


def _nearest_genes(snps: pd.DataFrame) -> pd.Series:
    genes = read_r(GENES)["grcm38"]
    genes = genes[genes["biotype"] == "protein_coding"]
    nearest = pd.Series(None, snps.index, dtype=object)
    for chromosome, placed in snps.dropna(subset="position").groupby("chromosome"):
        near = genes[genes["chr"] == chromosome]
        position = placed["position"].to_numpy(dtype=int)[:, None]
        start, end = (near[side].to_numpy(dtype=int) for side in ("start", "end"))
        gaps = np.maximum(start - position, position - end)
        nearest[placed.index] = near["symbol"].to_numpy()[gaps.argmin(axis=1)]
    return nearest
