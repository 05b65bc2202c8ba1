"""Name the formats that are not read, and say how to convert each."""

import shlex
from pathlib import Path

from goals.utils._errors import InputError

# By suffix: the format, and the arguments that make PLINK read it.
GENOTYPES = {
    (".ped", ".map"): ("a PLINK text fileset (.ped and .map)", "plink --file {stem}"),
    (".tped", ".tfam"): ("a transposed PLINK fileset (.tped and .tfam)", "plink --tfile {stem}"),
    (".gen",): ("an Oxford .gen file", "plink2 --gen {path} ref-first --sample {stem}.sample"),
}
SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy array",
    b"ARROW1": "an Arrow (Feather) file",
    b"SQLite format": "an SQLite database",
}
TABLES = {
    ".rds": "an R file",
    ".rda": "an R file",
    ".rdata": "an R file",
    ".sas7bdat": "a SAS file",
}


def refuse_foreign_genotypes(path: str) -> None:
    plain = Path(path.removesuffix(".gz").removesuffix(".zst"))
    for suffixes, (name, command) in GENOTYPES.items():
        if not Path(path).is_file() and Path(path + suffixes[0]).is_file():
            plain = Path(path + suffixes[0])
        if plain.suffix.lower() in suffixes and (plain.is_file() or Path(path).is_file()):
            quoted = {"path": shlex.quote(path), "stem": shlex.quote(str(plain.with_suffix("")))}
            raise InputError(
                f"{path}: this is {name}, which is not read. Convert it with: "
                f"{command.format(**quoted)} --make-bed --out converted"
            )


def refuse_foreign(path: str) -> None:
    if not Path(path).is_file():
        return
    with open(path, "rb") as stream:
        start = stream.read(16)
    known = (name for signature, name in SIGNATURES.items() if start.startswith(signature))
    if name := next(known, TABLES.get(Path(path).suffix.lower())):
        raise InputError(f"{path}: this is {name}. Save it as CSV, XLSX or Parquet.")
