"""A PLINK cohort with linkage, two populations and siblings. Its causes lie on odd chromosomes."""

from pathlib import Path

import numpy as np
import pandas as pd

from goals.data.genotypes._plink import MAGIC
from goals.utils._types import Array

SWITCH, MEIOSIS = 0.1, 400  # the chance that linkage breaks; the variants between crossovers


def write_cohort(
    stem: Path, samples: int, variants: int, traits: int = 1, causes: int = 300
) -> Array:
    """The fileset and a .pheno, for a multiple of four samples. Gives each trait's causes."""
    rng, chromosome = np.random.default_rng(0), 1 + 22 * np.arange(variants) // variants
    chosen = np.array(
        [rng.choice(np.flatnonzero(chromosome % 2), causes, False) for _ in range(traits)]
    )
    effects, genetic = np.zeros((variants, traits)), np.zeros((samples, traits))
    np.put_along_axis(effects, chosen.T, rng.laplace(size=chosen.T.shape), axis=0)
    side, siblings = np.resize([1, -1], samples), samples // 20 * 2
    haplotypes = np.zeros((2, samples), np.float32)
    with stem.with_suffix(".bed").open("wb") as bed:
        bed.write(MAGIC)
        for j, starts in enumerate(np.diff(chromosome, prepend=0)):
            if starts or j % MEIOSIS == 0:
                inherited = rng.random((2, siblings)) < 0.5
            draw, chance = rng.random((2, samples), np.float32), 1 if starts else SWITCH
            np.copyto(haplotypes, draw / chance, where=draw < chance)
            np.copyto(
                haplotypes[:, siblings : 2 * siblings], haplotypes[:, :siblings], where=inherited
            )
            frequency = rng.uniform(0.06, 0.5) + side * rng.uniform(-0.04, 0.04)
            dosage = (haplotypes < frequency).sum(axis=0, dtype=np.uint8)
            if effects[j].any():
                genetic += np.outer((dosage - dosage.mean()) / dosage.std(), effects[j])
            codes = np.uint8([3, 2, 0])[dosage].reshape(-1, 4)
            bed.write((codes @ np.uint8([1, 4, 16, 64])).tobytes())
    y = (
        0.63 * genetic / genetic.std(axis=0)
        + 0.77 * rng.standard_normal(genetic.shape)
        + 0.05 * side[:, None]
    )
    ids = [f"s{i}" for i in range(samples)]
    stem.with_suffix(".bim").write_text(
        "".join(f"{c}\tv{j}\t0\t{5000 * j + 1}\tG\tA\n" for j, c in enumerate(chromosome))
    )
    stem.with_suffix(".fam").write_text("".join(f"{name} {name} 0 0 0 -9\n" for name in ids))
    table = pd.DataFrame({"FID": ids, "IID": ids}).join(pd.DataFrame(y).add_prefix("t"))
    table.to_csv(stem.with_suffix(".pheno"), sep=" ", index=False)
    return chosen
