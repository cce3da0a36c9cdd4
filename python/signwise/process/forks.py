"""Polars' threads do not survive a fork, and a child that needs them waits for ever."""

import contextvars
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache, wraps
from typing import ParamSpec, TypeVar

import polars as pl

from signwise.errors import SignwiseError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_PARENT = os.getpid()
_PATIENCE = 0.5  #: seconds without any work, after which a thread counts as stuck


class ForkError(SignwiseError):
    """The work needs threads that were lost in a fork."""


def is_forked() -> bool:
    """Whether this process is a fork of the one that imported signwise."""
    return os.getpid() != _PARENT


def fork_safe(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """In a forked child, give the result if that can be done, and else an error, never a hang."""

    @wraps(function)
    def watched(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        if not is_forked() or _has_threads(os.getpid()):
            return function(*arguments, **options)
        result = _unless_stuck(lambda: function(*arguments, **options))
        if not result.done():
            raise ForkError(
                "This process was forked after Polars had started its threads, and cannot go on "
                'without them. Start workers with multiprocessing.get_context("spawn"), or put all '
                "families in one table and give `by`, which is faster."
            )
        return result.result()

    return watched


@cache
def _has_threads(process: int) -> bool:
    return _unless_stuck(pl.Series([2, 1] * 1000).sort).done()


def _unless_stuck(work: Callable[[], _Result]) -> Future[_Result]:
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True).start()
    worked = -1.0
    while not future.done() and time.process_time() - worked > 0.002:
        worked = time.process_time()
        wait([future], _PATIENCE)
    return future
