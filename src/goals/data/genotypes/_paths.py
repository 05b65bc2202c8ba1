"""Recognise genotype files by name. Light enough for the Snakefile to import."""

from collections.abc import Sequence
from pathlib import Path

PLINK_SUFFIXES = (".bed", ".bim", ".fam")
VCF_SUFFIXES = (".vcf", ".vcf.gz", ".vcf.bgz", ".bcf")


def plink_files(path: str | Path) -> list[Path] | None:
    """The .bed, .bim and .fam, from any one of them or their common stem; else None."""
    files = _fileset(path, PLINK_SUFFIXES)
    with_pgen = files and not files[0].is_file() and files[0].with_suffix(".pgen").is_file()
    return None if with_pgen and Path(path).suffix != ".bed" else files


def pgen_files(path: str | Path) -> list[Path] | None:
    """The .pgen, .pvar and .psam. The .pvar may be compressed, and a .bim and .fam may stand in."""
    given = str(path).removesuffix(".zst")
    given = str(Path(given).with_suffix(".pgen")) if given.endswith((".bim", ".fam")) else given
    if not (files := _fileset(given, (".pgen", ".pvar", ".psam"))):
        return None
    packed = Path(f"{files[1]}.zst")
    if str(path).endswith(".pvar.zst") or (packed.is_file() and not files[1].is_file()):
        files[1] = packed
    for place in (1, 2):
        older = files[0].with_suffix(PLINK_SUFFIXES[place])
        files[place] = older if older.is_file() and not files[place].is_file() else files[place]
    return files


def bgen_files(path: str | Path, sample: str | None = None) -> list[Path] | None:
    """The .bgen, and its .sample if there is one."""
    if not (files := _fileset(path, (".bgen", ".sample"))):
        return None
    return [files[0], Path(sample)] if sample else files[: 1 + files[1].is_file()]


def genotype_files(path: str | Path, sample: str | None = None) -> list[Path] | None:
    """Every file of a set of genotypes, which streams; None for a table."""
    vcf = [Path(path)] if str(path).lower().endswith(VCF_SUFFIXES) else None
    return plink_files(path) or pgen_files(path) or bgen_files(path, sample) or vcf


def distinct_sets(paths: str | Sequence[str]) -> list[str]:
    """One path for each set of files, since a pattern such as chr*.* names them all."""
    first: dict[Path, str] = {}
    for path in [paths] if isinstance(paths, str | Path) else paths:
        first.setdefault((genotype_files(path) or [Path(path)])[0], str(path))
    return list(first.values())


def _fileset(path: str | Path, suffixes: tuple[str, ...]) -> list[Path] | None:
    given = Path(path)
    if given.suffix in suffixes:
        return [given.with_suffix(suffix) for suffix in suffixes]
    if not given.is_file() and Path(f"{given}{suffixes[0]}").exists():
        return [Path(f"{given}{suffix}") for suffix in suffixes]
    return None
