"""What ran, from which code, and at what cost: a small file for each finished job."""

import json
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from goals.ground._files import FORMAT_VERSION, write_text
from goals.ground._types import Settings


@contextmanager
def recorded(path: str, facts: Settings) -> Iterator[None]:
    start = time.time()
    yield
    usage = resource.getrusage(resource.RUSAGE_SELF)
    cost = {
        "start": start,
        "end": time.time(),
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_gb": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9,
    }
    write_text(path, json.dumps({"format_version": FORMAT_VERSION} | facts | cost))
