"""Recognise genotype files by name. Light enough for the Snakefile to import."""

from pathlib import Path

PLINK_SUFFIXES = (".bed", ".bim", ".fam")
VCF_SUFFIXES = (".vcf", ".vcf.gz", ".vcf.bgz", ".bcf")


def plink_files(path: str | Path) -> list[Path] | None:
    """The .bed, .bim and .fam, from any one of them or their common stem; else None."""
    return _fileset(path, PLINK_SUFFIXES)


def pgen_files(path: str | Path) -> list[Path] | None:
    """The .pgen, .pvar and .psam. The .pvar may be compressed."""
    if not (files := _fileset(str(path).removesuffix(".zst"), (".pgen", ".pvar", ".psam"))):
        return None
    packed = Path(f"{files[1]}.zst")
    if str(path).endswith(".pvar.zst") or (packed.is_file() and not files[1].is_file()):
        files[1] = packed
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


def _fileset(path: str | Path, suffixes: tuple[str, ...]) -> list[Path] | None:
    given = Path(path)
    if given.suffix in suffixes:
        return [given.with_suffix(suffix) for suffix in suffixes]
    if not given.is_file() and Path(f"{given}{suffixes[0]}").exists():
        return [Path(f"{given}{suffix}") for suffix in suffixes]
    return None
