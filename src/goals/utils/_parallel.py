"""Work on several blocks at once. BLAS uses every core for a product, but NumPy only one for the
work around it, which for a genome takes as long."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from threadpoolctl import ThreadpoolController

MOST_WORKERS = 4  # each holds a block and its copies
Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, within the number of threads that BLAS is allowed."""
    rest = iter(items)
    first = list(islice(rest, 2))
    blas = _blas(len(sys.modules)) if len(first) > 1 else None
    cores = min((library["num_threads"] for library in blas.info()), default=1) if blas else 1
    items = chain(first, rest)
    workers = min(cores, MOST_WORKERS)
    del first
    if blas is None or cores == 1:
        yield from map(work, items)
        return
    pending: deque[Future[Result]] = deque()
    with blas.limit(limits=1 if cores == workers else cores), ThreadPoolExecutor(workers) as pool:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def one_blas_pool() -> Iterator[None]:
    """Keep SciPy's copy of BLAS to one thread, for work that switches often between it and NumPy's.

    Each wheel brings its own, and the idle threads of one spin on the cores that the other needs.
    """
    controller = _blas(len(sys.modules))
    paths = [library["filepath"] for library in controller.info()]
    of_scipy = [path for path in paths if {"scipy.libs", "scipy"} & set(Path(path).parts[-3:-1])]
    with controller.select(filepath=of_scipy).limit(limits=1):
        yield


@lru_cache(maxsize=1)
def _blas(modules_loaded: int) -> ThreadpoolController:
    """Finding the loaded libraries takes milliseconds, and only an import can add to them."""
    return ThreadpoolController().select(user_api="blas")
