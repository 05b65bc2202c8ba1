"""How large a job's data is, and the memory and time to ask a scheduler for."""

import math
import re
from functools import cache
from pathlib import Path

from goals.data.genotypes._paths import (
    bgen_files,
    distinct_sets,
    genotype_files,
    pgen_files,
    plink_files,
)
from goals.data.public._bundled import BUNDLED
from goals.data.tables._compression import unpacked
from goals.ground._types import Settings

Shape = tuple[int, int]


def data_files(data: Settings) -> list[str]:
    """The user's files behind a study's `data` entry or a PLINK design."""
    paths = distinct_sets(data.get("path", []))
    main = [
        file for path in paths for file in genotype_files(path, data.get("sample")) or [Path(path)]
    ]
    return [
        *dict.fromkeys(map(str, main)),
        *(
            data[key]
            for key in ("phenotypes", "covariates", "map", "keep", "extract")
            if key in data
        ),
    ]


def design_shape(design: Settings) -> Shape:
    if design["kind"] in BUNDLED:
        return BUNDLED[design["kind"]][1]
    if design["kind"] == "plink":
        return _file_shape(design["path"])
    return design["samples"], design["features"]


def study_shape(data: Settings) -> Shape:
    if data["source"] in BUNDLED:
        return BUNDLED[data["source"]][1]
    shapes = [
        _file_shape(path)[
            :: -1 if data.get("features_in_rows") or re.search(r"\.(traw|hmp)", path) else 1
        ]
        for path in distinct_sets(data["path"])
    ]
    return shapes[0][0], sum(shape[1] for shape in shapes)


def memory_mb(shape: Shape, *, squares: float = 0, matrices: float = 0) -> int:
    """Python and its libraries, plus so many N × N and N × J arrays of floats."""
    samples, features = shape
    return math.ceil(1000 + 8e-6 * samples * (squares * samples + matrices * features))


def minutes(shape: Shape, *, products: float = 0, passes: float = 0) -> int:
    """Start-up, plus so many N × N × J products and N × J passes, on a slow core."""
    samples, features = shape
    cells = samples * max(features, samples)
    return math.ceil(10 + (products * cells * samples / 5e9 + passes * cells / 2e8) / 60)


@cache
def _file_shape(path: str) -> Shape:
    """Exact for PLINK and BGEN. For other formats, an estimate that reads little of the file."""
    if files := plink_files(path) or pgen_files(path):
        return _count_lines(files[2]), _count_lines(files[1])
    if files := bgen_files(path):
        with files[0].open("rb") as stream:
            header = stream.read(16)
        return int.from_bytes(header[12:], "little"), int.from_bytes(header[8:12], "little")
    size, name = Path(path).stat().st_size, path.lower()
    if name.endswith((".xlsx", ".parquet", ".bcf", ".bz2", ".xz", ".zst")):
        side = math.isqrt(4 * size)
        return side, side
    packed = name.endswith((".gz", ".bgz"))
    with unpacked(path) as stream:
        lines = [line for line in stream.readlines(1 << 22) if not line.startswith(b"#")] or [b" "]
    fields = 1 + max(lines[-1].count(mark) for mark in (b",", b";", b"\t", b" "))
    count = max(len(lines), (10 if packed else 1) * size * len(lines) // sum(map(len, lines)))
    return (fields, count) if ".vcf" in name else (count, fields)


def _count_lines(path: Path) -> int:
    with unpacked(str(path)) as stream:
        return sum(1 for line in stream if line.strip() and not line.startswith(b"#"))


def variant_count(path: str) -> int | None:
    """None for a file that cannot be read in chunks."""
    return (
        max(_file_shape(path)[1], 1)
        if plink_files(path) or pgen_files(path) or bgen_files(path)
        else None
    )
