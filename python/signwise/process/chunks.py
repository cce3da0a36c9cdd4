"""Ways to work through long arrays: a chunk at a time, on several threads."""

import itertools
import timeit
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.arrays import Floats
from signwise.process import threads
from signwise.process.forks import is_forked
from signwise.process.threads import in_threads

_Result = TypeVar("_Result")


_Scalar = TypeVar("_Scalar", bound=np.generic)


#: Rows handled at a time where a formula's temporaries should stay in the processor's cache.
CHUNK = 1 << 16


_WORTH_A_RACE = 1 << 18


def chunks(length: int, among: slice = slice(None)) -> list[slice]:
    """Cut `range(length)`, or a stretch of it, into slices of at most `CHUNK` positions."""
    first, stop, _ = among.indices(length)
    return [slice(start, min(start + CHUNK, stop)) for start in range(first, stop, CHUNK)]


def each_chunk(work: Callable[[slice], _Result], length: int) -> list[_Result]:
    """The result for each chunk of `range(length)`, with the chunks shared among threads."""
    if 0 < length <= CHUNK:
        return [work(slice(0, length))]
    found = in_threads(lambda share: [work(part) for part in chunks(length, share)], length)
    return list(itertools.chain.from_iterable(found))


def filled(length: int, values: Callable[[slice], Any], kind: type[_Scalar]) -> NDArray[_Scalar]:
    """An array that gets its values a chunk at a time."""
    result = np.empty(length, kind)
    each_chunk(lambda part: result.__setitem__(part, values(part)), length)
    return result


def sort(values: Floats) -> None:
    """Sort in place, NaN last."""
    if values.size < _WORTH_A_RACE:
        values.sort()
    elif is_forked() or _numpy_sorts_faster():
        parts = [values]
        while 2 * len(parts) <= threads.count():
            parts = [half for halves in threads.in_order(_halves, parts) for half in halves]
        list(threads.in_order(np.ndarray.sort, parts))
    else:
        values[:] = pl.Series(values).sort().to_numpy()


def _halves(values: Floats) -> list[Floats]:
    values.partition(values.size // 2)
    return np.split(values, [values.size // 2])


@cache
def _numpy_sorts_faster() -> bool:
    """Its sort is the fastest on most processors, and several times slower on a few."""
    trial = np.sin(np.arange(1.0 * CHUNK))
    numpy, polars = (
        min(timeit.repeat(way, number=1, repeat=3))
        for way in (lambda: np.sort(trial), lambda: pl.Series(trial).sort(multithreaded=False))
    )
    return numpy < polars
