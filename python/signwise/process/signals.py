"""How a signal ends the process: with no file left behind."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Ended(BaseException):
    """A signal has asked the process to end."""


def _is_ours(number: int) -> bool:
    return (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) == signal.SIG_DFL
    )


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Let the clean-ups inside a block run before SIGTERM or SIGHUP ends the process."""

    def end(number: int, _: object) -> None:
        raise _Ended(number)

    ours, received = [number for number in _ENDING if _is_ours(number)], None
    try:
        for number in ours:
            signal.signal(number, end)
        yield
    except _Ended as ended:
        if (received := ended.args[0]) not in ours:
            raise  # an outer block has more to clean up
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
    if received is not None:
        signal.raise_signal(received)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C, SIGTERM and SIGHUP until a block is over."""
    received: list[int] = []
    numbers = (
        [*_ENDING, signal.SIGINT] if threading.current_thread() is threading.main_thread() else []
    )
    before = {n: handler for n in numbers if (handler := signal.getsignal(n)) is not None}
    for number in before:
        signal.signal(number, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for number in received:
            signal.raise_signal(number)
