"""Find the three files of a PLINK set. Light enough for the Snakefile to import."""

from pathlib import Path

SUFFIXES = (".bed", ".bim", ".fam")


def plink_files(path: str | Path) -> list[Path] | None:
    """The .bed, .bim and .fam, from any one of them or their common stem; else None."""
    given = Path(path)
    if given.suffix in SUFFIXES:
        return [given.with_suffix(suffix) for suffix in SUFFIXES]
    if not given.is_file() and Path(f"{given}.bed").exists():
        return [Path(f"{given}{suffix}") for suffix in SUFFIXES]
    return None
