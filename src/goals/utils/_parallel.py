"""Work on several blocks at once. BLAS uses every core for a product, but NumPy only one for the
work around it, which for a genome takes as long."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

from threadpoolctl import ThreadpoolController

MOST_WORKERS = 4  # each holds a block and its copies
Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, within the number of threads that BLAS is allowed."""
    rest = iter(items)
    first = list(islice(rest, 2))
    blas = ThreadpoolController().select(user_api="blas") if len(first) > 1 else None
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
