"""Progress bars, shown only on a terminal."""

import contextvars
import itertools
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import click

from signwise.common.messages import voice

_SHORT = 0.3  #: seconds
_bars: list[str] = []  #: those on show. A step inside one gets no bar of its own.


def on_terminal() -> bool:
    """Whether someone is watching standard error."""
    return bool(getattr(sys.stderr, "isatty", bool)())  # an embedding program may replace it


@contextmanager
def progress(
    label: str, total: int | None, *, patient: bool = False, anywhere: bool = False
) -> Iterator[Callable[[int], None]]:
    """A bar, and the function that advances it. With no total it counts.

    A `patient` bar appears only once the work proves long: on the command line, or `anywhere`.
    """
    start, unshown, bar = time.monotonic(), 0, None
    is_shown = on_terminal() and (
        not patient or ((anywhere or voice().language == "shell") and not _bars)
    )

    def advance(steps: int) -> None:
        nonlocal unshown, bar
        unshown += steps
        if bar is None and is_shown and time.monotonic() - start >= _SHORT * patient:
            new = click.progressbar(
                itertools.count(), length=total, label=label, show_pos=not patient, file=sys.stderr
            )
            bar = stack.enter_context(new)
            _bars.append(label)
            stack.callback(_bars.pop)
        if bar is not None:
            bar.update(unshown)
            unshown = 0

    with ExitStack() as stack:
        advance(0)
        yield advance


@contextmanager
def waiting(label: str) -> Iterator[None]:
    """A patient bar that just moves, for one step that cannot tell how far it is."""
    done = threading.Event()

    def move() -> None:
        with progress(label, None, patient=True) as advance:
            while not done.wait(0.1):
                advance(1)

    mover = threading.Thread(target=contextvars.copy_context().run, args=[move])
    mover.start()
    try:
        yield
    finally:
        done.set()
        mover.join()
