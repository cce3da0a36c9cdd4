"""Progress bars, shown only on a terminal."""

import itertools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click


def on_terminal() -> bool:
    """Whether someone is watching standard error."""
    return bool(getattr(sys.stderr, "isatty", bool)())  # an embedding program may replace it


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """A bar, and the function that advances it. With no total it counts."""
    with click.progressbar(
        itertools.count(),
        length=total,
        label=label,
        show_pos=True,
        file=sys.stderr,
        hidden=not on_terminal(),
    ) as bar:
        yield bar.update
