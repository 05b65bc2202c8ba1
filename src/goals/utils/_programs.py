"""Run a user's program, which may print without end, or leave a child that holds its output."""

import os
import subprocess
from threading import Thread
from typing import IO, Any

from goals.utils._errors import InputError

KEPT_BYTES = 50_000  # of each stream, from its end
ERROR_LINES = 3
LAST_WORDS = 0.25  # seconds to wait for the end of a stream, once the program has ended


def run_program(words: list[str]) -> None:
    """No shell sees the words. The end of what it prints is printed here."""
    pipe = subprocess.PIPE
    process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe)
    tails = [_Tail(stream) for stream in (process.stdout, process.stderr) if stream]
    status = process.wait()
    output, errors = (tail.text() for tail in tails)
    print(output, errors, sep="", end="", flush=True)
    if status:
        last = " ".join(errors.strip().splitlines()[-ERROR_LINES:])
        raise InputError(f"{words[0]} ended with status {status}. {last}".strip())


class _Tail(Thread):
    def __init__(self, stream: IO[Any]) -> None:
        super().__init__(daemon=True)
        self.stream = stream
        self.kept = b""
        self.start()

    def run(self) -> None:
        with self.stream:
            while block := os.read(self.stream.fileno(), KEPT_BYTES):
                self.kept = (self.kept + block)[-KEPT_BYTES:]

    def text(self) -> str:
        self.join(LAST_WORDS)
        cut = "[Earlier output is left out.]\n" if len(self.kept) == KEPT_BYTES else ""
        return cut + self.kept.decode(errors="replace")
