"""The time of one chunk of a scan, as its file grows tenfold."""

import tempfile
from pathlib import Path

import numpy as np
from benchmarks.common import seconds, show

from goals.data._spec import DataSpec
from goals.mixed_model._null_model import NullModel
from goals.mixed_model.families._gaussian import Gaussian
from goals.study.analysis._chunks import score_chunk
from goals.study.analysis._stored_fit import StoredFit
from goals.study.writing._listing import read_listing, write_listing

SAMPLES, CHUNK = 200, 20_000


def chunk(fit: StoredFit, spec: DataSpec, listing: Path) -> None:
    score_chunk({"y": fit}, spec, read_listing(listing, CHUNK, 2 * CHUNK))


rng, rows = np.random.default_rng(0), []
ids, y = np.char.add("s", np.arange(SAMPLES).astype(str)), rng.standard_normal(SAMPLES)
null = NullModel.regression(y - y.mean(), np.empty((SAMPLES, 0)), Gaussian())
fit = StoredFit(ids, np.array(["1"]), np.zeros(1, int), [null])
for variants in (200_000, 2_000_000):
    with tempfile.TemporaryDirectory() as folder:
        bed, listing = Path(folder, "g.bed"), Path(folder, "listing")
        bed.write_bytes(bytes([0x6C, 0x1B, 1]) + rng.bytes(variants * SAMPLES // 4))
        bed.with_suffix(".fam").write_text("".join(f"0 {name} 0 0 0 -9\n" for name in ids))
        bed.with_suffix(".bim").write_text("".join(f"1 v{j} 0 {j} A G\n" for j in range(variants)))
        once = seconds(write_listing, spec := DataSpec(path=str(bed)), listing)
        each = np.median([seconds(chunk, fit, spec, listing) for _ in range(7)])
        rows.append({"variants": variants, "listing, once, s": once, "a chunk, s": each})
show(f"A chunk of {CHUNK:,} variants × {SAMPLES} samples", rows)
