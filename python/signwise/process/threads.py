"""Work on several cores. NumPy, Polars and the compressors let threads run side by side."""

import contextvars
import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from typing import TypeVar

import polars as pl

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_WORTH_A_THREAD = 1 << 16  #: rows
_MOST = 8  #: past this, memory sets the pace


def count() -> int:
    """As many as Polars uses, so that POLARS_MAX_THREADS limits both."""
    return min(pl.thread_pool_size(), _MOST)


def in_order(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """`map`, with the next few results under way."""
    pending: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(count()) as pool:
        for item in items:
            pending.append(pool.submit(contextvars.copy_context().run, work, item))
            if len(pending) > count():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def ahead(items: Iterator[_Item]) -> Iterator[_Item]:
    """The same items, each fetched while the one before it is in use."""
    fetch = partial(contextvars.copy_context().run, lambda: list(itertools.islice(items, 1)))
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(fetch)
        while found := coming.result():
            coming = pool.submit(fetch)
            yield found[0]


def shares(length: int) -> list[slice]:
    """`range(length)` as a stretch for each thread."""
    parts = min(count(), length // _WORTH_A_THREAD) if length >= 2 * _WORTH_A_THREAD else 1
    cuts = [length * i // parts for i in range(parts + 1)]
    return list(itertools.starmap(slice, itertools.pairwise(cuts)))


def in_threads(work: Callable[[slice], _Result], length: int) -> list[_Result]:
    """Give each thread a stretch of `range(length)`."""
    first, *others = shares(length)
    if not others:
        return [work(first)]
    pool = _helpers(os.getpid())
    futures = [pool.submit(contextvars.copy_context().run, work, share) for share in others]
    results = [work(first)]
    for share, future in zip(others, futures, strict=True):  # never wait for a busy helper to start
        results.append(work(share) if future.cancel() else future.result())
    return results


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Threads that stay, since starting one can take longer than its work. A fork needs its own."""
    return ThreadPoolExecutor(_MOST)
