"""Compressed files, and whether they are whole."""

import bz2
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from goals.utils._errors import InputError

BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
SIGNATURES = {b"\x1f\x8b": "gzip", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}


def compression(path: str) -> str | None:
    """Also refuses a BGZF file that was cut between blocks, which is still valid gzip."""
    with open(path, "rb") as stream:
        start = stream.read(16)
        if start.startswith(BGZF_END[:4]) and start[12:14] == b"BC":
            stream.seek(max(os.fstat(stream.fileno()).st_size - len(BGZF_END), 0))
            if stream.read() != BGZF_END:
                raise InputError(
                    f"{path}: the BGZF end marker is missing, so the file is cut short. "
                    f"Copy or download it again."
                )
            return "bgzip"
    if start[:3] == b"BZh" and start[4:10] == b"1AY&SY":
        return "bzip2"
    return next((name for mark, name in SIGNATURES.items() if start.startswith(mark)), None)


@contextmanager
def unpacked(path: str) -> Iterator[IO[bytes]]:
    kind = compression(path)
    openers: dict[str | None, Any] = {"gzip": gzip.open, "bgzip": gzip.open, "zstd": _open_zstd}
    openers |= {"bzip2": bz2.open, "xz": lzma.open, None: open}
    try:
        with openers[kind](path, "rb") as stream:
            yield stream
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if kind is None:
            raise
        raise InputError(f"{path}: the {kind} file is damaged or cut short ({error}).") from error


def _open_zstd(path: str, mode: str) -> Any:
    import pyarrow

    return io.BufferedReader(pyarrow.input_stream(path, compression="zstd"))
