"""Local scores of very many samples, as Parquet that is written in blocks."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from goals.importance._scored import Scored
from goals.study.analysis._one_trait import with_index
from goals.utils._progress import progress_bar

BLOCK_ROWS = 20_000


def write_kept(path: Path, scored: Scored) -> None:
    """Laid out as local.tsv is."""
    with_index(scored.local, "sample").to_parquet(path, index=False, row_group_size=BLOCK_ROWS)


def write_all(path: Path, scored: Scored) -> None:
    """A row for each feature and sample. The scores are made again, and never all held."""
    origin = scored.origin
    assert origin and origin.sign
    labels = pa.dictionary(pa.int32(), pa.string())
    schema = pa.schema([("feature", labels), ("sample", labels), ("score", pa.float32())])
    samples = pa.array(scored.local.index.astype(str), pa.string())
    with (
        parquet.ParquetWriter(path, schema) as file,
        progress_bar(len(origin.plan), "Writing") as bar,
    ):
        for block in origin.scorer.scores(origin.plan, False):
            feature, sample = np.indices(block.local.T.shape, np.int32).reshape(2, -1)
            names = pa.array(origin.plan.names[block.units].astype(str), pa.string())
            columns = [
                pa.DictionaryArray.from_arrays(feature, names),
                pa.DictionaryArray.from_arrays(sample, samples),
                (origin.sign * block.local.T).astype(np.float32).ravel(),
            ]
            file.write_table(pa.table(columns, schema=schema))
            bar.update(len(block.units))
