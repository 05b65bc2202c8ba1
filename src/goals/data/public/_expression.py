"""The expression of 6,216 genes in 112 segregants of a BY × RM yeast cross.

Brem, Storey, Whittle and Kruglyak (2005), Nature 436:701, as the R package trigger distributes it.
"""

import numpy as np
import pandas as pd

from goals.data.genotypes._genotypes import Genotypes
from goals.data.public._download import PublicFile
from goals.data.public._mice import HOST, read_r
from goals.data.tables._table import Table
from goals.utils._columns import ArrayColumns

FILE = PublicFile(
    "yeast.rda",
    f"{HOST}/StoreyLab/trigger/2cfedc02d6dcc526633dcf14f73bdfc0016513b3/data/yeast.rda",
    "5991586650ecaa1109604187f3b028baae4bb604e35c1570c1752704ef20d0eb",
)


def load() -> tuple[Genotypes, Table]:
    """The file names neither markers nor samples, so they are named by place and by number."""
    data = read_r(FILE)["yeast"]
    places = pd.DataFrame(data["marker.pos"].astype(int), columns=["chromosome", "position"])
    places["chromosome"] = places["chromosome"].astype(str)
    places.index = pd.Index(
        _distinct("chr" + places["chromosome"] + "_" + places["position"].astype(str)),
        name="feature",
    )
    genes = _distinct(pd.Series(data["exp"].coords[data["exp"].dims[0]].to_numpy()))
    ids = pd.DataFrame(
        {"IID": np.char.add("segregant", np.arange(1, data["exp"].shape[1] + 1).astype(str))}
    )
    traits = ids.join(pd.DataFrame(data["exp"].to_numpy().T, columns=genes))
    dosages = 2.0 * (data["marker"].T - 1)
    genotypes = Genotypes(
        Table.from_frame("yeast markers", ids),
        len(places),
        lambda rows: (ArrayColumns(dosages[rows]), places),
    )
    return genotypes, Table.from_frame("yeast expression", traits)


def _distinct(names: pd.Series) -> pd.Series:
    copy = names.groupby(names).cumcount()
    return names.where(copy == 0, names + "#" + (copy + 1).astype(str))
