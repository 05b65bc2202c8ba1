"""Growth of 1,008 haploid segregants of a BY × RM yeast cross, under 46 conditions.

Bloom, Ehrenreich, Loo, Lite and Kruglyak (2013), Nature 494:234, as Arcadia Science distributes it.
"""

import pandas as pd

from goals.data._log import QualityLog
from goals.data._spec import DataSpec
from goals.data.genotypes._transposed import transpose
from goals.data.public._download import PublicFile
from goals.data.tables._readers import read_cells
from goals.data.tables._table import Table

FOLDER = (
    "https://raw.githubusercontent.com/Arcadia-Science/2025-g-p-atlas/"
    "2317fe6b887e7642b176f4fbcdd739145c027ba2/data/yeast_data/orig_data"
)
GENOTYPES, PHENOTYPES = (
    PublicFile(name, f"{FOLDER}/{name}", checksum)
    for name, checksum in {
        "BYxRM_GenoData.txt.gz": "0925daa1f071da707b7b9abefeea9488d57e515a1e6e1d4801bf76d574562204",
        "BYxRM_PhenoData.txt.gz": "d73b630b0d6b13d5b1209d1d2ea0354c6ec4434aa4d48ffe176a9981159180b6",  # noqa: E501
    }.items()
)


def load() -> tuple[Table, Table]:
    spec = DataSpec()
    log = QualityLog()
    markers, traits = (
        read_cells(str(file.fetch()), spec, log).table(spec, log)
        for file in (GENOTYPES, PHENOTYPES)
    )
    markers.path = "yeast genotypes"
    traits.path = "yeast phenotypes"
    genotypes = transpose(markers, set(), frozenset(), log)
    assert genotypes.annotation is not None
    genotypes.annotation = places(genotypes.annotation.index).join(genotypes.annotation)
    return genotypes, traits


def places(markers: pd.Index) -> pd.DataFrame:
    """A marker's name holds its chromosome and position, as in 27915_chr01_27915_T_C."""
    parts = markers.to_series().str.extract(r"_chr0?(?P<chromosome>\d+)_(?P<position>\d+)_")
    return parts.astype({"position": int})
