"""Recognise genotype files by name. Light enough for the Snakefile to import."""

from pathlib import Path

PLINK_SUFFIXES = (".bed", ".bim", ".fam")
VCF_SUFFIXES = (".vcf", ".vcf.gz", ".vcf.bgz", ".bcf")


def plink_files(path: str | Path) -> list[Path] | None:
    """The .bed, .bim and .fam, from any one of them or their common stem; else None."""
    given = Path(path)
    if given.suffix in PLINK_SUFFIXES:
        return [given.with_suffix(suffix) for suffix in PLINK_SUFFIXES]
    if not given.is_file() and Path(f"{given}.bed").exists():
        return [Path(f"{given}{suffix}") for suffix in PLINK_SUFFIXES]
    return None
