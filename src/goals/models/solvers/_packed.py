"""Features at one byte a value in a temporary file, for a solver that reads them many times."""

import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from goals.ground._columns import Columns, Selection
from goals.ground._progress import progress_bar
from goals.ground._types import Array

STEPS = 254  # even, so that the genotypes 0, 1 and 2 are exact
BLOCK_CELLS = 4_000_000


class Packed(Columns):
    """A value is `low` + `step` × its byte."""

    def __init__(self, source: Columns) -> None:
        self.shape = source.shape
        self._open()
        self.low, self.step, self.centre, self.spread = np.empty((4, self.shape[1]))
        with progress_bar(self.shape[1], "Packing") as bar:
            for span in source.spans():
                block = source.take(span).T
                low, width = block.min(axis=1), np.ptp(block, axis=1)
                step = np.where(width > 0, width, 1) / STEPS
                codes = np.subtract(block, low[:, None], dtype=np.float64)
                codes *= 1 / step[:, None]
                self._file.write(np.rint(codes, out=codes).astype(np.uint8, order="C").data)
                mean = codes.mean(axis=1)
                square = np.einsum("ij,ij->i", codes, codes) / self.shape[0]
                self.low[span], self.step[span], self.centre[span] = low, step, low + step * mean
                self.spread[span] = np.where(width > 0, step * np.sqrt(square - mean**2), 1)
                bar.update(len(block))

    def __getstate__(self) -> dict[str, Any]:
        """joblib and scikit-learn copy a model by pickling it, which an open file cannot be."""
        self._file.seek(0)
        return vars(self) | {"_file": self._file.read()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._open()
        self._file.write(state["_file"])

    def _open(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this object)
        weakref.finalize(self, self._file.close)

    def take(self, columns: Selection) -> Array:
        wanted = np.arange(self.shape[1])[columns]
        codes = np.empty((len(wanted), self.shape[0]), dtype=np.uint8)
        for column, target in zip(wanted.tolist(), codes, strict=True):
            self._file.seek(column * self.shape[0])
            self._file.readinto(target.data)
        block = codes * self.step[wanted, None]
        block += self.low[wanted, None]
        return block.T

    def codes(self) -> Iterator[tuple[slice, Array]]:
        """Columns × samples, in single precision. Each block overwrites the one before."""
        samples, columns = self.shape
        width = min(max(128, BLOCK_CELLS // samples), columns)
        raw, block = np.empty((width, samples), np.uint8), np.empty((width, samples), np.float32)
        for start in range(0, columns, width):
            count = min(width, columns - start)
            self._file.seek(start * samples)
            self._file.readinto(raw[:count].data)
            np.copyto(block[:count], raw[:count])
            yield slice(start, start + count), block[:count]
