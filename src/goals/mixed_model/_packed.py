"""Features at one byte a value in a temporary file, for a solver that reads them many times."""

import tempfile
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from threading import Lock
from typing import Any

import numpy as np

from goals.utils._columns import Columns, Selection
from goals.utils._parallel import in_parallel
from goals.utils._progress import progress_bar
from goals.utils._types import Array

STEPS = 254  # even, so that the genotypes 0, 1 and 2 are exact
BLOCK_CELLS = 2_000_000  # 8 MB in single precision, which stays in the cache for both products
PARTS = 4  # of a pass, for as many threads
LEAST_IN_PART = 20_000_000  # cells; a smaller part is not worth a thread
READING = Lock()

Blocks = Iterator[tuple[slice, Array]]


class Packed(Columns):
    """A value is `low` + `step` × its byte."""

    has_fast_products = True

    def __init__(self, source: Columns) -> None:
        self.shape = source.shape
        self._open()
        self.low, self.step, self.centre, self.spread = np.empty((4, self.shape[1]))
        with progress_bar(self.shape[1], "Packing") as bar:
            for codes in in_parallel(partial(self._encode, source), source.spans()):
                self._file.write(codes.data)
                bar.update(len(codes))

    def _encode(self, source: Columns, span: slice) -> Array:
        block = source.take(span).T
        width = block.max(axis=1) - (low := block.min(axis=1))
        step = np.where(width > 0, width, 1) / STEPS
        codes = np.subtract(block, low[:, None], dtype=np.float64)
        codes *= 1 / step[:, None]
        mean = np.rint(codes, out=codes).mean(axis=1)
        square = np.einsum("ij,ij->i", codes, codes) / self.shape[0]
        self.low[span] = low
        self.step[span] = step
        self.centre[span] = low + step * mean
        self.spread[span] = np.where(width > 0, step * np.sqrt(square - mean**2), 1)
        return codes.astype(np.uint8, order="C")

    @property
    def high(self) -> Array:
        """Each column's greatest value, to rounding. That of a constant one is 1 too many."""
        return (self.low + STEPS * self.step).round(9)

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
        starts = np.flatnonzero(np.diff(wanted, prepend=-2) != 1)
        for start, stop in pairwise([*starts, len(wanted)]):
            self._read(wanted[start], codes[start:stop])
        block = codes.astype(float)
        block *= self.step[wanted, None]
        block += self.low[wanted, None]
        return block.T

    def centred_products(self, V: Array) -> Array:
        """Features × columns of V, in single precision. V's columns must sum to 0."""
        given = V.astype(np.float32)
        parts = self.sweep(lambda blocks: np.vstack([block @ given for _, block in blocks]))
        return np.vstack(list(parts)) * self.step[:, None]

    def sweep(self, work: Callable[[Blocks], Array]) -> Iterator[Array]:
        """One pass, in parts that do not depend on the number of cores. `work` is given a part's
        bytes as columns × samples in single precision, and each block overwrites the one before."""
        count = min(PARTS, 1 + self.shape[0] * self.shape[1] // LEAST_IN_PART, self.shape[1])
        ends = np.linspace(0, self.shape[1], count + 1).astype(int).tolist()
        return in_parallel(lambda part: work(self._blocks(*part)), pairwise(ends))

    def _blocks(self, first: int, last: int) -> Blocks:
        shape = min(max(96, BLOCK_CELLS // self.shape[0]), last - first), self.shape[0]
        raw = np.empty(shape, np.uint8)
        block = np.empty(shape, np.float32)
        for start in range(first, last, len(raw)):
            count = min(len(raw), last - start)
            self._read(start, raw[:count])
            np.copyto(block[:count], raw[:count])
            yield slice(start, start + count), block[:count]

    def _read(self, column: int, target: Array) -> None:
        with READING:
            self._file.seek(int(column) * self.shape[0])
            self._file.readinto(target.data)
