"""The jobs that test a study's `scan` files against its fit, a chunk at a time."""

from pathlib import Path

from goals.data.genotypes._paths import genotype_files
from goals.pipeline._sizes import variant_count
from goals.pipeline.jobs._studies import Study
from goals.utils._digests import content_digest
from goals.utils._memory import MemoryEstimate
from goals.utils._types import Settings

FILTERS = ("min_maf", "min_call_rate")


class Genome:
    """A chunk is named by its file's number and its variants, counted from 1."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.scan = study.entry["scan"]
        self.chunks: dict[str, tuple[str, int, int | None]] = {}
        for number, path in enumerate(self.scan["files"], 1):
            count = variant_count(path)
            size = self.scan["chunk_size"]
            if count is None:  # a VCF can only be read from start to end
                self.chunks[f"{number}_all"] = path, 0, None
            for start in range(0, count or 0, size):
                stop = min(start + size, count or 0)
                self.chunks[f"{number}_{start + 1}-{stop}"] = path, start, stop

    def folder(self, trait: str) -> str:
        return f"{self.study.folder}/{trait}/scan"

    def chunk_files(self) -> list[str]:
        return [f"{self.study.folder}/.chunks/{name}.parquet" for name in self.chunks]

    def listing(self, chunk: str) -> list[str]:
        number, span = chunk.split("_")
        return [f"{self.study.folder}/.listings/{number}.parquet"] * (span != "all")

    def file(self, name: str) -> Settings:
        """Of a chunk, or by its number."""
        return {"path": self._path(name), "contents": list(map(content_digest, self.sources(name)))}

    def sources(self, name: str) -> list[str]:
        path = self._path(name)
        return list(map(str, genotype_files(path, self.scan.get("sample")) or [Path(path)]))

    def _path(self, name: str) -> str:
        return self.scan["files"][int(name.split("_")[0]) - 1]

    def chunk(self, name: str) -> Settings:
        path, *ends = self.chunks[name]
        data = {key: self.scan[key] for key in (*FILTERS, "sample") if key in self.scan}
        settings = {"data": data | {"path": path}, "range": ends, "traits": list(self.study.traits)}
        return self.file(name) | settings

    def variants(self, name: str | None = None) -> int:
        """Of one chunk, or of all. A VCF is taken to be large."""
        chunks = [self.chunks[name]] if name else self.chunks.values()
        return sum(1_000_000 if stop is None else stop - start for _, start, stop in chunks)

    def memory_mb(self, chunk: str | None) -> int:
        """A chunk holds every trait's fit and results."""
        samples = self.study.shape[0]
        others = (len(self.study.traits) - 1) * bool(chunk)
        needed = MemoryEstimate(solver="approximate").megabytes(
            samples, variants := self.variants(chunk)
        )
        return needed + others * (samples * 2000 + variants * 500) // 1_000_000

    def chunk_minutes(self, name: str) -> int:
        cells = self.study.shape[0] * self.variants(name)
        return 10 + cells * len(self.study.traits) // 500_000_000
