"""A large PLINK file, written without holding it."""

from pathlib import Path

import numpy as np
from bed_reader import open_bed

from goals.data.genotypes._plink import MAGIC
from goals.ground._types import Array


def write_plink(stem: Path, samples: int, variants: int, causal: Array, effects: Array) -> None:
    """Independent genotypes with 0.5% missing, and a trait with noise of sd 1."""
    rng, padded = np.random.default_rng(0), -(-samples // 4) * 4
    with stem.with_suffix(".bed").open("wb") as bed:
        bed.write(MAGIC)
        for start in range(0, variants, 500):
            p = rng.uniform(0.05, 0.5, (min(500, variants - start), 1)).astype(np.float32)
            u = rng.random((len(p), padded), dtype=np.float32)
            # The format's codes: 0 and 3 are the homozygotes, 2 the heterozygote and 1 missing.
            codes = (u > p**2) * np.uint8(2) + (u > 1 - (1 - p) ** 2)
            codes[u > 0.995] = 1
            codes[:, samples:] = 0
            packed = (
                codes[:, 0::4] | codes[:, 1::4] << 2 | codes[:, 2::4] << 4 | codes[:, 3::4] << 6
            )
            bed.write(packed.tobytes())
    bim = (f"{1 + 22 * j // variants} snp{j} 0 {1000 * j + 1} G A\n" for j in range(variants))
    stem.with_suffix(".bim").write_text("".join(bim))
    with open_bed(stem.with_suffix(".bed"), iid_count=samples, sid_count=variants) as bed:
        y = np.nan_to_num(bed.read(np.s_[:, causal])) @ effects + rng.standard_normal(samples)
    stem.with_suffix(".fam").write_text("".join(f"s{i} s{i} 0 0 0 {v}\n" for i, v in enumerate(y)))
