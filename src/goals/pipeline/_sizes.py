"""How large a job's data is, and the memory and time to ask a scheduler for."""

import math
import re
import zipfile
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from goals.data.genotypes._paths import (
    bgen_files,
    distinct_sets,
    genotype_files,
    pgen_files,
    plink_files,
)
from goals.data.public._bundled import BUNDLED
from goals.data.public._tables import TABLES
from goals.data.tables._compression import unpacked
from goals.simulate._kinds import KINDS, design_options
from goals.utils._errors import examples
from goals.utils._memory import MemoryEstimate
from goals.utils._types import Settings

if TYPE_CHECKING:
    from goals.data._features_only import FeatureTable

Shape = tuple[int, int]


def data_files(data: Settings) -> list[str]:
    """The user's files behind a study's `data` entry or a design."""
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
    if design["kind"] == "public":
        table = TABLES[design["table"]]
        return design["samples"] or table.rows, len(table.features)
    if design["kind"] == "plink":
        return _file_shape(design["path"])
    if design["kind"] == "table":
        rows, features = design_table(design).X.shape
        return design["samples"] or rows, features
    return design["samples"], design["features"]


def design_table(design: Settings) -> "FeatureTable":
    """The readers are loaded by name: most runs have no table, and should not wait for them."""
    return import_module(KINDS["table"].module).read_table(**design_options(design))


def design_notices(design: Settings) -> list[str]:
    """What reading a user's table did to it."""
    if design["kind"] != "table":
        return []
    table = design_table(design)
    notices = [
        f"{examples(removed['name'])} left out: {reason}."
        for reason, removed in table.log.removed_table().groupby("reason")
        if reason not in ("ignored on request", "identifier")  # a notice names an identifier
    ]
    if table.gaps.any():
        notices.append(
            f"{table.gaps.sum():,} gaps, in {examples(table.log.gaps)}, take their column's mean."
        )
    return notices + table.log.notices


def study_shape(data: Settings) -> Shape:
    if data["source"] in BUNDLED:
        return BUNDLED[data["source"]][1]
    shapes = [_oriented(path, data) for path in distinct_sets(data["path"])]
    return shapes[0][0], sum(shape[1] for shape in shapes)


def _oriented(path: str, data: Settings) -> Shape:
    """A table's samples are on the side whose length is nearer to one of the phenotypes'."""
    rows, columns = _file_shape(path)
    in_rows = data.get("features_in_rows") or re.search(r"\.(traw|hmp)", path)
    is_table = not genotype_files(path) and not re.search(r"\.(vcf|bcf)", path)
    if is_table and Path(data.get("phenotypes", "")).is_file():
        lengths = _file_shape(data["phenotypes"])

        def gap(length: int) -> float:
            return min(abs(math.log(length / other)) for other in lengths)

        in_rows = in_rows or gap(columns) < min(gap(rows), math.log(1.5))
    return (columns, rows) if in_rows else (rows, columns)


def memory_mb(shape: Shape, *, squares: float = 0, matrices: float = 0) -> int:
    """Python and its libraries, plus so many N × N and N × J arrays of floats."""
    return MemoryEstimate(matrices, squares).megabytes(*shape)


def minutes(shape: Shape, *, products: float = 0, passes: float = 0) -> int:
    """Start-up, plus so many N × N × J products and N × J passes, on a slow core."""
    samples, features = shape
    cells = samples * max(features, samples)
    return math.ceil(10 + (products * cells * samples / 5e9 + passes * cells / 2e8) / 60)


@cache
def _file_shape(path: str) -> Shape:
    """The samples are counted, since they decide the solver. A VCF's variants are a guess."""
    if files := plink_files(path):
        samples = _count_lines(files[2])
        return samples, files[0].stat().st_size // max(
            (samples + 3) // 4, 1
        ) if samples > 12 else _count_lines(files[1])
    with unpacked(str((genotype_files(path) or [Path(path)])[0])) as stream:
        head = stream.read(16)
        if pgen_files(path) and head[2:3] > b"\x01":
            return int.from_bytes(head[7:11], "little"), int.from_bytes(head[3:7], "little")
        if files := pgen_files(path):  # a .bed by another name
            return _count_lines(files[2]), _count_lines(files[1])
        if bgen_files(path):
            return int.from_bytes(head[12:], "little"), int.from_bytes(head[8:12], "little")
        if head.startswith((b"##fileformat=VCF", b"BCF")):
            samples = next((line for line in stream if line.startswith(b"#CHROM")), b"").count(
                b"\t"
            )
            return samples, Path(path).stat().st_size * (1 + 9 * (not path.endswith(".vcf"))) // (
                4 * samples + 1
            )
        if head.startswith(b"PAR1"):
            found = import_module("pyarrow.parquet").read_metadata(path)
            return found.num_rows, found.num_columns
        if not head.startswith(b"PK"):
            text = head + stream.read(1 << 22)
            width = max(
                line.count(mark) for line in text.splitlines()[:50] or [b""] for mark in b",;\t |"
            )
            return max(_count_lines(Path(path)) + 1, len(text.splitlines())), width + 1
    with suppress(zipfile.BadZipFile, ValueError), zipfile.ZipFile(path) as book:
        sheet = max((book.read(name) for name in book.namelist() if "sheets/" in name), key=len)
        return (rows := sheet.count(b"row ") or 1), sheet.count(b"c r=") // rows + 1
    return 1, 1  # the job will say what is wrong with it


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
