"""How many ordinary inputs get a notice that could overturn a finding: scripts/benchmark notices.

It reads the real tables from GOALS_DATA, where they are.
"""

import os
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
from bed_reader import to_bed
from benchmarks.common import show
from numpy.random import Generator

from goals.association._table import TableTests
from goals.data._log import MISLEADS
from goals.data._spec import DataSpec, Roles
from goals.importance._checks import warn_of_wild_cells
from goals.study.analysis._data import load_dataset
from goals.study.analysis._fit import Fit, ModelSpec, Options
from goals.study.analysis._one_trait import GRAVITY

COUNT = 100
DATA = Path(os.environ.get("GOALS_DATA", ".")).resolve()
Input = tuple[str, DataSpec, Roles]
REAL_TABLES = {
    "Auto.csv": (Roles("mpg"), {"ignore": ["name"]}),
    "College.csv": (Roles("Apps", transform="log"), {}),
    "Hitters.csv": (Roles("Salary", transform="log"), {}),
    "Insurance.csv": (Roles("Claims", outcome="count", exposure="Holders"), {}),
    "titanic.csv": (Roles("survived", outcome="binary"), {}),
}


def tables(rng: Generator) -> Iterator[Input]:
    real = [name for name in REAL_TABLES if (DATA / name).exists()]
    for name in real:
        yield name, DataSpec(path=str(DATA / name), **REAL_TABLES[name][1]), REAL_TABLES[name][0]
    yield "diabetes", DataSpec(source="diabetes"), Roles("progression")
    for i in range(COUNT - len(real) - 1):
        rows = int(rng.integers(50, 400))
        z = rng.standard_normal((rows, 5)) + rng.random() * rng.standard_normal((rows, 1))
        table = pd.DataFrame({"age": (50 + 10 * z[:, 0]).round(), "weight": 70 + 9 * z[:, 1]})
        table["income"] = np.exp(z[:, 2]).round(2)
        table["smokes"] = 1 * (z[:, 3] > 1)
        table["years"] = np.ceil(3 * np.abs(z[:, 4]))
        table["site"] = rng.choice(list("abcdefgh")[: rng.integers(2, 9)], rows)
        table[["lon", "lat"]] = 40 + rng.random((rows, 2))
        table["visit"] = rng.integers(1, 6, rows)
        y = z[:, 0] + np.tanh(z[:, 2]) * table["smokes"] + rng.standard_t(6, rows)
        table["score"] = y > 0 if (binary := i % 4 == 0) else y
        table.to_csv("t.csv", index=False)
        roles = Roles("score", ["visit"], outcome="binary" if binary else "continuous")
        yield "made up", DataSpec(path="t.csv"), roles


def genomes(rng: Generator) -> Iterator[Input]:
    real = [("mice", "hdl"), ("yeast", "Cadmium_Chloride")] * (DATA / "mice.RData").exists()
    for source, trait in real:
        yield source, DataSpec(source=source), Roles(trait)
    for i in range(COUNT - len(real)):
        rows, count = int(rng.integers(100, 500)), 800
        common = rng.uniform(0.1, 0.9, count)
        frequencies = np.clip(common + i % 3 * 0.04 * rng.standard_normal((3, count)), 0.01, 0.99)
        G = rng.binomial(2, frequencies[rng.integers(3, size=rows)])
        y = G[:, ::20] @ rng.standard_normal(40) / 5 + rng.standard_normal(rows)
        ids = [f"s{row}" for row in range(rows)]
        about = {"iid": ids, "sid": [f"rs{j}" for j in range(count)]}
        about |= {"chromosome": np.repeat([*"1234567X"], 100), "sex": rng.integers(1, 3, rows)}
        to_bed("g.bed", G.astype("float32"), properties=about)
        batch, age = rng.integers(1, 7, rows), rng.integers(40, 70, rows)
        traits = pd.DataFrame({"IID": ids, "y": y + age / 30, "batch": batch, "age": age})
        traits.to_csv("p.csv", index=False)
        yield "made up", DataSpec(path="g.bed", phenotypes="p.csv"), Roles("y", ["batch", "age"])


def grave_notices(spec: DataSpec, roles: Roles) -> list[str]:
    data = load_dataset(spec, roles)
    with warnings.catch_warnings(record=True, action="always") as caught:
        if data.is_table:
            scorer = Fit(data, ModelSpec()).scorer(Options())
            warn_of_wild_cells(scorer)
            TableTests(scorer.posterior.data)
    found = [text for text, gravity in data.log.ranked.items() if gravity >= MISLEADS]
    return found + [str(each.message) for each in caught if each.category in GRAVITY]


def main() -> None:
    rng = np.random.default_rng(7)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for kind in (tables, genomes):
            each = [(name, grave_notices(spec, roles)) for name, spec, roles in kind(rng)]
            counts = Counter((name, text[:70]) for name, texts in each for text in texts)
            clean = sum(not texts for _, texts in each)
            rows = [{"input": name, "notice": text, "n": n} for (name, text), n in counts.items()]
            show(f"{clean} of {len(each)} {kind.__name__} get none", rows or [{"notice": "none"}])


if __name__ == "__main__":
    main()
