"""A file's list of variants, parsed once and stored so that a chunk can read its own part."""

import json
from pathlib import Path

import pandas as pd
from pyarrow import parquet

from goals.data._log import QualityLog
from goals.data._sources import format_of
from goals.data._spec import DataSpec
from goals.utils._files import atomic

GROUP = 20_000


def write_listing(spec: DataSpec, path: str | Path) -> None:
    found = format_of(str(spec.path), spec)
    assert found
    with atomic(path) as scratch:
        found[0].listing(found[1], spec, QualityLog()).to_parquet(scratch, row_group_size=GROUP)


def read_listing(path: str | Path, start: int, stop: int) -> pd.DataFrame:
    file = parquet.ParquetFile(path)
    part = file.read_row_groups(
        range(start // GROUP, min((stop - 1) // GROUP + 1, file.num_row_groups))
    )
    listed = part.slice(start % GROUP, stop - start).to_pandas()
    listed.attrs = json.loads(file.schema_arrow.metadata[b"PANDAS_ATTRS"])
    return listed
